"""A train on the crossing itself. Every site has this rule, whatever announces its trains."""

from __future__ import annotations

from typing import TYPE_CHECKING

from npr.firmware.accounts.trains import AT_ROAD, DOWN, UP
from npr.firmware.detection.track import VEHICLE_AXLES
from npr.firmware.link.link import STATION_PACE_MS
from npr.firmware.rules.facts import REPORTED

if TYPE_CHECKING:
    from npr.firmware.accounts.trains import Trains
    from npr.firmware.rules.facts import Facts
    from npr.firmware.signals import Image

# By then the station has either reported the train or been found silent.
_REPORT_MS = STATION_PACE_MS[1] + 200
BETWEEN_AXLES_MS = 10_000  # of one train, at a crawl
_ROLLING_MS = 3000  # the same, at any usual speed


class Passage:
    """From the first axle at the road until the sections that hold the train's tail are clear."""

    def __init__(self, settings: Image, counted: int, facts: Facts, trains: Trains) -> None:
        """`counted` has the counted sections of its track."""
        # In this round.
        self.axle_at_road = False
        self.entered = False  # an axle or a reported train reached the road
        self.arrived = self.gone = self.backed_out = 0  # the direction of a train that did
        self.over_road = facts.sections(settings["over_road"])
        self.tail_sections = {
            UP: self.over_road | facts.sections(settings["behind_up"]),
            DOWN: self.over_road | facts.sections(settings["behind_down"]),
        }
        self._counted, self._facts, self._trains = counted, facts, trains
        self._tallies = [facts.track.tallies[name] for name in settings["points"]]
        self._points = sum([tally.bit for tally in self._tallies])
        self._needs_station = (self.tail_sections[UP] | self.tail_sections[DOWN]) & REPORTED

    @property
    def occupied(self) -> bool:
        return bool(self._trains.passing or self._facts.occupied & self.over_road)

    @property
    def on_road(self) -> bool:
        """Surely a train, and neither a miscount nor a follower in the same section."""
        facts, trains = self._facts, self._trains
        if not trains.passing:
            return False
        if self.reported or facts.axles_in(self.over_road) >= VEHICLE_AXLES:
            return True
        return not facts.clock.reached(trains.last_axle_ms + _ROLLING_MS)

    @property
    def reported(self) -> bool:
        """The station sees a train over the road."""
        return bool(self._trains.reported & self.over_road)

    @property
    def in_full_view(self) -> bool:
        """A train is passing, and the station has had time to report all that it occupies."""
        facts, trains = self._facts, self._trains
        watched = trains.passing and not trains.tail_unheard
        return bool(watched) and facts.clock.reached(trains.passing_since_ms + _REPORT_MS)

    def update(self) -> None:
        facts, trains = self._facts, self._trains
        self.arrived = self.gone = self.backed_out = 0
        self.axle_at_road = bool(facts.track.moved & self._points)
        self.entered = self.axle_at_road or bool(facts.entered & self.over_road)
        if trains.astride and not facts.occupied & self.tail_sections[trains.astride]:
            trains.astride *= not facts.clock.reached(trains.astride_ends_ms)
        if self.entered:
            trains.reached |= facts.occupied & self._counted
        if self.axle_at_road:
            trains.last_axle_ms = facts.clock.now_ms
            for tally in self._tallies:
                trains.passed_axles += tally.up - tally.down
            if not trains.passing:
                self.arrived = trains.passing = UP if trains.passed_axles > 0 else DOWN
                trains.passing_since_ms = facts.clock.now_ms
        if trains.passing and (self._came_to_nothing() or self._tail_has_passed()):
            if trains.passed_axles * trains.passing > 0:
                self.gone = trains.passing
                if self.tail_sections[self.gone] & REPORTED:
                    trains.astride = self.gone
                    trains.astride_ends_ms = facts.clock.now_ms + BETWEEN_AXLES_MS
                    facts.clock.reached(trains.astride_ends_ms)
            else:
                self.backed_out = trains.passing

    def _came_to_nothing(self) -> bool:
        """Every axle has gone back, as a test plate's does, and a train is still awaited."""
        trains = self._trains
        if trains.passed_axles:
            return False
        taken = trains.on_road and trains.on_road[2] != AT_ROAD
        return bool(taken or trains.announced & self.tail_sections[trains.passing])

    def _tail_has_passed(self) -> bool:
        facts, trains = self._facts, self._trains
        tail = self.tail_sections[trains.passing]
        if facts.occupied & tail & REPORTED or not tail & REPORTED:
            trains.tail_seen = True
        trains.tail_unheard = trains.tail_unheard or not facts.station_heard
        if facts.occupied & tail:
            return False
        if not self._needs_station:
            return True
        if not (facts.station_heard and facts.clock.reached(trains.passing_since_ms + _REPORT_MS)):
            return False
        if trains.tail_seen:
            return True
        # The station's sections have missed this train, so only the counts can tell.
        if abs(trains.passed_axles) >= VEHICLE_AXLES and not trains.tail_unheard:
            facts.defects.missed |= tail & REPORTED
        return not facts.track.occupied
