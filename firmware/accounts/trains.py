"""The account of trains: what is expected, where it was last seen, and what it was promised.

A set of sections is a number with a bit for each, and so is a set of routes. Each track has an
account. What belongs to no one track, such as the route or a traffic rest, is in the first.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from npr.firmware.accounts.table import TRAINS, Account

if TYPE_CHECKING:
    Expected = tuple[int, int, int]  # cause, direction, place

UP, DOWN, EITHER = 1, -1, 0
DIRECTIONS = {"up": UP, "down": DOWN}

# A cause is a route's number, or one of these. They and the places are wire codes.
BY_ORDER, NOT_INVITED = 0x20, 0x21
# Before its signal; perhaps past it, while the station was lost; past it; first seen at the road.
WAITING, UNSEEN, PAST, AT_ROAD = range(4)
NEXT_MOVE = (BY_ORDER, EITHER, WAITING)  # a `close_for_train` whose train has not shown yet

# A signal clears only over a closed road; may clear over an open one; or has had its train.
HELD, OPEN, SPENT = range(3)

_MOST_EXPECTED = 8  # only a section that flickers comes near this, and that is napaka


class Trains(Account):
    TABLE = TRAINS

    # Each keeps the road closed until a passage takes it.
    expected: tuple[Expected, ...] = ()
    on_road: Expected | None = None  # the one that this passage took
    under_way_ms: int | None = None  # a train that has set out is not overdue before then
    soonest_ms = 0  # the last one to set out across a gap cannot be at the road before then
    believed = False  # one of them is surely a train, so none is taken for a failed section

    # More trains than are expected may be where nothing shows them. The road stays closed until
    # those expected have crossed, and the slowest would have.
    unsure = False
    unsure_ends_ms: int | None = None

    # Of counted sections, each until it is clear.
    announced = 0  # a train in it is coming
    holding = 0  # an outer one, with a train coming in it
    reached = 0  # it was occupied while a train was at the road
    annulments: tuple[tuple[int, int], ...] = ()  # a section with a departing train, and its limit
    struck_ms: int | None = None  # when an axle last came in at the far end of one
    no_annulment = False  # a train has come unannounced
    struck_in = 0  # axles counted at a strike-in point that bounds no counted section

    # The passage, from the first axle at the road until the tail has left it.
    passing = 0  # its direction
    passed_axles = 0  # up, less down
    passing_since_ms = last_axle_ms = 0
    tail_seen = False  # by a section that the station reports
    tail_unheard = False  # the station was lost meanwhile, so no section is to blame if not
    # The direction of a train that may not have left after all, as a section can drop out under it.
    astride = 0
    astride_ends_ms = 0

    # Trains that have crossed, and not yet reached the signals that face the other way.
    leaving_up = 0
    leaving_down = 0
    leaving_in_view = False  # none can have gone unnoticed, so their time does not run yet
    leaving_ends_ms: int | None = None
    reported = 0  # the sections that the station last showed occupied
    outbound = 0  # those of them that hold such a train
    unheard_since_ms: int | None = None  # the station

    # The route that is set.
    route = 0
    setting = 0  # differs each time that one is set
    clearance = HELD
    offered = False  # its signal may show proceed now
    entered = False  # something has been beyond its signal
    precaution = False  # it closed the road only because something was in doubt

    # Routes whose signal was put back, perhaps too late for a train to stop.
    watched = 0
    watched_closed = 0  # those that keep the road closed meanwhile
    watch_ends_ms: int | None = None
    # Routes whose signal went back behind a train, so lately that another may be unable to stop.
    followed = 0
    followed_ends_ms: int | None = None

    # Routes whose trains are past a line signal, and are warned of only when they strike in.
    let_in = 0
    let_in_trains = 0  # those that have not reached the road
    let_in_until_ms: int | None = None  # they are not overdue before then

    resting = False  # traffic rest or exclusion is on, and no train is owed a warning
    behind = False  # the partner may know of a train that this channel does not
    left_behind = False  # and has gone

    def expect(self, train: Expected) -> None:
        # Room is kept for those that were invited.
        if len(self.expected) < _MOST_EXPECTED * (1 if train[0] == NOT_INVITED else 2):
            self.expected += (train,)

    def count(self, cause: int) -> int:
        return len([train for train in self.expected if train[0] == cause])

    def end(self, train: Expected) -> None:
        """The oldest that is like it."""
        at = self.expected.index(train)
        self.expected = self.expected[:at] + self.expected[at + 1 :]

    def lose_count(self) -> None:
        self.unsure, self.unsure_ends_ms = True, None

    def take_unseen_as_past(self) -> None:
        """Since it may have left, the signal has cleared for another, or the route has changed."""
        self.expected = tuple([(t[0], t[1], PAST) if t[2] == UNSEEN else t for t in self.expected])

    def waiting(self, route: int) -> Expected | None:
        """The route's train, if it has not been seen to pass its signal."""
        for train in self.expected:
            if train[0] == route and train[2] != PAST:
                return train
        return None

    def past(self, direction: int, place: int = PAST) -> Expected | None:
        """A train that no signal holds any more. One that nobody invited comes last."""
        found = [train for train in self.expected if train[1:] == (direction, place)]
        return min(found) if found else None

    def leaving(self, direction: int) -> int:
        return self.leaving_up if direction == UP else self.leaving_down

    def set_leaving(self, direction: int, count: int) -> None:
        count = min(max(count, 0), _MOST_EXPECTED)
        if direction == UP:
            self.leaving_up = count
        else:
            self.leaving_down = count

    def allow(self, until_ms: int) -> None:
        """A train has set out, and may take until then to reach the road."""
        if self.under_way_ms is None or until_ms > self.under_way_ms:
            self.under_way_ms = until_ms
