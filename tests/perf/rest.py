"""A channel at rest, after a few whole passages and after ten times as many."""

import time

from perf import layouts
from perf.live import faults, pause, set_route, shown, wait_for
from perf.processes import cpu_s, memory_mb

from npr.tools.files.scenario.model import Train
from npr.tools.lab.bench.bench import Bench

TRAIN = Train(
    front_km=layouts.STRIKE_IN_KM - 0.001, direction="up", speed_kmh=160, length_m=20, axles=16
)
_RELAY_PROOFS_S = 4  # both channels prove their relays after a passage


def measure(quick):
    trains, window_s = (1, 2) if quick else (3, 10)
    with Bench(*layouts.strike_in_on_a_head()) as bench:
        _run_trains(bench, trains)
        early_percent, early_mb = _at_rest(bench, window_s)
        _run_trains(bench, 9 * trains)
        late_percent, late_mb = _at_rest(bench, window_s)
    return {
        "idle_cpu_percent": max(early_percent, late_percent),
        "rss_mb": max(early_mb, late_mb),
        "idle_cpu_growth_percent": late_percent - early_percent,
        "rss_growth_mb": late_mb - early_mb,
        "trains_run": 10 * trains,
    }


def _run_trains(bench, count):
    def booms(position):
        return lambda: set(shown(bench)["booms"].values()) == {position}

    for _ in range(count):
        set_route(bench)
        bench.world.railway.send(TRAIN)
        wait_for(bench, booms("down"), "the booms to fall")
        wait_for(bench, booms("up"), "the booms to rise")
        wait_for(bench, lambda: not bench.station.snapshot()["route"], "the route to end")


def _at_rest(bench, window_s):
    """The hungrier channel's share of a core in per cent, and its resident megabytes."""
    pause(bench, _RELAY_PROOFS_S)
    pids = [channel.process.pid for channel in bench.channels]
    started_s, before_s = time.monotonic(), {pid: cpu_s(pid) for pid in pids}
    pause(bench, window_s)
    used_s = max(cpu_s(pid) - before_s[pid] for pid in pids)
    if shown(bench)["status"] != "ok" or shown(bench)["warning"]:
        raise RuntimeError(f"the crossing is not at rest: {faults(bench)}")
    return 100 * used_s / (time.monotonic() - started_s), max(map(memory_mb, pids))
