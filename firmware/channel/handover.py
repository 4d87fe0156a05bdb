"""How knowledge passes between the two channels, and what happens when it may not have."""

from __future__ import annotations

from typing import TYPE_CHECKING

from npr.firmware.accounts.defects import Defects
from npr.firmware.accounts.trains import DIRECTIONS, Trains
from npr.firmware.clock import OnDelay
from npr.firmware.link.messages import CAUTIOUS, CLOSED_BY_STATION, COLD

if TYPE_CHECKING:
    from npr.firmware.channel.partner import Partner
    from npr.firmware.rules.facts import Facts

_SKEW_MS = 1000
_LAMPS_MS = 1500  # longer than the lamps are taken to be lit after one flash


class Handover:
    def __init__(self, facts: Facts, partner: Partner) -> None:
        self.guard_leaving = 0
        self.outrun = False  # a partner that it cannot hear is closing for what it has missed
        self.recalled: list[str] = []  # the units that have given back what they kept
        self._facts, self._partner = facts, partner
        self._partners_blind = 0
        self._outdone = OnDelay(facts.clock, _SKEW_MS)
        self._seen_closing = OnDelay(facts.clock, _LAMPS_MS)

    def recall(self, keeper: str, defects: bytes) -> None:
        """The first word from a unit has this channel's faults from before its restart."""
        if keeper not in self.recalled:
            self.recalled.append(keeper)
            self._facts.defects.add(defects)

    def shadow(self) -> None:
        """Out of service: keep up with the partner, which may not be there to ask later."""
        facts, said = self._facts, self._partner.said
        if not self._partner.serving:
            return
        trains, defects = Trains(), Defects()
        if said.trains is None:
            self._assume_of_version_1(trains)
        else:
            trains.add(said.trains)
            self.guard_leaving = said.leaving
        facts.trains.take(trains)
        facts.latches = said.latches
        if said.defects is not None:
            defects.add(said.defects)
            defects.missed |= facts.defects.missed  # as the station gave it back
            defects.suspect |= facts.defects.suspect
            facts.defects.take(defects)
            # The sensor itself may be blind. Only an axle after this shows that it is not.
            facts.defects.blind |= defects.blind & ~self._partners_blind
            self._partners_blind = defects.blind

    def start_cold(self) -> None:
        facts = self._facts
        facts.latches = COLD | (
            facts.latches & (-1 if self._partner.serving else CLOSED_BY_STATION)
        )

    def keep_up(self, trains_known: int, *, closed_by_partner: bool) -> None:
        """In service: note whether the partner may know of a train that this channel does not."""
        facts, trains, partner = self._facts, self._facts.trains, self._partner
        knows_more = partner.alive and partner.said.trains_known > trains_known
        cut_off = not (facts.station_heard or partner.heard) and partner.lately_alive
        if trains.behind and partner.serving:
            self._catch_up()
        if self._outdone(knows_more) or cut_off:
            trains.behind = True
        elif partner.serving and partner.can_cover and facts.station_heard:
            # Equal numbers need not be the same trains.
            trains.behind = trains.behind and bool(partner.said.trains_known)
        leaving = partner.heard and not (partner.serving or partner.said.sound)
        if trains.behind and (leaving or not (partner.alive or partner.proving)):
            trains.behind, trains.left_behind = False, True
        self.outrun = self._seen_closing(trains.behind and closed_by_partner and not partner.heard)

    def _catch_up(self) -> None:
        facts, said = self._facts, self._partner.said
        trains, defects = Trains(), Defects()
        trains.add(said.trains or b"")
        defects.add(said.defects or b"")
        if trains.watched & ~facts.trains.watched or trains.followed & ~facts.trains.followed:
            facts.trains.watch_ends_ms = facts.trains.followed_ends_ms = None
        facts.trains.catch_up(trains)
        facts.defects.catch_up(defects)
        facts.latches |= said.latches & CAUTIOUS

    def _assume_of_version_1(self, trains: Trains) -> None:
        """Such a partner is quiet, but does not follow a train that has crossed."""
        facts = self._facts
        trains.reported = trains.outbound = facts.order.occupied
        self.guard_leaving = 0
        for name, zone in facts.layout["zones"].items():
            if zone["sections"] and not self.guard_leaving:
                self.guard_leaving = -DIRECTIONS[name]
                trains.set_leaving(self.guard_leaving, 1)
