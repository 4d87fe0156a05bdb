"""From the first wheel's first edge to the red lamp, for a channel and for its baselines.

The clock starts just before the edge is written to the wire, and is read again by the subject
as it drives the pin. The simulated world sleeps meanwhile, so none of its work is timed.
"""

import json
import statistics
import subprocess
import sys
import time
from contextlib import ExitStack, closing, contextmanager
from random import Random

from perf import layouts
from perf.live import SUBJECTS, Subject, faults, pause, set_route, shown, wait_for

from npr.tools.files.scenario.faults import Injection
from npr.tools.lab.bench.bench import Bench
from npr.tools.lab.bench.panel_routes import make_bench_app
from npr.tools.lab.machine import wire
from npr.tools.service.panel.access import LOOPBACK, read_access
from npr.tools.service.panel.server import serve

WHEEL, FAR_LINE, LAMP = "wheel.VM1.1", "wheel.VM1.2", "red_left"
BASELINES = {"floor_ms": "floor.py", "echo_ms": "echo.py", "plc_reaction_ms": "plc.py"}
_HANDS_OFF_S = 0.002
_DARK_US = 40_000
# Before each edge. Its spread is a whole scan of the PLC, and the channel's timers run freely.
_GAP_S = (0.003, 0.023)


class Probe:
    """One subject's wheel line and lamp. `others` share the sensor, and are not timed."""

    def __init__(self, bench, unit, lit, others=()):
        self.samples_ms = []
        self._bench, self._unit, self._lit, self._others = bench, unit, lit, others

    def is_at_rest(self):
        """A partner's late word of the last wheel can light the red again for a moment."""
        changed_us = self._unit.harness.driven_us.get(LAMP, 0)
        return not self._lit() and (_now_us() - changed_us) & wire.TIME_MASK > _DARK_US

    def sample(self, gap_s):
        while True:
            wait_for(self._bench, self.is_at_rest, "the red to stay out")
            pause(self._bench, gap_s)
            if self.is_at_rest():
                break
        harness, world_us = self._unit.harness, self._bench.pacer.schedule.now_us
        time.sleep(0)  # takes the GIL afresh, so no thread can claim it within the next two lines
        start_us = _now_us()
        harness.set_input(WHEEL, 0, world_us)
        time.sleep(_HANDS_OFF_S)
        wait_for(self._bench, self._lit, "the red")
        self.samples_ms.append(((harness.driven_us[LAMP] - start_us) & wire.TIME_MASK) / 1000)
        # The partner sees the wheel only now, so the red cannot have been its doing.
        for unit in self._others:
            unit.set_input(WHEEL, 0)
        # It rolls on to the second line and back, which counts as nothing. Pulses on one line
        # alone would be taken for a blind point.
        for line, level in [(FAR_LINE, 0), (FAR_LINE, 1)] * bool(self._others) + [(WHEEL, 1)]:
            pause(self._bench, _HANDS_OFF_S)
            for unit in (self._unit, *self._others):
                unit.set_input(line, level)
        wait_for(self._bench, lambda: not self._lit(), "the red to go out")

    def take_figures(self):
        samples_ms, self.samples_ms = self.samples_ms, []
        centiles = statistics.quantiles(samples_ms, n=100, method="inclusive")
        return {
            "p50": centiles[49], "p99": centiles[98], "max": max(samples_ms),
            "samples": len(samples_ms),
        }  # fmt: skip


def measure(quick):
    samples = 60 if quick else 500
    with Bench(*layouts.sensors_on_gpio()) as bench, ExitStack() as stack:
        set_route(bench)
        probes = {"reaction_ms": _channel_probe(bench)}
        for key, script in BASELINES.items():
            probes[key] = _baseline_probe(bench, script, stack)
        figures = _interleave(bench, probes, samples)
        if shown(bench)["status"] != "ok":
            raise RuntimeError(f"the crossing did not stay well: {faults(bench)}")
        with _busy(bench) as load:
            busy = _interleave(bench, probes, samples)
        if not all(channel["serving"] for channel in shown(bench)["channels"]):
            raise RuntimeError(f"a channel dropped out: {faults(bench)}")
    return figures | {f"busy_{key}": each for key, each in busy.items()} | {"busy_requests": load}


def _now_us():
    return time.monotonic_ns() // 1000


def _channel_probe(bench):
    (hut,) = bench.world.huts.values()
    timed, partner = hut.cabinets
    return Probe(bench, timed.unit, lambda: timed.contacts[LAMP], [partner.unit])


def _baseline_probe(bench, script, stack):
    wiring = bench.channels[0].image["wiring"]
    wiring = wiring | {
        "outputs": {name: wiring["outputs"][name] for name in (LAMP, "red_right", "hold")},
        "inputs": {}, "ports": {}, "i2c": None, "meter": None, "thermometer": None,
    }  # fmt: skip
    outputs = {LAMP: False}
    unit = Subject(script, bench.pacer, {"wiring": wiring}, outputs.update, lambda *_: None)
    for name in wiring["edges"]:
        unit.set_input(name, 1)
    unit.boot()
    stack.enter_context(closing(unit))

    def answers(level):
        unit.set_input(WHEEL, level)
        return bench.pacer.run(time.monotonic() + 0.2, until=lambda: outputs[LAMP] != level)

    if not any(answers(1) & answers(0) and answers(1) for _ in range(100)):
        raise RuntimeError(f"{script} did not start; is the extra `perf` installed?")
    return Probe(bench, unit, lambda: outputs[LAMP])


def _interleave(bench, probes, samples):
    """A channel rests for a round between its samples, while the others take theirs."""
    random = Random(1)
    channel, *baselines = probes.values()
    for _ in range(samples):
        for probe in (channel, *random.sample(baselines, len(baselines))):
            probe.sample(random.uniform(*_GAP_S))
    return {key: probe.take_figures() for key, probe in probes.items()}


@contextmanager
def _busy(bench):
    """Yields a dict, which afterwards holds how many requests the panel answered."""
    load = {}
    bench.world.inject(Injection(bench.site.crossings[0].name, "link_noise", "A"))
    access = read_access(LOOPBACK, None, None)
    with access.listen(0) as listener, serve(make_bench_app(bench, access), listener):
        command = [sys.executable, "-P", SUBJECTS / "clients.py", str(listener.getsockname()[1])]
        with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as clients:
            pause(bench, 1)
            yield load
            clients.stdin.close()
            wait_for(bench, lambda: clients.poll() is not None, "the panel's clients to end")
            load.update(json.load(clients.stdout))
