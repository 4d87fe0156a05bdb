"""The timeline says which drops of a watchdog relay are its proof, and calls no failure one."""

import pytest

PROOF = ": the routine proof, after a train, that it can drop"


def relay_lines(done):
    return [line.partition("relay ")[2] for line in done.out.splitlines() if "s  watchdog" in line]


def test_the_drops_after_a_train_are_told_as_the_proof(npr):
    lines = relay_lines(npr("sim", "grosuplje-entry"))
    assert lines == [f"A down{PROOF}", "A up", f"B down{PROOF}", "B up"]


@pytest.mark.parametrize(
    ("fault", "target", "for_s", "unit"),
    [
        ("channel_dead", "A", 0.35, "A"),
        ("channel_frozen", "B", 0.35, "B"),
        ("output_stuck_off", "A.alive", 0.1, "A"),
        ("output_stuck_off", "A.heartbeat", 0.35, "A"),
        ("station_frozen", None, 1, "station"),
    ],
)
def test_a_brief_failure_is_no_proof(npr, tmp_path, fault, target, for_s, unit):
    event = f'at_s = 1, do = "fault", fault = "{fault}", for_s = {for_s}'
    event += f', target = "{target}"' if target else ""
    scenario = tmp_path / "brief.toml"
    scenario.write_text(f'site = "grosuplje"\nduration_s = 10\nevent = [{{ {event} }}]\n')
    assert relay_lines(npr("sim", scenario)) == [f"{unit} down", f"{unit} up"]
