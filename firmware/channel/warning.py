"""The warning sequence: the guards and actions of the WARNING table."""

from __future__ import annotations

from typing import TYPE_CHECKING

from npr.firmware.channel.machines import PHASES, WARNING, Model
from npr.firmware.channel.outputs import REDS
from npr.firmware.signals import BELL, BOOM_LIGHTS, HOLD

if TYPE_CHECKING:
    from npr.firmware.channel.inputs import Inputs
    from npr.firmware.clock import Clock
    from npr.firmware.signals import Image

# The reds light a moment after the decision to light them. This keeps that moment from coming
# out of the pre-warning.
_LIGHTING_MS = 20
_TRAVEL_ALLOWANCE_MS = 2000
_LIFT_OFF_MS = 1000  # by then a rising boom has left its lower limit switch

CLOSING = ("pre_warning", "lowering", "closed")
FALLEN = ("lowering", "closed")


class Sequence(Model):
    def __init__(self, crossing: Image, ride_through_ms: int, clock: Clock, inputs: Inputs) -> None:
        super().__init__(PHASES, WARNING)
        self.wanted = False
        self.fallen_at_start = False
        self.started_ms = self._falls_ms = self._rose_ms = clock.now_ms
        self._clock = clock
        self._up, self._down = inputs.up, inputs.down
        self._ride_through_ms = ride_through_ms
        # The hold circuit rides through a gap, so the hold is dropped early by that much.
        self._hold_ms: int = crossing["pre_warning_ms"] + _LIGHTING_MS - ride_through_ms
        self._lowering_ms: int = crossing["lowering_ms"]
        self._raising_ms: int = crossing["raising_ms"]
        self._bells_until_down: bool = crossing["bells"] == "until_down"

    def stand_down(self) -> None:
        """The channel is out of service, and its outputs are cut."""
        self.wanted = self.fallen_at_start = False
        self._machine.set_state("open")

    def outputs(self, *, bells_silenced: bool) -> int:
        state = self.state
        if state == "open":
            return HOLD
        outputs = REDS if state in FALLEN else REDS | HOLD
        if self._up.low or (state in FALLEN and self._clock.reached(self._falls_ms)):
            outputs |= BOOM_LIGHTS
        down = self._bells_until_down and self.booms_down()
        if state != "raising" and not (down or bells_silenced):
            outputs |= BELL
        return outputs

    @property
    def proved_down(self) -> int:
        return self._down.high & ~self._up.high

    def late_down(self) -> int:
        """The booms that should be down by now, and are not."""
        due_ms = self._falls_ms + self._lowering_ms + _TRAVEL_ALLOWANCE_MS
        late = self.state == "lowering" and self._clock.reached(due_ms)
        return self._down.all & ~self.proved_down if late else 0

    def late_up(self) -> int:
        due_ms = self._rose_ms + self._raising_ms + _TRAVEL_ALLOWANCE_MS
        late = self.state == "raising" and self._clock.reached(due_ms)
        return self._up.low if late or self.state == "displaced" else 0

    # Guards

    def found_fallen(self) -> bool:
        return self.fallen_at_start

    def demanded(self) -> bool:
        return self.wanted

    def released(self) -> bool:
        return not self.wanted

    def pre_warning_over(self) -> bool:
        return self._clock.reached(self.started_ms + self._hold_ms)

    def down_already(self) -> bool:
        """Booms that the partner alone has lowered must not rise for this channel's pre-warning."""
        return self.booms_down() and self._clock.reached(self._rose_ms + _LIFT_OFF_MS)

    def booms_upright(self) -> bool:
        return not self._up.low

    def boom_not_upright(self) -> bool:
        return not self.booms_upright()

    def booms_down(self) -> bool:
        return self.proved_down == self._down.all

    def boom_not_down(self) -> bool:
        return not self.booms_down()

    # Actions

    def start_warning(self) -> None:
        self.started_ms = self._clock.now_ms

    def start_lowering(self) -> None:
        self._falls_ms = self._clock.now_ms + self._ride_through_ms

    def start_fallen(self) -> None:
        self.fallen_at_start = False
        self.start_warning()
        self.start_lowering()

    def start_raising(self) -> None:
        self._rose_ms = self._clock.now_ms
