"""An outside interlocking that demands the warning itself, by a cable each way.

Its hold timer runs from its demand, so each proves the other: a timer that runs out with no demand
shows a welded relay, and a demand that outlasts the timer shows a failed timer.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from npr.firmware.channel.fittings.fitting import Fitting
from npr.firmware.channel.warning import CLOSING
from npr.firmware.clock import OnDelay

if TYPE_CHECKING:
    from npr.firmware.channel.judge import Judge
    from npr.firmware.rules.facts import Facts
    from npr.firmware.signals import Image

_HEALTHY, _CONFIRMED = 1, 2
_NO_DEMAND, _TIMING = 1, 2  # the inputs of the first cable, which the second's follow
_TOLERANCE_MS = 1000  # of a timer, and of two contacts that move together
_ROUTE_LATE_MS = 2000  # the route comes by the station's line, and the demand by its own cable


class Cables(Fitting):
    def __init__(self, settings: Image, crossing: Image, judge: Judge) -> None:
        super().__init__(settings, crossing, judge)
        self._proofs = [_Proof(n, each, judge.facts) for n, each in enumerate(crossing["cables"])]

    def look(self) -> None:
        self._judge.facts.demanded = bool(self.inputs.low & (_NO_DEMAND | _NO_DEMAND << 2))

    def list_faults(self, faults: dict[str, int]) -> None:
        watching = self._judge.duty.serving and self._judge.inputs.trusted
        faults["demand_cable"] = 0
        for number, proof in enumerate(self._proofs):
            faults["demand_cable"] |= proof.update(self.inputs.high >> 2 * number, watching)

    def _levels(self) -> int:
        judge = self._judge
        healthy = judge.duty.serving and not (judge.napaka or judge.facts.order.napaka)
        confirmed = judge.sequence.state in CLOSING and judge.feedback.lamps.proved
        return _HEALTHY * healthy | _CONFIRMED * confirmed


class _Proof:
    def __init__(self, number: int, settings: Image, facts: Facts) -> None:
        clock, hold_ms = facts.clock, settings["hold_ms"]
        self._bit = 1 << number
        self._routes: list[int] = settings["routes"]
        self._facts = facts
        self._saw_it_begin = self._timing = False
        self._due = OnDelay(clock, hold_ms - _TOLERANCE_MS)
        self._overdue = OnDelay(clock, hold_ms + _TOLERANCE_MS)
        self._wrong = OnDelay(clock, _TOLERANCE_MS)
        self._needless = OnDelay(clock, _ROUTE_LATE_MS)

    def update(self, contacts: int, watching: bool) -> int:
        """Its bit, if it has failed or demands the warning for no route."""
        facts, defects, bit = self._facts, self._facts.defects, self._bit
        demanded, timing = not contacts & _NO_DEMAND, bool(contacts & _TIMING)
        self._saw_it_begin = watching and (self._saw_it_begin or not demanded)
        due, overdue = self._due(demanded), self._overdue(demanded)
        if self._wrong(self._saw_it_begin and (overdue if timing else not due)):
            defects.cables |= bit
        elif self._saw_it_begin and due and not overdue and self._timing and not timing:
            defects.cables &= ~bit
        self._timing = timing
        routed = facts.order.route in self._routes or not facts.station_heard
        # The next route waits at the station while the last train is in its own.
        waiting = facts.trains.expected or facts.trains.passing or facts.trains.outbound
        return bit if self._needless(demanded and not (routed or waiting)) else defects.cables & bit
