"""Supervision of the lamps, the bells and the booms, and of the inputs that prove them.

A channel cannot tell a dark lamp from its own dead input. The command, this channel's reading
and the partner's are three votes: a complaint that both share is a fault in the field, and one
that stays this channel's alone is its own input. That is sound only for inputs that change with
every passage, because one stuck the other way is then found before it can outvote the truth.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from npr.firmware.channel.machines import PHASES
from npr.firmware.channel.warning import FALLEN
from npr.firmware.clock import OnDelay
from npr.firmware.signals import FILAMENTS

if TYPE_CHECKING:
    from npr.firmware.accounts.defects import Defects
    from npr.firmware.channel.inputs import Group, Inputs
    from npr.firmware.channel.partner import Partner
    from npr.firmware.channel.warning import Sequence
    from npr.firmware.clock import Clock

_WINDOW_MS = 1250  # holds a lit and a dark half of every lamp's flash
_OUTVOTED_MS = 2000  # the partner's window may end that much later
_BOTH_ENDS_MS = 1000


class Complaint:
    """Inputs of one group that do not show what was commanded."""

    def __init__(self, clock: Clock, inputs: Inputs, group: Group) -> None:
        self.own = 0
        self._inputs, self._group = inputs, group
        self._outvoted = OnDelay(clock, _OUTVOTED_MS)

    def weigh(self, standing: int, own: int, partners: int | None) -> int:
        """What is confirmed now. `partners` is None when there is no second opinion."""
        self.own = own
        shared = own if partners is None else own & partners
        if self._outvoted(own & ~shared):
            self._inputs.suspect(self._group, own & ~shared)
        return (standing | shared) & ~self._inputs.suspects(self._group)


class Lamps:
    def __init__(self, clock: Clock, inputs: Inputs, signal_count: int) -> None:
        self.dark = self.lit = 0  # in the last whole window of flashing
        self.new_window = False  # one began in this round
        self._clock, self._inputs, self._proofs = clock, inputs, inputs.lamps
        self._signals = range(signal_count)
        self._window_ends_ms: int | None = None
        self._flashing = False
        self._predictable = True

    def update(self, *, flashing: bool, predictable: bool) -> None:
        """`predictable` is false while the partner may be lighting the lamps out of step."""
        proofs = self._proofs
        if flashing != self._flashing:
            self._flashing = flashing
            self._window_ends_ms = None
            self.dark = self.lit = 0
        self._predictable = self._predictable and predictable
        if self._window_ends_ms is not None and self._clock.reached(self._window_ends_ms):
            self._window_ends_ms = None
            if self._predictable:
                self._inputs.suspect(proofs, proofs.high & ~proofs.changed)
            if flashing:
                self.lit = proofs.high | proofs.changed
                self.dark = proofs.all & ~self.lit
        self.new_window = self._window_ends_ms is None and bool(flashing or proofs.high)
        if self.new_window:
            self._window_ends_ms = self._clock.now_ms + _WINDOW_MS
            self._clock.reached(self._window_ends_ms)
            self._predictable = predictable
            proofs.changed = 0
        proofs.urgent = self._window_ends_ms is None or not flashing

    def signals_without(self, lamps: int) -> int:
        """The road signals that have both of their reds among `lamps`."""
        if not lamps:
            return 0
        return sum(1 << signal for signal in self._signals if lamps >> 2 * signal & 3 == 3)

    @property
    def lit_by_another(self) -> bool:
        """Reds show that this channel does not drive."""
        return not self._flashing and self._window_ends_ms is not None

    @property
    def proved(self) -> bool:
        return not self.signals_without(self._proofs.all & ~self.lit)


class Bells:
    """Their current must come and go with the strokes. Nothing depends on it, so nobody votes."""

    def __init__(self, inputs: Inputs, defects: Defects) -> None:
        self.commanded = False  # since the last round
        self._inputs, self._defects = inputs, defects
        self._rang_throughout = self._predictable = False

    def update(self, *, flashing: bool, new_window: bool, predictable: bool) -> None:
        """The windows are the lamps', so that the bells cost no round of their own."""
        proof = self._inputs.bells
        ringing = flashing and self.commanded and bool(self._inputs.own_relay.high)
        self._rang_throughout = self._rang_throughout and ringing
        self._predictable = self._predictable and predictable
        if new_window:
            # A partner that strikes out of step can make the current steady.
            if self._rang_throughout and (proof.changed or proof.low or self._predictable):
                self._defects.bell_out = bool(proof.wired & ~proof.changed)
            self._rang_throughout, self._predictable, proof.changed = ringing, predictable, 0


class Feedback:
    def __init__(self, clock: Clock, inputs: Inputs, defects: Defects, signal_count: int) -> None:
        self.lamps = Lamps(clock, inputs, signal_count)
        self.bells = Bells(inputs, defects)
        self.dark = Complaint(clock, inputs, inputs.lamps)
        self.not_down = Complaint(clock, inputs, inputs.down)
        self.not_up = Complaint(clock, inputs, inputs.up)
        self.signal_dark_ms = clock.now_ms  # when a road signal last had both reds out
        self._clock, self._inputs, self._defects = clock, inputs, defects
        self._at_both_ends = OnDelay(clock, _BOTH_ENDS_MS)

    def update(self, sequence: Sequence, partner: Partner, *, predictable: bool) -> None:
        inputs, said, phase = self._inputs, partner.said, sequence.state
        trusted = inputs.trusted
        flashing = phase != "open"
        self.lamps.update(flashing=flashing and trusted, predictable=predictable and trusted)
        self.bells.update(
            flashing=flashing and trusted, new_window=self.lamps.new_window, predictable=predictable
        )

        both_ends = inputs.up.high & inputs.down.high
        if self._at_both_ends(both_ends and trusted):
            inputs.suspect(inputs.up if phase in FALLEN else inputs.down, both_ends)

        # Between warnings the lamps are known only from the cold check of their filaments.
        whole = not flashing and inputs.hut.high & FILAMENTS
        asked = partner.serving and _commands_same(phase, PHASES[said.phase])
        # Each is kept until it is disproved: a jammed boom looks well once the road opens.
        defects = self._defects
        defects.filament = defects.filament or (trusted and not inputs.hut.high & FILAMENTS)
        if self.lamps.signals_without(defects.dark):
            self.signal_dark_ms = self._clock.now_ms
        defects.dark = self.dark.weigh(
            0 if whole else defects.dark & ~self.lamps.lit,
            self.lamps.dark,
            said.lamps_dark if asked else None,
        )
        defects.not_down = self.not_down.weigh(
            defects.not_down & ~sequence.proved_down,
            sequence.late_down() if trusted else 0,
            said.booms_not_down if asked else None,
        )
        defects.not_up = self.not_up.weigh(
            defects.not_up & ~inputs.up.high,
            sequence.late_up() if trusted else 0,
            said.booms_not_up if asked else None,
        )

    def list_faults(self, faults: dict[str, int]) -> None:
        inputs, defects = self._inputs, self._defects
        faults["lamp_out"] = defects.dark
        faults["reds_out"] = self.lamps.signals_without(defects.dark)
        faults["filament"] = not (inputs.hut.high & FILAMENTS or defects.dark)
        faults["bell_out"] = defects.bell_out
        faults["boom_not_down"] = defects.not_down
        faults["boom_not_up"] = defects.not_up
        faults["boom_broken"] = inputs.intact.low
        faults["crank"] = inputs.crank_out.low


def _commands_same(phase: str, partner_phase: str) -> bool:
    """Only a partner that expects the same of the booms is a second opinion."""
    return (phase in FALLEN) == (partner_phase in FALLEN)
