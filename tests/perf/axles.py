"""Trains at 160 km/h over a head and then over GPIO, with the counts read at the station."""

import select
import sys
from contextlib import ExitStack, closing
from unittest.mock import patch

from perf import layouts
from perf.live import Subject, faults, pause, shown

from npr.firmware.signals import wheel_lines
from npr.tools.files.scenario.model import OVERHANG_M, Train
from npr.tools.lab.bench.bench import Bench

SPEED_KMH = 160
AXLES_IN_A_TRAIN = 1000
AXLE_SPACING_M = 0.4  # closer than on any vehicle, which leaves the channels less time
_REPORTING_S = 1
_START_S = 20


class HeadProcess(Subject):
    def __init__(self, pacer, image, on_outputs, on_bytes):
        super().__init__("head.py", pacer, image, on_outputs, on_bytes)

    def boot(self, *, known_clear):
        """A channel that started first would find the head silent, and its section disturbed."""
        super().boot()
        select.select(self.harness.filenos(), [], [], _START_S)


def measure(quick):
    trains = 1 if quick else 10
    site, rig = layouts.with_a_section_beyond()
    train = Train(
        front_km=layouts.STRIKE_IN_KM - 0.001, direction="up", speed_kmh=SPEED_KMH,
        axles=AXLES_IN_A_TRAIN, length_m=2 * OVERHANG_M + AXLE_SPACING_M * (AXLES_IN_A_TRAIN - 1),
        obeys_signals=False,
    )  # fmt: skip
    run_m = (site.point_km("IM") - train.front_km) * 1000 + train.length_m
    on_head = on_gpio = 0
    with ExitStack() as stack:
        bench = _bench_with_head_processes(site, rig, stack)
        before = _totals(bench)
        for _ in range(trains):
            bench.world.railway.send(train)
            pause(bench, run_m / (SPEED_KMH / 3.6) + _REPORTING_S)
            after = _totals(bench)
            if None in after and None not in before:
                print(f"A count was lost; the station shows {faults(bench)}", file=sys.stderr)
            for earlier, later in zip(before, after, strict=True):
                on_head += _miscounted(earlier, later, "VM1")
                on_gpio += _miscounted(earlier, later, "IM")
            before = after
    return {
        "axles_miscounted": on_head + on_gpio,
        "axles_miscounted_on_head": on_head,
        "axles_miscounted_on_gpio": on_gpio,
        "axles_run": trains * AXLES_IN_A_TRAIN,
    }


def _bench_with_head_processes(site, rig, stack):
    """Left alone, a bench steps its heads inside the simulated world."""
    bench = Bench(site, rig)

    def make_head(_schedule, _make_logic, image, on_outputs, on_bytes):
        lines = wheel_lines(image["head"])
        wiring = {
            "inputs": {}, "outputs": {}, "i2c": None, "meter": None, "thermometer": None,
            "edges": {name: {"pin": pin} for pin, name in enumerate(lines, 17)},
            "ports": {"line": {"baud": image["baud"]}},
        }  # fmt: skip
        head = HeadProcess(bench.pacer, image | {"wiring": wiring}, on_outputs, on_bytes)
        return stack.enter_context(closing(head))

    with patch("npr.tools.lab.bench.bench.VirtualUnit", make_head):
        return stack.enter_context(bench)


def _totals(bench):
    """What each channel has counted at each point. None for one that has lost its count."""
    sections = bench.station.snapshot()["sections"]
    disturbed = "disturbed" in (sections["T1"], sections["T2"])
    return [
        {"VM1": channel["axles"]["T1"] + channel["axles"]["T2"], "IM": channel["axles"]["T2"]}
        if channel["serving"] and not disturbed
        else None
        for channel in shown(bench)["channels"]
    ]


def _miscounted(before, after, point):
    counted = after[point] - before[point] if before and after else 0
    return abs(counted - AXLES_IN_A_TRAIN)
