"""The trains of one track, followed through all of its rules in one fixed order."""

from __future__ import annotations

from typing import TYPE_CHECKING

from npr.firmware.accounts.table import PASSAGE
from npr.firmware.accounts.trains import BY_ORDER, DOWN, NEXT_MOVE, UP
from npr.firmware.link.messages import CAUTIOUS
from npr.firmware.rules.approach import Approach
from npr.firmware.rules.catalogue import ROUTE_RULES
from npr.firmware.rules.offers import Offers
from npr.firmware.rules.passage import Passage
from npr.firmware.rules.zones import Zone

if TYPE_CHECKING:
    from npr.firmware.rules.scene import Scene
    from npr.firmware.signals import Image


class Traffic:
    def __init__(self, crossing: Image, scene: Scene) -> None:
        # What this round finds.
        self.coming = False  # a detector or a route has announced a train
        self.present = False  # one is on the road, or between its signal and the road
        self.intruder = False  # one that nobody let in, or that turned back, has just come
        self.annulled = False  # a departing one is in an approach section, with no warning

        self.passage = Passage(crossing["passage"], scene)
        self._scene = scene
        settings = crossing["rules"]
        self._approaches = [
            Approach(s, crossing, scene) for s in settings if s["rule"] == "approach"
        ]
        rules = [ROUTE_RULES[s["rule"]](s, scene) for s in settings if s["rule"] in ROUTE_RULES]
        self._offers = Offers(rules, scene)
        self._zones = {
            UP: Zone("up", rules, self.passage, scene),
            DOWN: Zone("down", rules, self.passage, scene),
        }

    def update(self) -> None:
        scene, trains = self._scene, self._scene.trains
        self._offers.follow_order()
        self._follow_passage()
        self._zones[UP].update()
        self._zones[DOWN].update()
        self.annulled = approaching = False
        for approach in self._approaches:
            if approach.annuls():
                self.annulled = True
            elif scene.occupied & approach.section:
                approaching = True
        self._offers.update()
        # Whatever moves may be the train that the road was ordered closed for.
        if (scene.entered or scene.track.moved) and NEXT_MOVE in trains.expected:
            trains.allow(scene.clock.now_ms + scene.layout["slowest_ms"])

        expected = len(trains.expected) > trains.count(BY_ORDER)
        self.coming = approaching or expected or bool(trains.announced or trains.watched_closed)
        self.present = (
            self.passage.occupied
            or self._zones[UP].vehicle_coming
            or self._zones[DOWN].vehicle_coming
        )

    def _follow_passage(self) -> None:
        scene, trains, passage = self._scene, self._scene.trains, self.passage
        passage.update()
        shown = scene.entered & passage.over_road and not trains.passing
        self.intruder = bool(shown) and not (self._zones[UP].lets_in or self._zones[DOWN].lets_in)
        if not trains.passing:
            return
        zone = self._zones[trains.passing]
        if passage.arrived:
            zone.arrive()
            behind_it = [each for each in self._approaches if each.direction == passage.arrived]
            self.intruder = not trains.on_road and any(each.holds_departing for each in behind_it)
            self._zones[-trains.passing].face_arrival()
        train, precaution = trains.on_road, trains.precaution
        if passage.gone:
            trains.undergo(PASSAGE)
            zone.leave(train)
            if precaution:
                scene.latches &= ~CAUTIOUS
        elif passage.backed_out:
            trains.undergo(PASSAGE)
            zone.back_out(train)
            trains.precaution = precaution
        else:
            zone.look_behind(train, gone=False)
