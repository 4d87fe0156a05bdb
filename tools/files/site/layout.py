"""Works out where a crossing's sections and signals lie. `npr.firmware.layout` has the form."""

import math

from npr.firmware.link.link import STATION_PACE_MS
from npr.firmware.signals import Image
from npr.tools.files.site.model import Crossing, Section, Site
from npr.tools.files.site.rules import (
    Approach,
    CountedEntry,
    Direction,
    DistantExit,
    LineSignal,
    RunningEntry,
    SignalRule,
)

BRAKING_M_S2 = 0.5
_REACTION_S = 2
_SLOWEST_M_S = 10 / 3.6
_REPORT_S = 0.25  # a section's report may reach a channel this much later than another's
_SAME_PLACE_M = 1
_FAST_SHARE = 0.9  # of a run, for reports that are late and trains that are a little fast


def lay_out(site: Site, crossing: Crossing) -> Image:
    sides = [_Side(site, crossing, "up"), _Side(site, crossing, "down")]
    kms = [km for section in site.sections_of(crossing) for km in site.span_km(section)]
    return {
        "slowest_ms": _crawl_ms(1000 * max(abs(km - crossing.km) for km in kms)),
        "stopping_ms": _stopping_ms(site),
        "below": [name for name in site.points_of(crossing) if site.point_km(name) < crossing.km],
        "lead_ms": {side.direction: side.lead_ms() for side in sides},
        "zones": {side.direction: side.zone() for side in sides},
        "signals": {
            str(site.signals.index(site.signal(rule.signal)) + 1): side.signal(rule)
            for side in sides
            for rule in side.rules
        },
    }


def stoppable_m_s(room_m: float) -> float:
    """The highest speed from which a driver who reacts in time can stop in that room."""
    lost_m_s = BRAKING_M_S2 * _REACTION_S
    return math.sqrt(lost_m_s**2 + 2 * BRAKING_M_S2 * room_m) - lost_m_s


def _stopping_ms(site: Site) -> int:
    """Braking evenly over the site's own distance, if that takes longer than is usual."""
    speed_m_s = site.line_speed_kmh / 3.6
    braking_s = max(speed_m_s / BRAKING_M_S2, 2 * (site.braking_distance_m or 0) / speed_m_s)
    return round((braking_s + _REACTION_S) * 1000)


def _crawl_ms(distance_m: float) -> int:
    return round(distance_m / _SLOWEST_M_S * 1000)


class _Side:
    """The line as a train in one direction meets it. Distances are in metres before the road."""

    def __init__(self, site: Site, crossing: Crossing, direction: Direction) -> None:
        self.direction = direction
        self.rules = [
            rule
            for rule in crossing.signal_rules
            if site.signal(rule.signal).direction == direction
        ]
        self._site, self._crossing = site, crossing
        self._speed_m_s = site.line_speed_kmh / 3.6

    def lead_ms(self) -> int:
        first_m = max(self._before_m(self._site.point_km(n)) for n in self._crossing.passage.points)
        return self._run_ms(first_m)

    def zone(self) -> Image:
        site, crossing = self._site, self._crossing
        approaches = [
            site.section(rule.section)
            for rule in crossing.rules
            if isinstance(rule, Approach) and rule.direction == self.direction
        ]
        beyond = [self._beyond(rule) for rule in self.rules if not isinstance(rule, LineSignal)]
        sections = [
            each
            for each in site.reported_sections
            if each.name not in crossing.passage.over_road and sum(self._ends_m(each)) > 0
            if each in beyond or not (approaches or self._held(each))
        ]
        entrances = [
            each
            for each in sections
            if each in beyond or not any(self._leads_to(other, each) for other in sections)
        ]
        lengths_m = [outer_m - inner_m for inner_m, outer_m in map(self._ends_m, entrances)]
        return {
            "sections": [each.name for each in sections],
            "entrances": [each.name for each in entrances],
            "held": [each.name for each in sections if self._held(each)],
            "gap": any(self._gap_after(each, sections) for each in sections),
            "alarm": not (approaches or crossing.shunting),
            "slowest_ms": _crawl_ms(self._farthest_m([*sections, *map(self._beyond, self.rules)])),
            "fastest_ms": self._run_ms(self._farthest_m(sections + approaches)),
            "hide_ms": max(0, self._run_ms(min(lengths_m, default=0)) - STATION_PACE_MS[1]),
        }

    def signal(self, rule: SignalRule) -> Image:
        site = self._site
        overruns_s = 0.0
        if isinstance(rule, CountedEntry | RunningEntry):
            strike_in_m = self._ends_m(site.section(rule.section))[1]
            room_m = strike_in_m - self._before_m(site.signal(rule.signal).km)
            # The fastest that a train can strike in, and still stop.
            stops_m_s = math.sqrt(2 * BRAKING_M_S2 * max(0, room_m - self._speed_m_s * _REACTION_S))
            if stops_m_s < self._speed_m_s:
                overruns_s = (self._speed_m_s - stops_m_s) / BRAKING_M_S2 + _REACTION_S
        asked_s = rule.overrun_s if isinstance(rule, DistantExit) else 0
        run_ms = self._run_ms(_FAST_SHARE * self._before_m(site.signal(rule.signal).km))
        least_ms = round((self._crossing.secured_s - _REPORT_S) * 1000)
        return {
            "beyond": [self._beyond(rule).name],
            "watch_ms": max(_stopping_ms(site), round(1000 * asked_s)),
            "overruns_ms": round(overruns_s * 1000),
            **({"run_ms": run_ms} if isinstance(rule, LineSignal) else {}),
            "nearer": {
                name: max(0, least_ms - self._run_ms(self._ends_m(site.section(name))[1]))
                for name in (rule.nearer if isinstance(rule, RunningEntry) else ())
            },
        }

    def _beyond(self, rule: SignalRule) -> Section:
        return self._site.path_of(self._site.signal(rule.signal))[0]

    def _held(self, section: Section) -> bool:
        """A signal stands between where a train enters it and the road."""
        return any(
            0 < self._before_m(signal.km) < self._ends_m(section)[1] - _SAME_PLACE_M
            for signal in self._site.signals
            if signal.direction == self.direction
            if signal.track is None or not section.tracks or signal.track in section.tracks
        )

    def _leads_to(self, outer: Section, inner: Section) -> bool:
        shared = not (outer.tracks and inner.tracks) or set(outer.tracks) & set(inner.tracks)
        return bool(shared) and self._ends_m(outer)[1] > self._ends_m(inner)[1] + _SAME_PLACE_M

    def _gap_after(self, section: Section, sections: list[Section]) -> bool:
        """A train that leaves it towards the road is, for a while, in no other section."""
        over_road = [self._site.section(name) for name in self._crossing.passage.over_road]
        left_m = self._ends_m(section)[0]
        return not any(
            self._ends_m(other)[0] < left_m <= self._ends_m(other)[1] + _SAME_PLACE_M
            for other in sections + over_road
            if not other.tracks or (section.tracks and set(section.tracks) <= set(other.tracks))
        )

    def _farthest_m(self, sections: list[Section]) -> float:
        return max((self._ends_m(each)[1] for each in sections), default=0)

    def _ends_m(self, section: Section) -> list[float]:
        """The inner end, and the outer."""
        return sorted(map(self._before_m, self._site.span_km(section)))

    def _before_m(self, km: float) -> float:
        return (self._crossing.km - km) * (1000 if self.direction == "up" else -1000)

    def _run_ms(self, distance_m: float) -> int:
        return round(distance_m / self._speed_m_s * 1000)
