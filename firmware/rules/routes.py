"""What the rules that tie a signal to the crossing share: when it warns, and when it may clear.

A signal clears in one of two ways. Over an open road, if nothing is in doubt and the train will
still start the warning in time. Otherwise only once the road is proved closed and the signal's
hold time has run. A rule remembers nothing: it reads and writes the account of trains.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from npr.firmware.accounts.trains import DIRECTIONS, HELD, OPEN, SPENT, WAITING
from npr.firmware.link.messages import SUSPENSIONS

if TYPE_CHECKING:
    from npr.firmware.rules.facts import Facts
    from npr.firmware.signals import Image


class RouteRule:
    # False where a train that overruns the signal is detected in time for its whole warning.
    WATCH_KEEPS_CLOSED = True

    def __init__(self, settings: Image, facts: Facts) -> None:
        self.route: int = settings["route_number"]
        self.bit = 1 << self.route - 1
        self.direction = DIRECTIONS[settings["direction"]]
        self._facts, self._trains = facts, facts.trains
        self._placed = facts.layout["signals"][str(self.route)]
        self.beyond = facts.sections(self._placed["beyond"])
        self.watch_ms: int = self._placed["watch_ms"]
        self._hold_ms: int = settings["hold_ms"]

    @property
    def is_set(self) -> bool:
        return self._trains.route == self.route

    @property
    def is_live(self) -> bool:
        """Its route is set, and has not had its train."""
        return self.is_set and self._trains.clearance != SPENT

    @property
    def invites(self) -> bool:
        """A train that passes the signal now was allowed to, or could not stop."""
        trains = self._trains
        return bool((self.is_set and trains.offered) or trains.watched & self.bit)

    @property
    def may_be_followed(self) -> bool:
        """Its signal went back behind a train so lately that another may be unable to stop."""
        return bool(self._trains.followed & self.bit)

    @property
    def demands(self) -> bool:
        return self._trains.waiting(self.route) is not None

    def permits(self) -> bool:
        if self._trains.clearance == OPEN:
            return True
        # A train that is past it already must not come to look invited.
        too_late = self._facts.occupied & self.beyond and not self._trains.offered
        return self.demands and self._facts.closed_for(self._hold_ms) and not too_late

    def watch(self) -> None:
        """The signal goes to stop, perhaps too late for a train."""
        trains = self._trains
        trains.watched |= self.bit
        trains.watch_ends_ms = None
        if self.WATCH_KEEPS_CLOSED and self.demands:
            trains.watched_closed |= self.bit

    def watch_follower(self) -> None:
        """The signal has gone back behind one train, and in front of another."""
        self.watch()
        self._may_follow()

    def unwatch(self) -> None:
        self._trains.watched &= ~self.bit
        self._trains.watched_closed &= ~self.bit

    def face_arrival(self) -> None:
        """A train is coming the other way, so the watch lasts only until one would have stopped."""
        facts, ends_ms = self._facts, self._trains.watch_ends_ms
        spare_ms = self.watch_ms - facts.layout["stopping_ms"]
        if ends_ms is not None and facts.clock.reached(ends_ms - spare_ms):
            self.unwatch()

    def spend(self) -> None:
        """A train has passed the signal, and a route is for one train."""
        if self.invites:
            self._may_follow()
        if self.is_set:
            self._trains.clearance, self._trains.offered = SPENT, False

    # What each rule may do in its own way.

    def follow(self) -> None:
        """Once in each round, whether or not the route is set."""

    def announce(self) -> None:
        """Once in each round while the route is live."""
        raise NotImplementedError

    def claims_arrival(self) -> bool:
        """Whether a train that reaches the road in this direction has passed this signal."""
        return True

    def count_arrival(self) -> None:
        """A train has reached the road in this direction."""

    def explains_train(self) -> bool:
        """Its signal invites nothing now, yet the train that has just shown may be one of its."""
        return self.may_be_followed and bool(self._facts.entered & self.beyond)

    def look_behind(self, *, gone: bool) -> None:
        """The route's train is on the road, or has just left it. Another may be following."""

    def _may_follow(self) -> None:
        self._trains.followed |= self.bit
        self._trains.followed_ends_ms = None

    def _expect(self) -> None:
        if self._trains.waiting(self.route) is None:
            self._trains.expect((self.route, self.direction, WAITING))

    def _clear_over_open_road(self) -> None:
        """No train is near. Doubt puts back even a signal that has cleared."""
        facts, trains = self._facts, self._trains
        if self.demands or facts.latches & SUSPENSIONS:
            return
        if facts.in_doubt or facts.defects.suspect & self.beyond:
            # A train that is on the road already proves nothing.
            trains.clearance, trains.precaution = HELD, not trains.passing
            self._expect()
        else:
            trains.clearance = OPEN
