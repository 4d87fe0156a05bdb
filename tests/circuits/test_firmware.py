"""The real channels in the simulator, on relays as slow as docs/how-to/wiring.md allows."""

import json

import pytest

from npr.tools.files import shipped
from npr.tools.lab.crossing.hut import Hut
from npr.tools.lab.crossing.watchdog import WatchdogRelay

pytestmark = pytest.mark.slow

LATEST_DROP_US, OFF_DELAY_US = 400_000, 600_000


@pytest.fixture
def changes(npr, mocker, tmp_path):
    """Runs a scenario that must pass, and gives a name's values in turn."""
    mocker.patch(
        "npr.tools.lab.crossing.cabinet.WatchdogRelay",
        lambda schedule, _, switched: WatchdogRelay(schedule, LATEST_DROP_US, switched),
    )
    off_delay = mocker.PropertyMock(return_value=OFF_DELAY_US)
    mocker.patch.object(Hut, "_ride_through_us", off_delay, create=True)

    def run(text):
        (tmp_path / "s.toml").write_text(text, "utf-8")
        assert npr("sim", tmp_path / "s.toml", "--trace", tmp_path / "t.jsonl").status == 0
        lines = [json.loads(line) for line in (tmp_path / "t.jsonl").read_text().splitlines()[1:]]
        return lambda name: [line["value"] for line in lines if line["name"] == name]

    return run


def test_both_relays_are_proved_after_a_passage(changes):
    text = shipped.locate("scenario", "grosuplje-entry").read_text("utf-8")
    of = changes(text.replace("duration_s = 60", "duration_s = 70"))
    assert of("alive.A") == of("alive.B") == [True, False, True]
    assert of("status") == ["ok"]


def test_a_channel_with_a_wrong_hold_is_gone_before_the_booms_move(changes):
    of = changes(
        'site = "grosuplje"\nduration_s = 5\n'
        'event = [{ at_s = 2, do = "fault", fault = "output_stuck_off", target = "A.hold" }]\n'
    )
    assert (of("alive.A"), of("boom.Z1")) == ([True, False], ["up"])
