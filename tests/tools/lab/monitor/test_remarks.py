"""A train that never came is on the verdict's own line, and its remark says what to change."""

import pytest

ROUTE = '[[event]]\ndo = "set_route"\nroute = "{}"\n'
REVERSES = "stops = [{ front_km = 0.94, reverse = true }]"


@pytest.mark.parametrize(
    ("site", "duration_s", "km", "direction", "more", "what", "fix"),
    [
        ("tabletop", 9, 0.8, "down", "", "ran down from km 0.800, away", 'direction = "up"'),
        ("bolehost", 9, 36, "up", "", "P5082 or P5083: it ran up from km 36.000", "below 33.342"),
        ("tabletop", 60, 0.8, "up", "", "waits at signal A1, and has its front at km 0.980",
         'do = "set_route" and route = "A1"'),
        ("tabletop", 5, 0.8, "up", ROUTE.format("A1"), "km 0.850, 150 m before", "duration_s"),
        ("tabletop", 60, 0.8, "up", ROUTE.format("11") + ROUTE.format("A1"), "waits at signal A1",
         "was refused"),
        ("tabletop", 60, 0.8, "up", REVERSES, "reversed before the road", "remove its reverse"),
    ],
)  # fmt: skip
def test_there_is_no_bare_pass(npr, tmp_path, site, duration_s, km, direction, more, what, fix):
    (tmp_path / "run.toml").write_text(
        f'site = "{site}"\nduration_s = {duration_s}\n[[train]]\nfront_km = {km}\n'
        f'direction = "{direction}"\nspeed_kmh = 36\n{more}'
    )
    done = npr("sim", tmp_path / "run.toml")
    *_, remark, verdict = done.out.splitlines()
    assert done.status == 0
    assert verdict.startswith("Verdict: PASS, but train 1 never reached")
    assert what in verdict
    assert what in remark
    assert fix in remark
