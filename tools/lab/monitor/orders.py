"""What the operators had ordered, from the commands that were accepted."""

import math
from typing import NamedTuple

from npr.tools.files.site.model import Crossing
from npr.tools.files.site.rules import EmergencyOpen
from npr.tools.lab.monitor.equipment import Equipment
from npr.tools.lab.monitor.history import History, Span, Spans, next_after, until
from npr.tools.lab.monitor.layout import Layout
from npr.tools.lab.monitor.limits import OVERRUN_S, REACTION_S, VERDICT_S
from npr.tools.lab.monitor.trains import Trains, Way

WORKS_MODES = ("traffic_rest", "exclusion")
_KEY_POSITIONS = ("local_close", "local_release")


class Order(NamedTuple):
    given: Spans  # from its verdict until the crossing can have heard of its end
    binding: Spans  # from when the crossing can have heard of it until its end is asked for

    @property
    def possible(self) -> Spans:
        """While it may be acting."""
        return self.given.moved(-VERDICT_S, REACTION_S)


class Orders:
    def __init__(
        self,
        crossing: Crossing,
        history: History,
        layout: Layout,
        equipment: Equipment,
        trains: Trains,
    ) -> None:
        self._history, self._equipment = history, equipment
        self.resets_s = history.accepted("reset")
        self.close = self._standing("close", "release")
        # A train that is on the road as the order is given may be the one that it meant.
        occupied = history.when("road_occupied").moved(0, VERDICT_S)
        awaited = Spans(span for span in trains.awaited if not occupied.at(span.start_s))
        self.for_train = Order(self._still_awaited(trains), self._binding(awaited))
        self.modes = {mode: self._standing(mode, mode) for mode in WORKS_MODES}
        self.works = self.modes["traffic_rest"].possible | self.modes["exclusion"].possible
        openings = Spans()
        for rule in crossing.rules:
            if isinstance(rule, EmergencyOpen):
                openings = self._openings(rule.limit_s, _detections_s(layout, equipment, trains))
        # The crossing may end an opening for reasons of its own, so one never binds it.
        self.modes["emergency_open"] = Order(openings, Spans())

    def _still_awaited(self, trains: Trains) -> Spans:
        """A `close_for_train` has to stand until a train has come that can be no other."""
        spans = []
        ordered_at_s = self._history.unrefused("close_for_train")
        crossed = (way for way in trains.arrivals if ordered_at_s and way.left_s <= way.until_s)
        apart = [way for way in crossed if not trains.runs_with_another(way)]
        for ordered_s in ordered_at_s:
            end_s = next_after(self.resets_s, ordered_s)
            its = (way for way in apart if way.arrived_s < end_s and self._is_its(way, ordered_s))
            if way := min(its, key=lambda each: each.arrived_s, default=None):
                apart.remove(way)  # one train ends one order
                end_s = way.arrived_s
            spans.append(Span(ordered_s, end_s))
        return Spans(spans)

    def _is_its(self, way: Way, ordered_s: float) -> bool:
        """Not if it was past its signal or at the road by then, or may have been unable to stop."""
        if way.by_signal or min(way.signal_s, way.arrived_s - REACTION_S) <= ordered_s:
            return False
        shown = (each for each in way.sightings if each.unheld and each.detector.kind == "section")
        if any(each.time_s <= ordered_s for each in shown):  # as after turning back
            return False
        proceed = self._history.when(f"signal.{way.ignored}", "proceed")
        return not proceed.touches(way.signal_s - OVERRUN_S, way.signal_s)

    def _once_heard(self, times_s: list[float]) -> list[float]:
        steady = self._equipment.all_heard.moved(0, -REACTION_S)
        return [steady.first_from(time_s) for time_s in times_s]

    def _standing(self, on: str, off: str) -> Order:
        history, ending = self._history, {"on": False} if on == off else {}
        perhaps = until(history.unrefused(on, on=True), history.accepted(off, **ending))
        given = Spans(Span(on_s, *self._once_heard([off_s])) for on_s, off_s in perhaps)
        offs_s = history.unrefused(off, **ending)
        ordered = [
            Span(on_s, min(next_after(offs_s, on_s), self._lapses_s(on_s) if ending else math.inf))
            for on_s in history.accepted(on, on=True)
        ]
        return Order(given, self._binding(Spans(ordered)))

    def _lapses_s(self, on_s: float) -> float:
        """A mode hides trains, so it must not outlive the restart of every unit that knew of it."""
        restarted_s = self._equipment.station_stopped.first_from(on_s)
        return (~self._equipment.any_live).first_from(restarted_s)

    def _binding(self, ordered: Spans) -> Spans:
        steady = self._equipment.heard.moved(0, -REACTION_S)
        heard = (Span(steady.first_from(on_s), off_s) for on_s, off_s in ordered)
        return Spans(span for span in heard if span[0] < span[1]).moved(REACTION_S, -VERDICT_S)

    def _openings(self, limit_s: float, detections_s: list[float]) -> Spans:
        accepted = self._history.accepted
        ends_s = detections_s + accepted(*_KEY_POSITIONS)
        ends_s += accepted("local_emergency_open", on=False)
        ends_s += self._once_heard(accepted("close", "close_for_train"))
        ends_s += self._once_heard(accepted("emergency_open", on=False))
        ends_s.sort()
        # A key that is left in that position opens the road once.
        key_turned = until(
            accepted("local_emergency_open", on=True),
            accepted(*_KEY_POSITIONS) + accepted("local_emergency_open", on=False),
        )
        starts_s = self._history.unrefused("emergency_open", on=True)
        starts_s += [span.start_s for span in key_turned]
        return Spans(Span(t, min(t + limit_s, next_after(ends_s, t))) for t in starts_s)


def _detections_s(layout: Layout, equipment: Equipment, trains: Trains) -> list[float]:
    sections = [each for name, each in layout.sections.items() if name in layout.own_sections]
    times_s: list[float] = []
    for detector in (*layout.points.values(), *sections):
        works = equipment.works(detector)
        for entered_s, left_s in Spans(span for _, span in trains.visits(*detector[:2])):
            edges_s = (entered_s, left_s) if detector.kind == "point" else (entered_s,)
            times_s += filter(works.at, edges_s)
    return times_s
