"""What the bench's units share: each meets the simulated world through a harness."""

from pathlib import Path

from npr.firmware.signals import Image
from npr.tools.lab.bench.harness import Harness
from npr.tools.lab.bench.pacer import Pacer
from npr.tools.lab.crossing.unit import OnBytes, OnOutputs


class HarnessedUnit:
    def __init__(
        self, pacer: Pacer, folder: Path, image: Image, on_outputs: OnOutputs, on_bytes: OnBytes
    ) -> None:
        self.image = image
        self.harness = Harness(
            image["wiring"], folder, lambda name, level: on_outputs({name: level}), on_bytes
        )
        self._pacer = pacer
        for fd in self.harness.filenos():
            pacer.watch(fd, self.harness.pump)

    def set_input(self, name: str, level: int) -> None:
        # Stamped with the world's time, so that a late world does not squeeze a wheel's edges.
        self.harness.set_input(name, level, self._pacer.schedule.now_us)

    def deliver(self, port: str, data: bytes) -> None:
        self.harness.send(port, data)

    def upset_bus(self, *, stuck: bool, browned_out: bool) -> None:
        self.harness.chips.stuck, self.harness.chips.browned_out = stuck, browned_out
