"""The trains of one track, followed through all of its rules in one fixed order."""

from __future__ import annotations

from typing import TYPE_CHECKING

from npr.firmware.accounts.table import PASSAGE
from npr.firmware.accounts.trains import BY_ORDER, DOWN, UP
from npr.firmware.link.messages import CAUTIOUS
from npr.firmware.rules.approach import Approach
from npr.firmware.rules.catalogue import ROUTE_RULES
from npr.firmware.rules.hold import Hold
from npr.firmware.rules.offers import Offers
from npr.firmware.rules.passage import Passage
from npr.firmware.rules.zones import Zone

if TYPE_CHECKING:
    from npr.firmware.accounts.trains import Trains
    from npr.firmware.rules.facts import Facts
    from npr.firmware.signals import Image


class Traffic:
    def __init__(self, track: Image, facts: Facts, trains: Trains) -> None:
        """`track` has a `passage`, counted `sections` and `rules`, as a single line's crossing."""
        # What this round finds.
        self.coming = False  # a detector or a route has announced a train
        self.present = False  # one is on the road, or between its signal and the road
        self.intruder = False  # one that nobody let in, or that turned back, has just come
        self.annulled = False  # a departing one is in an approach section, with no warning
        self.entered = self.arrived = self.gone = False  # as its passage has them

        self.each = [self]  # as `Tracks` has several
        counted = facts.sections([section["name"] for section in track["sections"]])
        self.passage = Passage(track["passage"], counted, facts, trains)
        self._facts, self.trains = facts, trains
        settings = track["rules"]
        self._approaches = [
            Approach(s, track, facts, trains) for s in settings if s["rule"] == "approach"
        ]
        self._holds = [Hold(s, track, facts, trains) for s in settings if s["rule"] == "hold"]
        rules = [ROUTE_RULES[s["rule"]](s, facts) for s in settings if s["rule"] in ROUTE_RULES]
        self._offers = Offers(rules, facts)
        self._zones = {
            UP: Zone("up", rules, self.passage, facts, trains),
            DOWN: Zone("down", rules, self.passage, facts, trains),
        }

    @property
    def struck_in(self) -> bool:
        """A vehicle is between the strike-in points, whichever way it runs."""
        return any(self._facts.occupied & each.section for each in self._approaches)

    @property
    def on_road(self) -> bool:
        return self.passage.on_road

    @property
    def yet_to_come(self) -> bool:
        """A train is coming that has not reached the road."""
        trains = self.trains
        if trains.expected or trains.unsure or trains.watched_closed:
            return True
        if trains.holding or trains.announced & ~trains.reached:
            return True
        # One that follows in the same section shows once the first has left the road.
        at_road = self._facts.occupied & self.passage.over_road
        return bool(trains.announced) and not (at_road or self.on_road)

    def update(self) -> None:
        facts, trains = self._facts, self.trains
        self._offers.follow_order()
        self._follow_passage()
        self._zones[UP].update()
        self._zones[DOWN].update()
        self.annulled = approaching = False
        for approach in self._approaches:
            if approach.annuls():
                self.annulled = True
            elif facts.occupied & approach.section:
                approaching = True
        for hold in self._holds:
            hold.follow()
        self._offers.update()
        # Whatever moves may be the train that the road was ordered closed for.
        unseeing = facts.point_lost or not facts.station_heard
        if (facts.stirred or facts.track.moved or unseeing) and trains.count(BY_ORDER):
            trains.allow(facts.clock.now_ms + facts.layout["slowest_ms"])

        if trains.unsure:
            self._wait_out_doubt()

        expected = trains.unsure or len(trains.expected) > trains.count(BY_ORDER)
        self.coming = approaching or expected or bool(trains.announced or trains.watched_closed)
        self.present = (
            self.passage.occupied
            or self._zones[UP].vehicle_coming
            or self._zones[DOWN].vehicle_coming
        )
        trains.believed = trains.believed and bool(trains.expected or self.present)

    def look_on(self) -> None:
        """Out of service. It may have the only point that works, so it can still object."""
        for approach in self._approaches:
            approach.annuls()

    def _wait_out_doubt(self) -> None:
        facts, trains, placed = self._facts, self.trains, self._facts.layout
        if trains.unsure_ends_ms is None:
            trains.unsure_ends_ms = (
                facts.clock.now_ms + placed["stopping_ms"] + placed["slowest_ms"]
            )
        if facts.clock.reached(trains.unsure_ends_ms) and not trains.expected:
            trains.unsure, trains.unsure_ends_ms = False, None

    def _follow_passage(self) -> None:
        facts, trains, passage = self._facts, self.trains, self.passage
        passage.update()
        self.entered = passage.entered
        self.arrived, self.gone = bool(passage.arrived), bool(passage.gone)
        shown = facts.entered & passage.over_road and not trains.passing
        self.intruder = bool(shown) and not (self._zones[UP].lets_in or self._zones[DOWN].lets_in)
        if not trains.passing:
            return
        zone = self._zones[trains.passing]
        if passage.arrived:
            zone.arrive()
            behind_it = [each for each in self._approaches if each.direction == passage.arrived]
            self.intruder = not trains.on_road and any(each.holds_departing for each in behind_it)
        train, precaution = trains.on_road, trains.precaution
        if passage.gone:
            trains.undergo(PASSAGE)
            zone.leave(train)
            if precaution:
                facts.latches &= ~CAUTIOUS
        elif passage.backed_out:
            trains.undergo(PASSAGE)
            zone.back_out(train)
            trains.precaution = precaution
        else:
            zone.look_behind(train, gone=False)
