"""Trains that have crossed, and run on through the sections of one side.

A section shows no direction, so each would otherwise be taken for a train that is coming.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from npr.firmware.faults import UNINVITED

if TYPE_CHECKING:
    from npr.firmware.accounts.trains import Trains
    from npr.firmware.rules.facts import Facts
    from npr.firmware.rules.passage import Passage
    from npr.firmware.rules.routes import RouteRule
    from npr.firmware.signals import Image

# One may never show again, as where it runs into an undetected siding. It explains an occupied
# section for this long, and then that is a train coming.
LEAVING_MS = 15 * 60_000
_SWAP_MS = 15_000  # in which one train may leave a section, and another come the other way


class Leaving:
    def __init__(
        self, direction: int, placed: Image, passage: Passage, facts: Facts, trains: Trains
    ) -> None:
        """`direction` is that of these trains, and `placed` is their side's zone in the layout."""
        self._direction, self._gap = direction, placed["gap"]
        self._sections = facts.sections(placed["sections"])
        self._entrances = facts.sections(placed["entrances"])
        self._inner = self._sections & ~self._entrances
        self._passage, self._facts, self._trains = passage, facts, trains

    def takes(self, section: int, passed: list[RouteRule]) -> bool:
        """Whether a section that has just become occupied, beyond these signals, shows one."""
        trains = self._trains
        count = trains.leaving(self._direction)
        taken = bool(count) and self._may_be(section, passed)
        # The line is single, so none is still leaving when a train sets out across a gap.
        if section & self._entrances and (taken or self._gap):
            trains.set_leaving(self._direction, count - 1 if taken else 0)
        if taken:
            trains.outbound |= section
        return taken

    def update(self, *, hidden: bool, alarm: bool) -> None:
        """`hidden`: the station has been lost for so long that a train could cross an entrance."""
        if self._facts.unheard_for(_SWAP_MS):
            self._forget(alarm=alarm)
        if self._trains.leaving(self._direction):
            self._follow(hidden=hidden)

    def _may_be(self, section: int, passed: list[RouteRule]) -> bool:
        if self._gap:  # it cannot be told which of two trains this is, so it is the one coming
            return not any(rule.invites for rule in passed)
        shown = section | self._trains.reported | self._facts.vacated
        skipped = self._inner and not shown & self._inner
        return not (skipped and self._passage.in_full_view)

    def _follow(self, *, hidden: bool) -> None:
        facts, trains = self._facts, self._trains
        # The last of them may have run into an entrance that was occupied already.
        if self._gap or facts.vacated & self._entrances or not facts.station_heard:
            trains.leaving_in_view = False
        if trains.leaving_ends_ms is None and not trains.leaving_in_view:
            trains.leaving_ends_ms = facts.clock.now_ms + LEAVING_MS
        if hidden:
            facts.doubt_the_track()  # it may have gone unseen, or still be in the gap
        overdue = trains.leaving_ends_ms is not None and facts.clock.reached(trains.leaving_ends_ms)
        if hidden or overdue or not (self._gap or trains.passing or trains.reported & self._inner):
            trains.set_leaving(self._direction, 0)
            trains.leaving_ends_ms = None

    def _forget(self, *, alarm: bool) -> None:
        """Whatever the station shows here when it is back may be a train coming."""
        trains = self._trains
        left = trains.outbound & self._sections
        if self._gap:
            trains.reported &= ~left  # so that it enters afresh
        elif left and alarm:
            self._facts.defects.incidents |= UNINVITED
        trains.outbound &= ~left
        trains.set_leaving(self._direction, 0)
