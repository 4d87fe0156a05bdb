"""All that is known of one crossing in one run. The rules and the excuses read only this."""

import math
from collections.abc import Iterator
from functools import cache

from npr.tools.files.site.model import Crossing, Site
from npr.tools.lab.monitor.equipment import Equipment
from npr.tools.lab.monitor.history import History, Span, Spans
from npr.tools.lab.monitor.layout import Layout
from npr.tools.lab.monitor.limits import RUNNING_ON_S, TELLING_S
from npr.tools.lab.monitor.orders import Orders
from npr.tools.lab.monitor.road import Road
from npr.tools.lab.monitor.trains import Sighting, Trains, Way


class Facts:
    def __init__(self, site: Site, crossing: Crossing, history: History, jitter_s: float) -> None:
        """`jitter_s` is how wrongly a run in real time may have timed what it saw."""
        self.site, self.crossing, self.history, self.jitter_s = site, crossing, history, jitter_s
        self.layout = Layout(site, crossing)
        self.equipment = Equipment(history)
        self.road = Road(crossing, history, self.equipment, jitter_s)
        self.trains = Trains(history, self.layout, crossing.name)
        self.orders = Orders(crossing, history, self.layout, self.equipment, self.trains)
        self.ok, self.napaka = history.when("status", "ok"), history.when("status", "napaka")
        self.works = cache(self.equipment.works)
        self.mistaken = dict(self._mistaken())

    def longer(self, spans: Spans, than_s: float) -> list[Span]:
        return self.history.lasting(spans, than_s + self.jitter_s)

    def told(self, from_s: float, shows_s: float) -> bool:
        """napaka, by soon after `shows_s`. A run that ends before then gets the benefit."""
        by_s = shows_s + TELLING_S + self.jitter_s
        return self.napaka.touches(from_s, by_s) or by_s > self.history.end_s

    def first_axle_s(self, way: Way) -> float:
        """When the crossing's own sensors first had a train that has reached the road."""
        at_road = (each for each in way.sightings if self.layout.at_road(each.detector))
        axles_s = (each.time_s for each in at_road if each.detector.kind == "point")
        return max(way.arrived_s, min(next(axles_s, math.inf), way.left_s))

    def notice(self, way: Way, after_s: float = 0) -> Sighting | None:
        """The first time that a working detector showed it with nothing to hold it back."""
        for sighting in way.sightings:
            heeded = (
                not self.crossing.shunting or self.layout.at_road(sighting.detector) or way.invited
            )
            if (
                sighting.time_s >= after_s
                and sighting.unheld
                and heeded
                and self.shows(way, sighting)
            ):
                return sighting
        return None

    def notice_s(self, way: Way, after_s: float = 0) -> float:
        sighting = self.notice(way, after_s)
        return sighting.time_s if sighting else math.inf

    def shows(self, way: Way, sighting: Sighting) -> bool:
        time_s, detector = sighting.time_s, sighting.detector
        if not self.works(detector).at(time_s) or self.orders.works.at(time_s):
            return False
        # A section that is occupied already shows nothing new.
        hidden = detector.kind == "section" and any(
            number != way.number and span.start_s < time_s < span.end_s
            for number, span in self.trains.visits("section", detector.name)
        )
        return not hidden and (way.number, sighting) not in self.mistaken

    def _mistaken(self) -> Iterator[tuple[tuple[int, Sighting], int]]:
        """Sightings that may be of a train which has crossed and not yet shown there; and which."""
        running_on = list(self.trains.arrivals)
        sightings = [(way, each) for way in self.trains.ways for each in way.sightings]
        for way, sighting in sorted(sightings, key=lambda pair: pair[1].time_s):
            detector, time_s = sighting.detector, sighting.time_s
            if detector.kind == "point" or self.layout.at_road(detector) or not sighting.unheld:
                continue
            if way.invited or time_s > way.arrived_s:
                continue
            for other in running_on:
                recent = other.arrived_s < time_s <= other.left_s + RUNNING_ON_S
                away = other.direction != way.direction and other.number != way.number
                if recent and away and not self._has_shown(other, sighting):
                    running_on.remove(other)
                    yield (way.number, sighting), other.number
                    break

    def _has_shown(self, way: Way, by: Sighting) -> bool:
        """In that section, or in one that lies beside it on another track."""
        return any(
            each.detector.kind == "section"
            and each.detector.low_km < by.detector.high_km
            and by.detector.low_km < each.detector.high_km
            and way.arrived_s <= each.time_s <= by.time_s
            and self.works(each.detector).at(each.time_s)
            for each in way.sightings
        )
