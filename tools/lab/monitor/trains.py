"""Each train's ways towards one crossing: what invited it, and which detectors it passed."""

import math
from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from npr.tools.lab.monitor.history import History, Span, Spans, next_after
from npr.tools.lab.monitor.layout import Detector, Layout


class Sighting(NamedTuple):
    """A train coming onto a detector, or its last axle passing a point."""

    time_s: float
    detector: Detector
    first: bool  # its front, and not its last axle
    unheld: bool  # neither a signal nor a strike-in point lay between there and the road


@dataclass
class Way:
    """From a train's appearing or reversing, with the road ahead, to its next reversal."""

    number: int
    direction: str
    from_s: float
    misdeed: str | None  # why it has no right to the whole warning
    invited: bool = False  # by a signal or a strike-in point
    by_signal: bool = False
    overran: bool = False  # its signal, which was put back too late for it
    ignored: str | None = None  # the signal that it passed at stop, with room to halt
    signal_s: float = math.inf  # when it last passed a signal
    due_s: float = 0  # if it arrives before then, it was under way ever since it was invited
    ordered_s: float | None = None  # when the `close_for_train` that it follows was accepted
    arrived_s: float = math.inf
    left_s: float = math.inf
    until_s: float = math.inf
    sightings: list[Sighting] = field(default_factory=list)


