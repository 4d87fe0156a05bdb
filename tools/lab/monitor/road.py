"""What a road user saw."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from npr.tools.files.site.model import Crossing
from npr.tools.lab.monitor.equipment import Equipment
from npr.tools.lab.monitor.history import History, Span, Spans, all_of, any_of
from npr.tools.lab.monitor.limits import FLASH_GAP_S, REACTION_S, WARNING_ALLOWANCE_S


class Passage(NamedTuple):
    """One occupation of the road, with what was measured for it."""

    crossing: str
    arrived_s: float
    left_s: float | None
    warning_from_s: float | None  # None if the reds were not on at every road signal
    booms_down_s: float | None

    @property
    def warning_s(self) -> float:
        return 0 if self.warning_from_s is None else self.arrived_s - self.warning_from_s


class Road:
    def __init__(
        self, crossing: Crossing, history: History, equipment: Equipment, jitter_s: float
    ) -> None:
        self._crossing, self._history = crossing, history
        self.least_warning_s = crossing.secured_s - WARNING_ALLOWANCE_S - jitter_s
        gap_s = FLASH_GAP_S + jitter_s
        lit = {
            name: history.when(f"red.{name}.left") | history.when(f"red.{name}.right")
            for name in crossing.road_signals
        }
        self.red_lit = any_of(lit.values())
        self.any_red = Spans(self.red_lit, gap_s)
        # A road signal warns while the warning runs, and it takes part.
        self.running = Spans([*self.any_red, *history.when("bell")], gap_s)
        self.warned_by = {
            name: self.running & Spans(spans, gap_s).moved(-gap_s, gap_s)
            for name, spans in lit.items()
        }
        self.warned = all_of(self.warned_by.values())
        self.barred_by = {
            name: history.when(f"boom.{name}", "down") & ~equipment.when("boom_broken", name)
            for name in crossing.booms
        }
        self.barred = all_of(self.barred_by.values())
        # From a turn of its crank until that is taken out, a boom obeys the hand and gravity.
        self.by_hand = {
            name: Spans(
                Span(turned_s, crank_in.end_s)
                for turned_s in history.accepted("crank_up", "crank_down", boom=name)
                if (crank_in := equipment.when("crank", name).last_from(turned_s))
            )
            for name in crossing.booms
        }
        self._obstructed = equipment.during(*equipment.obstacles()).moved(0, REACTION_S)
        self.occupied = history.when("road_occupied")
        self.passages = [self._measure(*span) for span in self.occupied]

    def any_boom(self, *states: str) -> Spans:
        return any_of(self._history.when(f"boom.{name}", *states) for name in self._crossing.booms)

    def driven(self, state: str, booms: Iterable[str] | None = None) -> Spans:
        """While a boom moves so that no hand has moved. Rising to let a vehicle out is left out."""
        moves = []
        for name in self._crossing.booms if booms is None else booms:
            spans = self._history.when(f"boom.{name}", state) & ~self.by_hand[name]
            if state == "raising" and name in self._crossing.exit_booms:
                spans = Spans(span for span in spans if not self._obstructed.at(span.start_s))
            moves.append(spans)
        return any_of(moves)

    def cranked(self, name: str, state: str) -> Spans:
        return self._history.when(f"boom.{name}", state) & self.by_hand[name]

    def _measure(self, arrived_s: float, left_s: float) -> Passage:
        warned, barred = self.warned.at(arrived_s), self.barred.at(arrived_s)
        return Passage(
            self._crossing.name,
            arrived_s,
            left_s if left_s < math.inf else None,
            warned.start_s if warned else None,
            barred.start_s if barred and self._crossing.booms else None,
        )
