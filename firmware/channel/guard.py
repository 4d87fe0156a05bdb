"""The guard: can a vehicle reach an open road?

Both channels run the same rules, so a mistake in those is common to both. The guard shares no
code and no state with them. It reads the counting points' own totals, the station's sections, the
signal that this channel lets clear, and whether the road is closing. All it can do is trip, which
closes the road with napaka until a reset.

Wherever it has a choice, it believes that a move is lawful. So it is silent while the rules are
right, and it is no stricter than they are.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from npr.firmware.layout import layout_of

if TYPE_CHECKING:
    from npr.firmware.detection.axles import Point
    from npr.firmware.signals import Image

_WAYS = {"up": 1, "down": -1}
_SHORTEST_PASSAGE_MS = 1500  # a report of the train may take this long
_MARGIN_MS = 1000


class Guard:
    def __init__(self, image: Image, points: dict[str, Point]) -> None:
        crossing = self._crossing = image["crossing"]
        self._placed = layout_of(crossing)
        self._reported_names: list[str] = image["reported_sections"]
        passage = crossing["passage"]
        tails = passage["over_road"] + passage["behind_up"] + passage["behind_down"]
        self._needs_station = any(name in self._reported_names for name in tails)
        self._points = points
        self._advance_ms: int = crossing.get("advance_ms", 0)
        self._totals = dict.fromkeys(points, (0, 0))
        self._occupied: set[str] = set()
        self._reported = 0
        self._proceeding: Image | None = None  # the rule of the signal that may show proceed
        self._invited: dict[str, int] = {}  # the section beyond a signal put back, and until when
        self.start_afresh(0)

    def start_afresh(self, leaving: int, reported: int | None = None) -> None:
        """The counted sections are empty, and what the station shows has crossed already."""
        self.tripped = False
        self.due_ms: int | None = None  # the reds, for a train that is coming
        self.leaving = leaving  # trains that have crossed and not shown again; negative for down
        self._axles = {section["name"]: 0 for section in self._crossing["sections"]}
        self._occupied = set()
        self._reported = self._reported if reported is None else reported
        self._take_reported(self._reported)
        self._coming: set[str] = set()  # sections that hold a vehicle which may reach the road
        self._unseen = {1: 0, -1: 0}  # trains that are coming where nothing shows them, by way
        self._passing = self._passing_since_ms = 0

    def look(self, now_ms: int, reported: int | None, route: int, *, warned: bool) -> None:
        """`reported` is None without the station. `route` may show proceed, unless it is 0."""
        counted = self._count()
        entered = [] if reported is None else self._take_reported(reported)
        self._coming &= self._occupied
        self._follow_passage(now_ms, counted, heard=reported is not None)
        for name, way in _WAYS.items() if reported is not None else ():
            self._follow_zone(now_ms, self._placed["zones"][name], way, entered)
        self._follow_signals(now_ms, route)
        on_road = self._any(self._crossing["passage"]["over_road"]) or self._tail_on_road()
        if warned or not self._coming:
            self.due_ms = None
        elif self.due_ms is None:
            self.due_ms = now_ms + self._advance_ms
        overdue = self.due_ms is not None and now_ms >= self.due_ms
        if not warned and (on_road or overdue or self._unseen[1] or self._unseen[-1]):
            self.tripped = True

    def _count(self) -> dict[str, tuple[int, int]]:
        """The axles up and down at each point that has counted any since the last look."""
        counted = {}
        for name, point in self._points.items():
            up, down = self._totals[name]
            if point.total_up != up or point.total_down != down:
                counted[name] = (point.total_up - up, point.total_down - down)
                self._totals[name] = (point.total_up, point.total_down)
        for section in self._crossing["sections"] if counted else ():
            low, high = counted.get(section["from"], (0, 0)), counted.get(section["to"], (0, 0))
            name = section["name"]
            self._axles[name] += low[0] - low[1] + high[1] - high[0]
            (self._occupied.add if self._axles[name] > 0 else self._occupied.discard)(name)
            for rule in self._crossing["rules"]:
                if rule["rule"] == "approach" and rule["section"] == name:
                    towards = 0 if rule["direction"] == "up" else 1
                    if low[towards] or high[towards]:
                        self._coming.add(name)
        return counted

    def _take_reported(self, reported: int) -> list[str]:
        entered = []
        for number, name in enumerate(self._reported_names if reported or self._reported else ()):
            if not reported >> number & 1:
                self._occupied.discard(name)
            elif name not in self._occupied:
                self._occupied.add(name)
                entered.append(name)
        self._reported = reported
        return entered

    def _follow_passage(
        self, now_ms: int, counted: dict[str, tuple[int, int]], *, heard: bool
    ) -> None:
        at_road = [counted[name] for name in self._crossing["passage"]["points"] if name in counted]
        if at_road and not self._passing:
            way = self._passing = 1 if sum([up - down for up, down in at_road]) > 0 else -1
            self._passing_since_ms = now_ms
            self._unseen[way] = max(0, self._unseen[way] - 1)
            self.leaving = way * min(max(0, self.leaving * way) + 1, 100)
            self._invited = {}
        if self._passing and not self._tail_on_road():
            waited = heard and now_ms - self._passing_since_ms >= _SHORTEST_PASSAGE_MS
            if waited or not self._needs_station:
                self._passing = 0

    def _follow_zone(self, now_ms: int, zone: Image, way: int, entered: list[str]) -> None:
        running_on = self.leaving * way < 0
        for name in entered:
            if name not in zone["sections"]:
                continue
            signal = self._signal(self._proceeding) if self._proceeding else None
            invited = (signal and name in signal["beyond"]) or now_ms < self._invited.pop(name, 0)
            if running_on and not (invited and zone["gap"]):
                self.leaving += way * (name in zone["entrances"] and self.leaving != 0)
            elif invited or (zone["alarm"] and name not in zone["held"]):
                self._unseen[way] += zone["gap"] and name in zone["entrances"]
                if zone["alarm"] or not zone["gap"]:
                    self._coming.add(name)
        if self.leaving * way < 0 and not (zone["gap"] or self._passing):
            inner = [name for name in zone["sections"] if name not in zone["entrances"]]
            self.leaving *= self._any(inner)

    def _follow_signals(self, now_ms: int, route: int) -> None:
        rule = self._proceeding
        if route != (rule["route_number"] if rule else 0):
            if rule:
                signal = self._signal(rule)
                for name in set(signal["beyond"]) - self._occupied:
                    stops_ms = min(signal["watch_ms"], self._placed["stopping_ms"])
                    self._invited[name] = now_ms + stops_ms - _MARGIN_MS
            rules = [each for each in self._crossing["rules"] if each.get("route_number") == route]
            rule = self._proceeding = rules[0] if rules else None
        if rule is None:
            return
        kind, way = rule["rule"], _WAYS[rule["direction"]]
        if kind == "counted_entry" and rule["section"] in self._occupied:
            self._coming.add(rule["section"])
        elif kind == "held_exit" or (
            kind == "running_entry" and self._any(rule["nearer"] + [rule["section"]])
        ):
            self._unseen[way] = max(self._unseen[way], 1)

    def _signal(self, rule: Image) -> Image:
        return self._placed["signals"][str(rule["route_number"])]  # type: ignore[no-any-return]

    def _tail_on_road(self) -> bool:
        passage = self._crossing["passage"]
        behind = passage["behind_up" if self._passing > 0 else "behind_down"]
        return bool(self._passing) and (self._any(passage["over_road"]) or self._any(behind))

    def _any(self, sections: list[str]) -> bool:
        return not self._occupied.isdisjoint(sections)