class Trains:
    def __init__(self, history: History, layout: Layout, crossing: str) -> None:
        self.ways: list[Way] = []
        self._layout, self._crossing = layout, crossing
        self._latest: dict[int, Way] = {}
        self._tracks: dict[int, str | None] = {}
        self._visits: dict[tuple[str, str], list[tuple[int, Span]]] = defaultdict(list)
        self._inside: dict[tuple[int, str, str], float] = {}
        for time_s, move in history.series("movement"):
            self._follow(time_s, move)
        for (number, kind, place), since_s in self._inside.items():
            self._visits[kind, place].append((number, Span(since_s, math.inf)))
        self.arrivals = sorted(
            (way for way in self.ways if way.arrived_s < math.inf), key=lambda way: way.arrived_s
        )
        self._match_orders(history)

    def visits(self, kind: str, place: str) -> list[tuple[int, Span]]:
        """Each train's number, and when it was there."""
        return sorted(self._visits[kind, place], key=lambda visit: visit[1])

    def when_at(self, kind: str, place: str, number: int) -> Spans:
        return Spans(span for each, span in self._visits[kind, place] if each == number)

    def runs_with_another(self, way: Way) -> bool:
        """It shared an approach with one, or past its signal ran into a section that one was in."""
        if self._layout.strike_ins and any(
            other.number != way.number
            and other.direction == way.direction
            and other.sightings[0].time_s < way.left_s
            and way.sightings[0].time_s < other.left_s
            for other in self.ways
            if other.sightings and way.sightings
        ):
            return True
        beyond = (
            each
            for each in way.sightings
            if each.detector.kind == "section" and way.signal_s <= each.time_s <= way.arrived_s
        )
        first = next(beyond, None)
        return first is not None and any(
            number != way.number and span.start_s < first.time_s < span.end_s
            for number, span in self._visits["section", first.detector.name]
        )

    def last_arrived(self, time_s: float) -> Way | None:
        return next((way for way in reversed(self.arrivals) if way.arrived_s <= time_s), None)

    def next_arrival(self, number: int, time_s: float) -> Way | None:
        ways = (way for way in self.arrivals if way.number == number and way.arrived_s >= time_s)
        return next(ways, None)

    def _follow(self, time_s: float, move: dict[str, Any]) -> None:
        number, did, kind, place = move["number"], move["did"], move["kind"], move["place"]
        if kind == "line":
            self._set_off(time_s, move)
            return
        if did == "entered":
            self._inside[number, kind, place] = time_s
        elif did == "left":
            since_s = self._inside.pop((number, kind, place))
            self._visits[kind, place].append((number, Span(since_s, time_s)))
        if way := self._latest.get(number):
            self._advance(way, time_s, did, kind, place)

    def _set_off(self, time_s: float, move: dict[str, Any]) -> None:
        number, km, direction = move["number"], move["front_km"], move["direction"]
        self._tracks[number] = move["place"]
        before = self._latest.get(number)
        if before:
            before.until_s = min(before.until_s, time_s)
        # One that is put down on the road arrives at once.
        on_road = move["did"] == "appeared" and self._layout.road_ahead(move["tail_km"], direction)
        if not (self._layout.road_ahead(km, direction) or on_road):
            return
        shown_km = move["tail_km"] if move["did"] == "reversed" else km  # its front until then
        misdeed = f"train {number} {move['did']} at km {shown_km:.3f}"
        way = Way(number, direction, time_s, misdeed)
        # Setting back before it has crossed, and coming on again, takes no invitation away.
        if before and before.invited and before.left_s > before.until_s:
            way.invited, way.by_signal, way.misdeed = True, before.by_signal, before.misdeed
        self._latest[number] = way
        self.ways.append(way)

    def _advance(self, way: Way, time_s: float, did: str, kind: str, place: str) -> None:
        layout = self._layout
        if (kind, place) == ("road", self._crossing):
            if did == "entered":
                way.arrived_s = min(way.arrived_s, time_s)
            elif way.arrived_s < math.inf:
                way.left_s = min(way.left_s, time_s)
        elif way.until_s < math.inf:
            return
        elif detector := layout.detector(kind, place):
            if did == "entered" or kind == "point":
                self._sight(way, time_s, detector, first=did == "entered")
        elif way.arrived_s < math.inf:
            return
        elif kind == "signal" and any(signal.name == place for signal in layout.signals):
            self._pass_signal(way, time_s, did, place)
        elif did == "appeared in" and place in layout.own_sections:
            way.misdeed = f"train {way.number} appeared in {place}"

    def _sight(self, way: Way, time_s: float, detector: Detector, *, first: bool) -> None:
        layout, direction = self._layout, way.direction
        strike_in = detector.kind == "point" and (direction, detector.name) in layout.strike_ins
        if strike_in and first and time_s > way.from_s:
            way.invited, way.misdeed = True, None
            way.due_s = max(way.due_s, time_s + layout.run_s(detector))
        held = layout.signals_ahead(detector, direction, self._tracks[way.number])
        unheld = strike_in or not (held or layout.strike_in_ahead(detector, direction))
        way.sightings.append(Sighting(time_s, detector, first, unheld))

    def _pass_signal(self, way: Way, time_s: float, did: str, signal: str) -> None:
        way.invited = way.by_signal = did != "ignored"
        way.signal_s, way.overran = time_s, did == "overran"
        if way.invited:
            way.due_s = time_s + self._layout.crawl_s(signal)
        if did == "ignored":
            way.ignored = signal
            way.misdeed = f"train {way.number} ignored {signal}"
        elif "appeared in" not in (way.misdeed or ""):  # no signal can mend a count
            way.misdeed = None

    def _match_orders(self, history: History) -> None:
        """A `close_for_train` is for the next train that has no signal's invitation."""
        resets_s = history.accepted("reset")
        self.awaited: list[Span] = []
        unsignalled = [way for way in self.ways if not way.by_signal]
        unsignalled.sort(key=lambda way: way.arrived_s)
        for ordered_s in history.accepted("close_for_train"):
            end_s = next_after(resets_s, ordered_s)
            for way in (each for each in unsignalled if each.ordered_s is None):
                if ordered_s < min(way.arrived_s, way.until_s) and way.from_s < end_s:
                    if way.arrived_s <= end_s:
                        way.ordered_s = ordered_s
                    end_s = min(end_s, way.arrived_s)
                    if end_s < math.inf:
                        break
            self.awaited.append(Span(ordered_s, end_s))
