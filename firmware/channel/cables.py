"""The proof of an outside interlocking that demands the warning itself, by a cable each way.

Its hold timer runs from its demand, so each proves the other: a timer that runs out with no demand
shows a welded relay, and a demand that outlasts the timer shows a failed timer.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from npr.firmware.clock import OnDelay

if TYPE_CHECKING:
    from npr.firmware.channel.inputs import Inputs
    from npr.firmware.rules.facts import Facts
    from npr.firmware.signals import Image

_TOLERANCE_MS = 1000  # of a timer, and of two contacts that move together
_ROUTE_LATE_MS = 2000  # the route comes by the station's line, and the demand by its own cable


class Cable:
    def __init__(self, number: int, settings: Image, facts: Facts, inputs: Inputs) -> None:
        clock, hold_ms = facts.clock, settings["hold_ms"]
        self._bit = 1 << number
        self._routes: list[int] = settings["routes"]
        self._facts, self._inputs = facts, inputs
        self._saw_it_begin = self._timing = False
        self._due = OnDelay(clock, hold_ms - _TOLERANCE_MS)
        self._overdue = OnDelay(clock, hold_ms + _TOLERANCE_MS)
        self._wrong = OnDelay(clock, _TOLERANCE_MS)
        self._needless = OnDelay(clock, _ROUTE_LATE_MS)

    def prove(self, *, serving: bool) -> int:
        """Its bit, if it has failed or demands the warning for no route."""
        facts, defects, bit = self._facts, self._facts.defects, self._bit
        demanded, timing = self._inputs.no_demand.low & bit, bool(self._inputs.timing.high & bit)
        serving = serving and self._inputs.trusted
        self._saw_it_begin = serving and (self._saw_it_begin or not demanded)
        due, overdue = self._due(demanded), self._overdue(demanded)
        if self._wrong(self._saw_it_begin and (overdue if timing else not due)):
            defects.cables |= bit
        elif self._saw_it_begin and due and not overdue and self._timing and not timing:
            defects.cables &= ~bit
        self._timing = timing
        routed = facts.order.route in self._routes or not facts.station_heard
        return bit if self._needless(demanded and not routed) else defects.cables & bit
