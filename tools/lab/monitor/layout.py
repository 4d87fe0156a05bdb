"""Where a crossing's detectors lie, and what stands between each and the road."""

from typing import NamedTuple

from npr.tools.files.site.model import Crossing, Signal, Site
from npr.tools.files.site.rules import Approach, Direction, Hold
from npr.tools.lab.monitor.limits import CRAWL_KMH

_SAME_PLACE_KM = 0.001


class Detector(NamedTuple):
    kind: str  # "point", or a "section" that the station reports
    name: str
    low_km: float
    high_km: float
    tracks: tuple[str, ...] = ()


class Layout:
    def __init__(self, site: Site, crossing: Crossing) -> None:
        self._site, self._crossing = site, crossing
        self.signals = [each for each in site.signals if crossing in site.covered_by(each)]
        self.points = {
            each.name: Detector("point", each.name, each.km, each.km, _lines(each.track))
            for each in map(site.point, site.points_of(crossing))
        }
        self.sections = {
            each.name: Detector("section", each.name, *site.span_km(each), each.tracks)
            for each in site.reported_sections
        }
        self.own_sections = [section.name for section in site.sections_of(crossing)]
        self.strike_ins: list[tuple[Direction, str]] = []  # where trains announce themselves
        self.outer_points: list[tuple[Direction, str]] = []  # where they hold a warning
        for rule in crossing.rules:
            if isinstance(rule, Approach | Hold):
                ends = sorted(site.section(rule.section).points, key=site.point_km)
                firsts = self.strike_ins if isinstance(rule, Approach) else self.outer_points
                firsts.append((rule.direction, ends[0 if rule.direction == "up" else -1]))

    def detector(self, kind: str, name: str) -> Detector | None:
        return {"point": self.points, "section": self.sections}.get(kind, {}).get(name)

    def at_road(self, detector: Detector) -> bool:
        passage = self._crossing.passage
        return detector.name in (passage.points if detector.kind == "point" else passage.over_road)

    def road_ahead(self, front_km: float, direction: str) -> bool:
        sign = _sign(direction)
        edge_km = self._crossing.km - sign * self._crossing.width_m / 2000
        return (edge_km - front_km) * sign > 0

    def signals_ahead(self, detector: Detector, direction: str, track: str | None) -> list[Signal]:
        """Those that can hold from the road whatever the detector shows."""
        return [
            signal
            for signal in self.signals
            if signal.direction == direction and signal.track in (None, track)
            if self._lies_ahead(signal.km, detector, direction)
        ]

    def strike_in_ahead(self, detector: Detector, direction: str) -> bool:
        return any(
            way == direction and self._lies_ahead(self.points[name].low_km, detector, direction)
            for way, name in self.strike_ins
            if detector.kind != "point" or self.points[name].tracks == detector.tracks
        )

    def crawl_s(self, signal: str) -> float:
        return abs(self._site.signal(signal).km - self._crossing.km) / CRAWL_KMH * 3600

    def run_s(self, point: Detector) -> float:
        """To the road, at line speed."""
        return abs(point.low_km - self._crossing.km) / self._site.line_speed_kmh * 3600

    def way_to_road(self, detector: Detector) -> str:
        return "up" if detector.low_km < self._crossing.km else "down"

    def _lies_ahead(self, km: float, detector: Detector, direction: str) -> bool:
        end_km = detector.high_km if direction == "up" else detector.low_km
        sign = _sign(direction)
        return (km - end_km) * sign >= -_SAME_PLACE_KM and (self._crossing.km - km) * sign > 0


def _lines(track: str | None) -> tuple[str, ...]:
    return (track,) if track else ()


def _sign(direction: str) -> int:
    return 1 if direction == "up" else -1
