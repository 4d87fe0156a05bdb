"""What a channel knows of its partner, from the cross-link and from the partner's relay."""

from __future__ import annotations

from typing import TYPE_CHECKING

from npr.firmware.channel.machines import DUTIES, PHASES
from npr.firmware.channel.warning import FALLEN
from npr.firmware.clock import OffDelay, OnDelay
from npr.firmware.faults import ASPECTS
from npr.firmware.link.messages import COLD, Peer

if TYPE_CHECKING:
    from npr.firmware.channel.inputs import Group
    from npr.firmware.clock import Clock

# Honest skew: a station line may take 1.3 s to time out before the relayed order is all there is.
_DISAGREEMENT_MS = 2500
_LATELY_MS = 1500  # longer than the cross-link takes to time out
_SILENT = Peer()


class Partner:
    def __init__(self, clock: Clock, relay: Group, watchdog_ms: int, section_bytes: int) -> None:
        self.heard = False
        self.said = _SILENT
        self.sections = self.relayed_order = b""
        self.serving = False  # so its demands are followed, and its state is compared
        self.steady = False  # sound, and asking for nothing
        self.alive = self.lately_alive = self.down = False
        self.proving = False  # from when it asks to, until its relay is back or overdue
        self.kept_defects = b""  # its account, to give back after its restart
        self.relay_unproved = False
        self._relay = relay
        self._section_bytes = section_bytes
        self._duty = "standby"
        self._down = OnDelay(clock, 2 * watchdog_ms)  # longer than a proof keeps it down
        self._lately = OffDelay(clock, _LATELY_MS)
        self._dropped = False
        self._differs = [OnDelay(clock, _DISAGREEMENT_MS) for _ in ASPECTS]

    def hear(self, message: bytes | None, added: bytes | None) -> None:
        before = self.said
        self.heard = message is not None
        self.said = _SILENT if message is None else Peer.unpack(message, added)
        if self.said.defects is not None:
            self.kept_defects = self.said.defects
        self.sections = self.said.tail[: self._section_bytes]
        self.relayed_order = self.said.tail[self._section_bytes :]
        self._duty = DUTIES[self.said.duty]
        # It says that its relay dropped. If that was not seen here, this input is stuck.
        if before.serving and self.said.serving and self.said.proofs != before.proofs:
            self.relay_unproved = not (self._dropped or self._relay.low)
            self._dropped = False

    def update(self) -> None:
        relay_up = bool(self._relay.high)
        pausing = self._duty in ("asking_pause", "paused")
        if pausing and not relay_up:
            self._dropped = True
        if not relay_up:
            self.relay_unproved = False
        self.down = self._down(not relay_up)
        self.proving = (pausing or (self.proving and not relay_up)) and not self.down
        self.alive = relay_up or self._duty == "paused"
        self.lately_alive = self._lately(self.alive or self.said.serving)
        self.serving = bool(self.said.serving) and self.alive
        self.steady = self.can_cover and relay_up and self._duty == "working"

    @property
    def can_cover(self) -> bool:
        return bool(self.said.serving and self.said.sound)

    @property
    def absent(self) -> bool:
        return not (self._relay.high or self.can_cover)

    @property
    def quiet(self) -> bool:
        # One of protocol version 1 cannot hand over the cause of its napaka.
        hides_a_fault = self.said.napaka and self.said.trains is None
        return self.steady and bool(self.said.quiet) and not hides_a_fault

    @property
    def stranded(self) -> bool:
        return self.serving and not self.said.sound

    @property
    def out_of_service(self) -> bool:
        return self._duty == "standby"

    @property
    def shows_closed(self) -> bool:
        return PHASES[self.said.phase] == "closed"

    @property
    def closed_cold(self) -> bool:
        return self.serving and bool(self.said.latches & COLD) and PHASES[self.said.phase] in FALLEN

    @property
    def asking_ticket(self) -> int:
        return self.said.ticket if self._duty in ("leaving", "asking_pause") else 0

    def disagreements(self, own: Peer, own_sections: bytes, *, axles_moving: bool) -> int:
        """A bit for each of ASPECTS that has differed for longer than skew explains."""
        said = self.said
        comparing = own.serving and self.serving
        differences = (
            own_sections != self.sections and not axles_moving,
            own.wheels != said.wheels and not axles_moving,
            own.wants_closed != said.wants_closed,
            own.phase != said.phase,
            own.latches != said.latches,
            own.contacts != said.contacts,
        )
        found = 0
        for number, differs in enumerate(differences):
            found |= self._differs[number](comparing and differs) << number
        return found
