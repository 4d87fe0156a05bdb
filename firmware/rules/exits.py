"""The rules for a signal that trains leave a station track by."""

from __future__ import annotations

from typing import TYPE_CHECKING

from npr.firmware.accounts.trains import OPEN, PAST
from npr.firmware.rules.routes import RouteRule

if TYPE_CHECKING:
    from npr.firmware.rules.facts import Facts
    from npr.firmware.signals import Image

_MOST_LET_IN = 8  # only a section that flickers comes near this


class DistantExit(RouteRule):
    """A signal so far away that the train starts the warning only as it passes."""

    WATCH_KEEPS_CLOSED = False

    def watch(self) -> None:
        super().watch()
        trains, defects = self._trains, self._facts.defects
        if (defects.missed | defects.suspect) & self.beyond:
            trains.lose_count()  # nothing need have shown a train that passed
            waiting = trains.waiting(self.route)
            if waiting:
                trains.end(waiting)
                trains.expect((self.route, self.direction, PAST))

    def announce(self) -> None:
        if self._facts.occupied & self.beyond:
            # Whatever is beyond the signal may be the route's own train.
            self._expect()
            self.spend()
        else:
            self._clear_over_open_road()


class HeldExit(RouteRule):
    """A signal too near to clear over an open road: warn once a train is on its track."""

    def __init__(self, settings: Image, facts: Facts) -> None:
        super().__init__(settings, facts)
        self._track = facts.sections([settings["section"]])

    def announce(self) -> None:
        if self._facts.occupied & self._track:
            self._expect()

    def follow(self) -> None:
        facts = self._facts
        if facts.entered & self._track:
            self.look_behind(gone=True)
        elif facts.vacated & self._track and self._trains.past(self.direction):
            self._trains.watched_closed &= ~self.bit  # what was there is expected by now

    def look_behind(self, *, gone: bool) -> None:
        if gone and self.may_be_followed and self._facts.occupied & self._track:
            self.watch_follower()
            self._trains.watched_closed |= self.bit


class LineSignal(RouteRule):
    """A signal before an `approach` section, which does the warning. It waits out annulment.

    What is beyond the signal may be a train arriving the other way, so that alone spends nothing.
    """

    WATCH_KEEPS_CLOSED = False

    def __init__(self, settings: Image, facts: Facts) -> None:
        super().__init__(settings, facts)
        self._slowest_ms: int = facts.layout["zones"][settings["direction"]]["slowest_ms"]

    def follow(self) -> None:
        facts, trains = self._facts, self._trains
        seen = bool(facts.entered & self.beyond)
        if self.invites and (seen or not facts.station_heard):
            trains.let_in |= self.bit
            trains.let_in_trains = min(max(1, trains.let_in_trains + seen), _MOST_LET_IN)
            trains.let_in_until_ms = facts.clock.now_ms + self._slowest_ms

    def announce(self) -> None:
        facts, trains = self._facts, self._trains
        trains.entered = trains.entered or bool(facts.occupied & self.beyond)
        if not (trains.entered and trains.announced):
            self._clear_over_open_road()

    def permits(self) -> bool:
        trains = self._trains
        annulled = any(not trains.announced & section for section, _ in trains.annulments)
        return not annulled and super().permits()

    def claims_arrival(self) -> bool:
        trains = self._trains
        if not self.is_set:
            return self._has_let_in
        return self.is_live and (trains.entered or (trains.offered and trains.clearance != OPEN))

    def count_arrival(self) -> None:
        trains, until_ms = self._trains, self._trains.let_in_until_ms
        # One that comes too early for the last to be let in was ahead of it, and unknown.
        soonest_ms = (until_ms or 0) - self._slowest_ms + self._placed.get("run_ms", 0)
        early = until_ms is not None and self._facts.clock.now_ms < soonest_ms
        if self._has_let_in and not (early and trains.let_in_trains == 1):
            trains.let_in_trains -= 1

    def explains_train(self) -> bool:
        return self.may_be_followed or self._has_let_in

    @property
    def _has_let_in(self) -> bool:
        return bool(self._trains.let_in & self.bit and self._trains.let_in_trains)
