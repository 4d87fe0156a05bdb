"""`npr sim` as a user runs it, with start-up, safety monitor and timeline, in CPU time."""

import tempfile
from pathlib import Path

from perf.processes import NPR, cost_of

HOUR_S = 3600
PAIR_EVERY_S = 360  # 20 trains an hour, which keep the road closed for about a third of it

_PAIR = """
[[event]]
at_s = {entry_s}
do = "set_route"
route = "A1"

[[train]]
at_s = {entry_s}
front_km = 130.4
direction = "up"
speed_kmh = 90
length_m = 200
axles = 32

[[event]]
at_s = {exit_s}
do = "set_route"
route = "31"

[[train]]
at_s = {exit_s}
front_km = 132.25
direction = "down"
speed_kmh = 90
length_m = 200
axles = 32
track = "3"
standing = true

[[expect]]
at_s = {end_s}
name = "status"
value = "ok"
"""


def measure(quick):
    short_s = PAIR_EVERY_S if quick else HOUR_S
    return {"sim_speed": _speed(short_s), "sim_speed_ten_hours": _speed(10 * short_s)}


def busy_scenario(duration_s):
    pairs = (
        _PAIR.format(entry_s=at_s, exit_s=at_s + PAIR_EVERY_S // 2, end_s=at_s + PAIR_EVERY_S - 1)
        for at_s in range(0, duration_s, PAIR_EVERY_S)
    )
    return f'site = "grosuplje"\nduration_s = {duration_s}\n' + "".join(pairs)


def _speed(duration_s):
    with tempfile.TemporaryDirectory(prefix="npr-perf-") as folder:
        scenario = Path(folder, "busy.toml")
        scenario.write_text(busy_scenario(duration_s))
        return duration_s / cost_of([NPR, "sim", scenario]).cpu_s
