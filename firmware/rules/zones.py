"""One side of the crossing, from its signals to the road: whose train is it that shows there?

Each train that comes in is entered in the account once, and one passage takes one out.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from npr.firmware.accounts.trains import (
    AT_ROAD,
    BY_ORDER,
    DIRECTIONS,
    NEXT_MOVE,
    NOT_INVITED,
    PAST,
    UNSEEN,
    WAITING,
)
from npr.firmware.faults import UNINVITED
from npr.firmware.rules.leaving import Leaving

if TYPE_CHECKING:
    from npr.firmware.accounts.trains import Expected, Trains
    from npr.firmware.rules.facts import Facts
    from npr.firmware.rules.passage import Passage
    from npr.firmware.rules.routes import RouteRule

_LATE_START_MS = 2000  # a line's time-out can take less than this from a train's warning


class Zone:
    def __init__(
        self, name: str, rules: list[RouteRule], passage: Passage, facts: Facts, trains: Trains
    ) -> None:
        self.direction = DIRECTIONS[name]  # of a train that is coming
        placed = facts.layout["zones"][name]
        self._sections = facts.sections(placed["sections"])
        self._entrances = facts.sections(placed["entrances"])
        self._held = facts.sections(placed["held"])
        self._gap: bool = placed["gap"]
        self._always_alarm: bool = placed["alarm"]
        self._slowest_ms: int = placed["slowest_ms"]
        self._fastest_ms: int = placed["fastest_ms"]
        self._hide_ms: int = placed["hide_ms"] or 1  # a round after its signal has gone back
        self._least_warning_ms: int = (
            facts.secured_ms - facts.layout["lead_ms"][name] - _LATE_START_MS
        )
        self._rules = [rule for rule in rules if rule.direction == self.direction]
        self._over_road = passage.over_road
        self._tail = passage.tail_sections[self.direction]
        self._leaving = Leaving(-self.direction, placed, passage, facts, trains)
        self._passage, self._facts, self._trains = passage, facts, trains

    @property
    def _alarm(self) -> bool:
        """Even where vehicles shunt, one that follows a train past its signal is coming."""
        if self._always_alarm or not (self._trains.followed and self._sections):
            return self._always_alarm
        return any(rule.may_be_followed for rule in self._rules)

    @property
    def vehicle_coming(self) -> bool:
        """A section here holds a vehicle that has not crossed."""
        trains = self._trains
        unheld = self._sections & ~self._held
        return self._alarm and bool(trains.reported & unheld & ~trains.outbound)

    @property
    def lets_in(self) -> bool:
        """A train may come to the road from this side without being an alarm."""
        trains = self._trains
        expected = trains.past(self.direction) or NEXT_MOVE in trains.expected
        return bool(expected) or not self._alarm or any(rule.invites for rule in self._rules)

    @property
    def _line_signal_passed(self) -> bool:
        return any(self._trains.let_in & rule.bit for rule in self._rules)

    def update(self) -> None:
        facts, trains, away = self._facts, self._trains, -self.direction
        for rule in self._rules if trains.watched and trains.leaving(away) else ():
            rule.face_arrival()
        if facts.entered & self._sections:
            # Several show at once when the station comes back. Take them as a train meets them.
            first = self._sections & ~self._entrances if trains.leaving(away) else self._entrances
            for entered in (facts.entered & first, facts.entered & self._sections & ~first):
                while entered:
                    self._enter(entered & -entered)
                    entered &= entered - 1
        if facts.entered & self._over_road and not (trains.passing or trains.past(away)):
            # A signal so near the road that its section lies over it.
            passed = [r for r in self._rules if r.beyond & facts.entered & self._over_road]
            if any(rule.invites and rule.demands for rule in passed):
                self._set_out(self._admit(passed))
        if facts.stirred & self._sections and (trains.past(self.direction) or self.vehicle_coming):
            self._allow_run()  # it may have stood until now
        hidden = self._gap and facts.unheard_for(self._hide_ms)
        if self._gap and not facts.station_heard:
            self._lose_sight(hidden=hidden)
        self._leaving.update(hidden=hidden, alarm=self._alarm)

    def arrive(self) -> None:
        """The first axle of a train from this side is at the road."""
        trains = self._trains
        astride, trains.astride, trains.believed = trains.astride, 0, True
        if astride == self.direction:
            # More of the last train, or another too close behind it to tell. So it ends nothing.
            self._facts.defects.incidents |= UNINVITED
            if trains.expected:
                trains.lose_count()
            trains.set_leaving(self.direction, max(1, trains.leaving(self.direction)))
            return
        train = trains.past(self.direction) or trains.past(self.direction, UNSEEN)
        if train:
            trains.end(train)
            if trains.under_way_ms and not (trains.expected or trains.holding or trains.struck_ms):
                # Its section had not failed, so only one that shares it can still be on its way.
                latest_ms = self._facts.clock.now_ms + self._slowest_ms
                trains.under_way_ms = min(trains.under_way_ms, latest_ms)
            for rule in self._rules:
                seen_to_pass = train[2] == PAST and rule.beyond & self._sections
                if rule.route == train[0] and not seen_to_pass:
                    if rule.invites:
                        rule.watch()
                    rule.spend()
            train = (train[0], self.direction, PAST)
            if self._gap and self._is_too_early():
                trains.lose_count()
                self._facts.defects.incidents |= UNINVITED
        else:
            train = self._arrive_unseen()
        trains.on_road = train
        for rule in self._rules:
            rule.count_arrival()
        trains.set_leaving(self.direction, trains.leaving(self.direction) + 1)
        trains.set_leaving(-self.direction, 0)
        trains.leaving_in_view, trains.leaving_ends_ms = True, None

    def look_behind(self, train: Expected | None, *, gone: bool) -> None:
        for rule in self._rules:
            if rule.may_be_followed or (train and rule.route == train[0]):
                rule.look_behind(gone=gone)

    def leave(self, train: Expected | None) -> None:
        """A train from this side has crossed. Others lapse only where none can be coming."""
        facts, trains = self._facts, self._trains
        may_come = [rule.route for rule in self._rules if rule.is_live or rule.invites]
        seen_empty = not (self._gap or trains.reported & self._sections or facts.defects.missed)
        for each in trains.expected:
            held = each[2] == WAITING and each[0] not in may_come
            went_back = each[2] == PAST and each[0] != BY_ORDER and seen_empty
            if each[1] == self.direction and (held or went_back):
                trains.end(each)
        if self.vehicle_coming and not trains.past(self.direction):
            trains.expect((NOT_INVITED, self.direction, PAST))  # it came in under the same section
        set_out = any(each[2] != WAITING or each == NEXT_MOVE for each in trains.expected)
        if self._sections and not set_out:
            trains.under_way_ms = None
        if self._line_signal_passed and not trains.let_in_trains:
            behind_it = any(facts.occupied & rule.beyond for rule in self._rules)
            trains.let_in, trains.let_in_trains = (trains.let_in, 1) if behind_it else (0, 0)
        self.look_behind(train, gone=True)

    def back_out(self, train: Expected | None) -> None:
        trains = self._trains
        trains.set_leaving(self.direction, trains.leaving(self.direction) - 1)
        trains.let_in_trains += self._line_signal_passed
        if train and train[2] != AT_ROAD:
            trains.expect(train)

    def _is_too_early(self) -> bool:
        """For the train at the road to be the one that has just been taken out of the account."""
        facts, trains = self._facts, self._trains
        was_last = not trains.past(self.direction)
        soon = was_last and facts.clock.now_ms < trains.soonest_ms
        return soon or not facts.warned_for(self._least_warning_ms)

    def _enter(self, section: int) -> None:
        trains = self._trains
        passed = [rule for rule in self._rules if rule.beyond == section]
        if self._leaving.takes(section, passed):
            return
        under_tail = trains.passing == self.direction and section & self._tail
        if under_tail and not self._passage.in_full_view:
            return  # a late report of the passing train
        if not section & self._entrances:
            if trains.past(self.direction):
                return
            # One that had crossed, and has turned back, has passed no signal.
            passed = [] if trains.outbound & self._entrances else self._rules
            if NEXT_MOVE not in trains.expected:
                self._facts.doubt_the_track()  # the sections before it did not show it
        elif self._gap and any(not rule.WATCH_KEEPS_CLOSED for rule in passed):
            trains.soonest_ms = self._facts.clock.now_ms + self._least_warning_ms
        self._set_out(self._admit(passed, blame=not section & self._held))

    def _set_out(self, cause: int | None) -> None:
        trains = self._trains
        if cause is not None:
            awaited = any(each[1] == self.direction for each in trains.expected)
            if cause != NOT_INVITED or awaited or any(r.explains_train() for r in self._rules):
                trains.believed = True
            trains.expect((cause, self.direction, PAST))
            # A route's section may have failed, with the train short of its signal.
            self._allow_run(self._facts.layout["stopping_ms"] if cause < BY_ORDER else 0)

    def _allow_run(self, extra_ms: int = 0) -> None:
        # What nobody invited may be a failed section, which must not bar the way out for long.
        run_ms = self._slowest_ms if self._trains.believed else self._fastest_ms
        self._trains.allow(self._facts.clock.now_ms + run_ms + extra_ms)

    def _arrive_unseen(self) -> Expected | None:
        facts, trains = self._facts, self._trains
        turned_back = trains.outbound & self._tail
        passed = [rule for rule in self._rules if rule.claims_arrival() and not turned_back]
        before = trains.expected
        if self._gap:
            facts.defects.suspect |= self._entrances  # it cannot be told which one it came by
        # Without the station, the signal may have cleared and the sections shown anything.
        cause = self._admit(passed, blame=facts.station_heard)
        if cause == BY_ORDER:
            return NEXT_MOVE
        if cause is None:
            return None
        for rule in passed:
            if rule.route == cause and facts.station_heard:
                silent = rule.beyond & self._sections
                facts.defects.missed |= silent
                if silent:
                    rule.watch()  # nothing has put its signal back behind this train
        counted = cause != NOT_INVITED and before == trains.expected
        return (cause, self.direction, AT_ROAD if counted else PAST)

    def _admit(self, passed: list[RouteRule], *, blame: bool = True) -> int | None:
        """A train has passed one of these signals. Use up what invited it, and give that cause."""
        trains = self._trains
        set_rules = [rule for rule in passed if rule.is_set]
        inviting = [rule for rule in set_rules + passed if rule.invites]
        offered = trains.offered
        if inviting and inviting[0].may_be_followed and not (inviting[0].is_set and offered):
            self._facts.defects.incidents |= UNINVITED  # the signal went back behind another
        if any(rule.beyond & self._tail for rule in inviting):
            trains.astride = 0  # its signal has let this one in
        for rule in set_rules + inviting:
            rule.spend()
        if not inviting and NEXT_MOVE in trains.expected:
            # The order is for a train that nothing else accounts for.
            for rule in self._rules:
                if rule.explains_train():
                    return rule.route
            trains.end(NEXT_MOVE)
            return BY_ORDER
        if not inviting and self._alarm and blame:
            return NOT_INVITED
        for rule in inviting + set_rules:
            rule.unwatch()
            waiting = trains.waiting(rule.route)
            # A signal that has cleared again lets in another than the one that may have left.
            if waiting and not (waiting[2] == UNSEEN and offered):
                trains.end(waiting)
            return rule.route
        return None

    def _lose_sight(self, *, hidden: bool) -> None:
        """Without the station. A whole train can be `hidden` by now; a gap between two, at once."""
        trains = self._trains
        for rule in self._rules:
            if not rule.beyond & self._sections or not (hidden or rule.beyond & trains.reported):
                continue
            if rule.invites or rule.may_be_followed:
                trains.lose_count()
            if rule.invites and hidden:
                unseen, waiting = (rule.route, self.direction, UNSEEN), trains.waiting(rule.route)
                if waiting != unseen:
                    if waiting:
                        trains.end(waiting)
                    trains.expect(unseen)
                    trains.believed = True
                    self._allow_run()
