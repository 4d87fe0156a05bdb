"""What the jobs in real time share: waiting on a bench, and other programs on its kind of wire."""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from npr.firmware.station.dispatch import Command
from npr.tools.lab.bench.units import HarnessedUnit

SUBJECTS = Path(__file__).with_name("subjects")


def pause(bench, duration_s):
    bench.pacer.run(time.monotonic() + duration_s)


def wait_for(bench, condition, what, limit_s=20):
    if not bench.pacer.run(time.monotonic() + limit_s, until=condition):
        raise RuntimeError(f"waited in vain for {what}; the station shows {faults(bench)}")


def shown(bench):
    """The crossing, as the station shows it."""
    return bench.station.snapshot()["crossings"][0]


def faults(bench):
    """For a message."""
    listed = [f"{f['code']} ({f['place']}, {f['age_s']} s ago)" for f in shown(bench)["faults"]]
    return ", ".join(listed) or "no fault"


def set_route(bench):
    answer = bench.station.submit(Command("set_route", "A1"))
    wait_for(bench, answer.done, "the verdict on the route")
    if refusal := answer.result().reason:
        raise RuntimeError(f"the route was refused: {refusal}")
    wait_for(bench, lambda: bench.trace.state[None, "signal.A1"] == "proceed", "the signal")


class Subject(HarnessedUnit):
    """A script of subjects/, as a process behind a harness. It reads its image and connection."""

    def __init__(self, script, pacer, image, on_outputs, on_bytes):
        self._folder = tempfile.TemporaryDirectory(prefix="npr-perf-")
        super().__init__(pacer, Path(self._folder.name), image, on_outputs, on_bytes)
        self._command = [sys.executable, "-P", SUBJECTS / script]

    def boot(self, *, known_clear=True):
        launch = {"image": self.image, "connection": self.harness.connection()}
        self._process = subprocess.Popen(self._command, stdin=subprocess.PIPE, text=True)
        with self._process.stdin as stdin:
            json.dump(launch, stdin)

    def close(self):
        self._process.kill()
        self._process.wait()
        self._pacer.unwatch(self.harness.filenos())
        self.harness.close()
        self._folder.cleanup()
