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
        self.fell_together = False  # the exit booms did not wait, as when both channels were lost
        self.started_ms = self._falls_ms = self._rose_ms = clock.now_ms
        self._clock = clock
        self._up, self._down = inputs.up, inputs.down
        self._ride_through_ms = ride_through_ms
        self._hold_ms = self.hold_for_ms(crossing["pre_warning_ms"])
        self._exit_booms: int = crossing.get("exit_booms", 0)  # a bit for each
        self._exits_later_ms: int = crossing.get("exits_later_ms", 0)
        self._lowering_ms: int = crossing["lowering_ms"]
        self._raising_ms: int = crossing["raising_ms"]
        self._bells_until_down: bool = crossing["bells"] == "until_down"

    def hold_for_ms(self, wait_ms: int) -> int:
        """A hold circuit rides through a gap, so its hold is dropped early by that much."""
        return wait_ms + _LIGHTING_MS - self._ride_through_ms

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
        if not self._lowering_for(_TRAVEL_ALLOWANCE_MS):
            return 0
        late = self._down.all & ~self.proved_down
        return late if self.overdue() else late & ~self._exit_booms

    def overdue(self) -> bool:
        """Even the exit booms should be down by now."""
        return self._lowering_for(_TRAVEL_ALLOWANCE_MS + self._exits_later_ms)

    def entry_booms_down(self) -> bool:
        """By their time too, so that no stuck limit switch can trap a vehicle."""
        return self._lowering_for(0) and self._entries_proved_down()

    def _entries_proved_down(self) -> bool:
        return self.proved_down | self._exit_booms == self._down.all

    def _lowering_for(self, beyond_ms: int) -> bool:
        due_ms = self._falls_ms + self._lowering_ms + beyond_ms
        return self.state == "lowering" and self._clock.reached(due_ms)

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
        return self._entries_proved_down() and self._clock.reached(self._rose_ms + _LIFT_OFF_MS)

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
        self.fell_together = self._entries_proved_down() and not self._up.high & self._exit_booms

    def start_fallen(self) -> None:
        self.fallen_at_start = False
        self.start_warning()
        self.start_lowering()
        self.fell_together = bool(~self._up.high & self._exit_booms)

    def start_raising(self) -> None:
        self._rose_ms = self._clock.now_ms
