"""The simulated crossing in a thread, with harnesses for channels that someone else starts."""

import math
import threading
from concurrent.futures import Future
from contextlib import contextmanager
from unittest.mock import patch

from npr.tools.lab.bench.bench import Bench
from npr.tools.lab.bench.units import HarnessedUnit


class Socket(HarnessedUnit):
    def boot(self, *, known_clear):
        """Whoever attaches does that."""

    def kill(self):
        """Nor is it the bench's to end."""

    def freeze(self, frozen):
        """Or to stop."""


class UnmannedBench(Bench):
    def __init__(self, site, rig, key):
        super().__init__(site, rig)
        self._link_key = key
        self._sockets = {}

    def connect(self, channel):
        return self.pacer.call(self._sockets[channel].harness.connection).result(30)

    def _build(self):
        with patch("npr.tools.lab.bench.bench.new_key", return_value=self._link_key):
            super()._build()

    def _make_channel(self, image, on_outputs, on_bytes):
        name = image["channel"]
        unit = Socket(self.pacer, self._wires / name, image, on_outputs, on_bytes)
        self._sockets[name] = unit
        self._cleanup.callback(unit.harness.close)
        self._cleanup.callback(self.pacer.unwatch, unit.harness.filenos())
        return unit

    def _put_in_service(self):
        self.world.switch_on()
        self.world.put_in_service()
        self.begin()


@contextmanager
def unmanned_bench(site, rig, key):
    started, ended = Future(), Future()

    def run():
        try:
            with UnmannedBench(site, rig, key) as bench:
                started.set_result(bench)
                bench.run(math.inf)
            ended.set_result(None)
        except BaseException as error:
            (ended if started.done() else started).set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    bench = started.result(60)
    try:
        yield bench
    finally:
        bench.stop()
        ended.result(60)
