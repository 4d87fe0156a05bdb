"""The rules for a signal that trains come to from the open line."""

from __future__ import annotations

from typing import TYPE_CHECKING

from npr.firmware.accounts.trains import HELD, OPEN, PAST, UP, Trains
from npr.firmware.clock import OnDelay
from npr.firmware.detection.track import VEHICLE_AXLES
from npr.firmware.rules.routes import RouteRule

if TYPE_CHECKING:
    from npr.firmware.rules.facts import Facts
    from npr.firmware.signals import Image

_SKEW_MS = 1500  # longer than a line can hold anything back unnoticed


class Entry(RouteRule):
    """A train strikes in, somewhere before the signal."""

    def follow(self) -> None:
        # On a short approach, a train that strikes in soon after the signal went back cannot stop.
        trains, too_late_ms = self._trains, self._placed["overruns_ms"]
        if not (trains.watched & self.bit and too_late_ms):
            return
        ends_ms = trains.watch_ends_ms
        soon = ends_ms is None or self._facts.clock.now_ms < ends_ms - self.watch_ms + too_late_ms
        if soon and self._strike_in():
            trains.watched_closed |= self.bit

    def look_behind(self, *, gone: bool) -> None:
        if gone and self._placed["overruns_ms"] and self.may_be_followed:
            self.watch_follower()

    def announce(self) -> None:
        if not self._strike_in():
            self._clear_over_open_road()

    def _strike_in(self) -> bool:
        """Start the warning if a train is there, and say whether one is."""
        raise NotImplementedError


class CountedEntry(Entry):
    """An axle counter before the signal: warn while the route is set and any axle is in it."""

    def __init__(self, settings: Image, facts: Facts) -> None:
        super().__init__(settings, facts)
        self._section = facts.sections([settings["section"]])

    @property
    def demands(self) -> bool:
        trains = self._trains
        return bool(trains.announced & self._section) or trains.waiting(self.route) is not None

    def follow(self) -> None:
        trains, passed = self._trains, (self.route, self.direction, PAST)
        gone = not (self._facts.occupied & (self._section | self.beyond) or self._facts.in_doubt)
        if gone:  # it has backed out again, and been counted out
            trains.watched_closed &= ~self.bit
            if passed in trains.expected:
                trains.end(passed)
        super().follow()

    def look_behind(self, *, gone: bool) -> None:
        if gone and self._facts.axles_in(self._section) >= VEHICLE_AXLES:
            self.watch_follower()  # it may be too close to stop
        else:
            super().look_behind(gone=gone)

    def _strike_in(self) -> bool:
        inside = self._facts.occupied & self._section
        self._trains.announced |= inside
        return bool(inside)


class RunningEntry(Entry):
    """Clear for a train that is still beyond the strike-in section; hold any nearer one."""

    def __init__(self, settings: Image, facts: Facts) -> None:
        super().__init__(settings, facts)
        # From the signal outwards.
        self._chain = [
            facts.sections([name]) for name in settings["nearer"] + [settings["section"]]
        ]
        self._sections, self._outermost = sum(self._chain), self._chain[-1]
        self._outcounted = OnDelay(facts.clock, _SKEW_MS)
        self._least_warning_ms = [
            (facts.sections([name]), self._placed["nearer"].get(name, 0))
            for name in settings["nearer"]
        ]
        self._point = facts.track.tallies[settings["point"]] if settings["point"] else None

    def follow(self) -> None:
        facts, trains, point = self._facts, self._trains, self._point
        if point and (point.up or point.down):
            net_up = point.up - point.down
            trains.struck_in += net_up if self.direction == UP else -net_up
            trains.struck_in = min(max(trains.struck_in, 0), 0xFFFF)
            if trains.struck_in >= VEHICLE_AXLES and facts.station_heard:
                facts.defects.missed |= self._outermost & ~facts.occupied
        if point and self._outcounted(not trains.struck_in and self._partner_has_counted()):
            facts.defects.blind |= point.bit
        if trains.precaution and self._train_appeared():
            facts.doubt_the_track()  # one from a siding proves nothing of the sections behind it
        if facts.vacated & self._sections:
            if self._train_vanished():
                facts.doubt_the_track()
            if facts.vacated & self._outermost:
                trains.struck_in = 0
        super().follow()

    def announce(self) -> None:
        facts, trains = self._facts, self._trains
        if trains.clearance == OPEN:
            # A train can come out of a siding, ahead of the one that struck in.
            for section, least_ms in self._least_warning_ms:
                if facts.occupied & section and not facts.warned_for(least_ms):
                    trains.clearance = HELD
        super().announce()

    def look_behind(self, *, gone: bool) -> None:
        """Look for an occupied section that the tail of the passing train does not account for."""
        own_tail = not gone
        for section in self._chain if self._facts.station_heard else ():
            if not self._facts.occupied & section:
                own_tail = False
            elif not own_tail and (gone or not self.demands):
                self._expect()
                self.watch_follower()
        super().look_behind(gone=gone)

    def _strike_in(self) -> bool:
        there = bool(self._facts.occupied & self._sections or self._trains.struck_in)
        if there:
            self._expect()
        return there

    def _partner_has_counted(self) -> bool:
        """No counted section checks the point, so the other channel has to."""
        partners = Trains()
        partners.add(self._facts.partners_trains)
        return partners.struck_in >= VEHICLE_AXLES

    def _train_appeared(self) -> bool:
        """A nearer section has become occupied, and its train was not in the one before."""
        facts, chain = self._facts, self._chain
        shown = facts.occupied | facts.vacated
        return any(
            facts.entered & at and not shown & before for at, before in zip(chain, chain[1:])
        )

    def _train_vanished(self) -> bool:
        """A section has become clear, and its train shows in neither neighbour."""
        facts = self._facts
        row = [self.beyond] + self._chain + [0]
        for at in range(1, len(row) - 1):
            leaves_outwards = row[at] == self._outermost and not self._trains.struck_in
            next_door = (facts.occupied | facts.vacated) & (row[at - 1] | row[at + 1])
            if facts.vacated & row[at] and not (leaves_outwards or next_door):
                return True
        return False
