"""A unit with no chips and no cables of its own: each signal goes straight to its logic."""

from __future__ import annotations

from typing import TYPE_CHECKING

from npr.tools.lab.crossing.schedule import Alarm, Schedule
from npr.tools.lab.prove.bare.digest import Digest, Layout, layout_of
from npr.tools.lab.prove.bare.logic import Bare
from npr.tools.lab.prove.bare.standins import EPOCH_MS, NEVER_MS

if TYPE_CHECKING:
    from collections.abc import Callable

    from npr.firmware.loop import Edge
    from npr.firmware.signals import Image
    from npr.tools.lab.crossing.unit import OnBytes, OnOutputs
    from npr.tools.lab.sim.virtual import MakeLogic

# What comes within this time is taken in one step, as are the four edges of a fast wheel.
_GATHER_US = 2000
_GATHER_WHEEL_US = 12_000


class BareUnit:
    def __init__(
        self,
        schedule: Schedule,
        make_logic: MakeLogic,
        image: Image,
        on_outputs: OnOutputs,
        on_bytes: OnBytes,
    ) -> None:
        self.logic: Bare | None = None
        self.frozen = False
        self.stepped: Callable[[], None] | None = None
        self.layout = Layout([], [], [])
        self.digest: Digest | None = None  # kept until the logic next changes
        self._schedule, self._make_logic, self.image = schedule, make_logic, image
        self._on_outputs, self._on_bytes = on_outputs, on_bytes
        self._levels: dict[str, int] = {}
        self._inputs: dict[str, int] = {}
        self._edges: list[Edge] = []
        self._received: dict[str, bytes] = {}
        self._boots = 0
        self._next_step = Alarm(schedule, self._step)

    @property
    def now_ms(self) -> int:
        return EPOCH_MS + self._schedule.now_us // 1000

    @property
    def running(self) -> bool:
        return self.logic is not None and not self.frozen

    def set_input(self, name: str, level: int) -> None:
        if name.startswith("clear.") and name in self._inputs:
            self._finish_gathering()
        self._levels[name] = level
        if name.startswith("wheel.") and name not in self._inputs:
            self._edges.append((name, level, self._schedule.now_us % (1 << 30)))
            self._next_step.within(_GATHER_WHEEL_US)
        else:
            self._inputs[name] = level
            self.wake()

    def deliver(self, port: str, data: bytes) -> None:
        if self.running:
            self._received[port] = data  # each says all that the one before did
            self.wake()

    def connect(self, port: str, *, connected: bool) -> None:
        if self.logic and self.logic.connect(self.now_ms, port, connected=connected):
            self.digest = None
            self.wake()

    def boot(self, *, known_clear: bool) -> None:
        self._boots += 1
        logic = self._make_logic(self.image, self._boots << 16, self.now_ms, known_clear)
        assert isinstance(logic, Bare)
        self.logic, self.layout, self.digest = logic, layout_of(logic, self.image), None
        self._inputs, self._edges, self._received = dict(self._levels), [], {}
        self._on_outputs(dict.fromkeys(self.image.get("wiring", {}).get("outputs", ()), False))
        self.wake()

    def kill(self) -> None:
        self._finish_gathering()
        self.logic, self.frozen, self.digest = None, False, None
        self._on_outputs({"heartbeat": False})

    def freeze(self, frozen: bool) -> None:
        """Always for so long that its relay drops."""
        self._finish_gathering()
        self.frozen = frozen
        if frozen:
            self._on_outputs({"heartbeat": False})
        elif self.logic:
            self.logic.heartbeat.stalled, self.logic.heartbeat.due_ms = True, 0
            self.wake()

    def upset_bus(self, *, stuck: bool, browned_out: bool) -> None:
        raise ValueError("a bare unit has no bus")

    def wake(self) -> None:
        self._next_step.within(_GATHER_US)

    def _finish_gathering(self) -> None:
        """A unit of the full simulator would have acted on these at once."""
        if self._inputs or self._edges or self._received:
            self._step()

    def _step(self) -> None:
        if self.logic is None or self.frozen:
            return
        inputs, edges, received = self._inputs, self._edges, self._received
        self._inputs, self._edges, self._received, self.digest = {}, [], {}, None
        outputs, frames, deadline_ms = self.logic.step(self.now_ms, inputs, edges, received)
        for port, frame in frames:
            self._on_bytes(port, frame)
        if outputs:
            self._on_outputs(outputs)
        if self.stepped:
            self.stepped()
        if deadline_ms < NEVER_MS:
            self._next_step.by(max((deadline_ms - EPOCH_MS) * 1000, self._schedule.now_us + 1000))
