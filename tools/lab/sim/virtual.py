"""A unit in virtual time: the real logic and the real chip drivers, stepped by the schedule."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING
from zlib import crc32

from npr.firmware.signals import Image
from npr.hal.i2c import MEASURE_EVERY_MS, I2cDevices
from npr.tools.lab.crossing.chips import MEASUREMENTS, ChipBus
from npr.tools.lab.crossing.schedule import Alarm, Schedule
from npr.tools.lab.crossing.unit import OnBytes, OnOutputs

if TYPE_CHECKING:
    from npr.firmware.loop import Edge, Logic

    # From an image, a boot id, the time and whether the track is known to be clear.
    MakeLogic = Callable[[Image, int, int, bool], Logic]

_POLL_US = 20_000  # on average, until the board next polls its expanders
_UPSET_POLL_US = 250_000
_NO_WIRING: Image = {"inputs": {}, "outputs": {}, "i2c": None}


class VirtualUnit:
    def __init__(
        self,
        schedule: Schedule,
        make_logic: MakeLogic,
        image: Image,
        on_outputs: OnOutputs,
        on_bytes: OnBytes,
    ) -> None:
        self.logic: Logic | None = None
        self.stepped: Callable[[], None] | None = None
        self._schedule, self._make_logic, self._image = schedule, make_logic, image
        self._on_outputs, self._on_bytes = on_outputs, on_bytes
        wiring = self._wiring = image.get("wiring", _NO_WIRING)
        self._chips = ChipBus(wiring, lambda name, level: on_outputs({name: level}))
        self._devices: I2cDevices | None = None
        places = wiring["inputs"] | wiring["outputs"]
        self._on_bus = {name for name, place in places.items() if "expander" in place}
        self._bus_outputs: dict[str, bool] = {}
        self._levels: dict[str, int] = {}
        self._inputs: dict[str, int] = {}
        self._edges: list[Edge] = []
        self._received: dict[str, bytes] = {}
        self._frozen = False
        self._expanders_ok = 1
        self._next_step = Alarm(schedule, self._step)
        self._next_poll = Alarm(schedule, self._poll)
        name = "/".join(str(image.get(key)) for key in ("crossing_number", "channel", "head"))
        self._boot_id = crc32(name.encode())
        # No two real clocks agree, and none starts at 0.
        self._clock_offset_ms = self._boot_id % 100_000

    @property
    def now_ms(self) -> int:
        return self._schedule.now_us // 1000 + self._clock_offset_ms

    def set_input(self, name: str, level: int) -> None:
        if name in self._on_bus:
            self._chips.set_input(name, level)
            self._next_poll.within(_POLL_US)
        elif name in MEASUREMENTS:
            self._chips.set_input(name, level)
            self._measure_soon()
        else:
            self._levels[name] = level
            if self.logic is None:
                return
            if name.startswith("wheel.") and name not in self._inputs:
                self._edges.append((name, level, self._schedule.now_us % (1 << 30)))
            else:
                self._inputs[name] = level
            self.wake()

    def deliver(self, port: str, data: bytes) -> None:
        if self._frozen:
            self._received[port] = (self._received.get(port, b"") + data)[:4096]
        elif self.logic is not None:
            self._received[port] = self._received.get(port, b"") + data
            self._step()

    def boot(self, *, known_clear: bool) -> None:
        self._boot_id = crc32(b"again", self._boot_id) % 0x3FFF_FFFF + 1
        self.logic = self._make_logic(self._image, self._boot_id, self.now_ms, known_clear)
        self._inputs, self._edges, self._received = dict(self._levels), [], {}
        self._bus_outputs = {}
        self._on_outputs(dict.fromkeys(self._wiring["outputs"].keys() - self._on_bus, False))
        if self._wiring["i2c"]:
            self._devices = I2cDevices(self._chips, self._wiring)
            self._poll()
        self.wake()

    def kill(self) -> None:
        self.logic = self._devices = None
        self._frozen = False

    def freeze(self, frozen: bool) -> None:
        self._frozen = frozen
        self._next_poll.within(0)
        self.wake()

    def upset_bus(self, *, stuck: bool, browned_out: bool) -> None:
        self._chips.stuck, self._chips.browned_out = stuck, browned_out
        self._next_poll.within(_UPSET_POLL_US if stuck else _POLL_US)

    def wake(self) -> None:
        self._next_step.within(0)

    def _step(self) -> None:
        logic = self.logic
        if logic is None or self._frozen:
            return
        inputs, edges, received = self._inputs, self._edges, self._received
        self._inputs, self._edges, self._received = {}, [], {}
        now_us = self._schedule.now_us
        outputs, frames, deadline_ms = logic.step(
            now_us // 1000 + self._clock_offset_ms, inputs, edges, received
        )
        for port, frame in frames:
            self._on_bytes(port, frame)
        if outputs:
            if not self._on_bus.isdisjoint(outputs):
                self._bus_outputs |= {n: outputs.pop(n) for n in list(outputs) if n in self._on_bus}
                self._next_poll.within(0)
            self._on_outputs(outputs)
        if self.stepped:
            self.stepped()
        due_us, soonest_us = (deadline_ms - self._clock_offset_ms) * 1000, now_us + 1000
        self._next_step.by(due_us if due_us > soonest_us else soonest_us)

    def _poll(self) -> None:
        """A board polls all the time. Here it does so only when there is something to find."""
        if self._devices is None or self._frozen:
            return
        changed = self._devices.poll(self.now_ms, self._bus_outputs)
        if changed:
            self._inputs |= changed
            self.wake()
        # A chip that was set up again is trusted only at a later look.
        self._expanders_ok = changed.get("expanders_ok", self._expanders_ok)
        if self._chips.stuck or self._chips.browned_out or not self._expanders_ok:
            self._next_poll.within(_UPSET_POLL_US)
        if "bus_ok" in changed:
            self._measure_soon()

    def _measure_soon(self) -> None:
        self._schedule.after(MEASURE_EVERY_MS * 1000, self._poll)
