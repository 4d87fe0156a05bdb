"""Every reason to close the road. They are independent: ending one never ends another."""

from __future__ import annotations

from typing import TYPE_CHECKING

from npr.firmware.clock import OffDelay
from npr.firmware.link.messages import (
    CLOSED_BY_STATION,
    EMERGENCY_OPEN,
    FAULT,
    KEY_SWITCH,
    NEXT_TRAIN,
    STATION,
    STATION_LOST,
    SUSPENSIONS,
    TRAIN,
)
from npr.firmware.rules.catalogue import TRAIN_RULES
from npr.firmware.rules.emergency import EmergencyOpening
from npr.firmware.rules.passage import Passage
from npr.firmware.rules.routes import RouteRule
from npr.firmware.rules.scene import EITHER, ExpectedTrain
from npr.firmware.signals import KEY_EMERGENCY, KEY_NORMAL

if TYPE_CHECKING:
    from collections.abc import Callable

    from npr.firmware.channel.inputs import Group
    from npr.firmware.rules.scene import Scene
    from npr.firmware.signals import Image


class Demands:
    def __init__(self, crossing: Image, scene: Scene, hut: Group) -> None:
        self.reasons = 0  # a bit for each of DEMANDS
        self.wants_closed = False  # a demand, or the release delay after one
        self.announced = False  # this closing began before its train reached the road
        self.unannounced = False  # a train reached the road with no warning, and is still there
        self.train_coming = False  # one that has not reached the road yet
        self.next_train = ExpectedTrain(scene, EITHER)
        self.emergency: EmergencyOpening | None = None
        self._scene, self._hut = scene, hut
        self.passage = Passage(crossing["passage"], scene)
        self._release_delay = OffDelay(scene.clock, crossing["release_delay_ms"])
        self._rules = []
        for settings in crossing["rules"]:
            if settings["rule"] in TRAIN_RULES:
                self._rules.append(TRAIN_RULES[settings["rule"]](settings, scene))
            elif settings["rule"] == "emergency_open":
                self.emergency = EmergencyOpening(settings["limit_ms"], scene)
        self._rules.extend(scene.trains_out.values())
        self._by_route = {rule.route: rule for rule in self._rules if isinstance(rule, RouteRule)}

    def update(self, *, warned: bool, detection_failed: bool, equipment_failed: bool) -> None:
        scene, passage = self._scene, self.passage
        passage.update()
        self.next_train.update()
        if self.emergency:
            self.emergency.update(key_turned=bool(self._hut.high & KEY_EMERGENCY))
        # A suspension hides what the rules say, but they go on following the trains.
        scene.annulled = train = False
        for rule in self._rules:
            train |= rule.update()
        detecting = not scene.latches & SUSPENSIONS

        reasons = self._operators_reasons()
        if detecting and train:
            reasons |= TRAIN
        if equipment_failed or (detecting and detection_failed):
            reasons |= FAULT
        if detecting and passage.axle_at_road:
            self._release_delay.pulse()
        # The delay runs from the last axle. A tail that clears later adds none of its own.
        on_road = detecting and passage.occupied
        self.wants_closed = self._release_delay(reasons) or on_road
        self.reasons = reasons | TRAIN if on_road else reasons

        self.announced = self.wants_closed and (self.announced or bool(reasons))
        surprised = passage.entered and not warned
        self.unannounced = on_road and (self.unannounced or surprised)
        self.train_coming = bool(reasons & (TRAIN | NEXT_TRAIN))

    def _operators_reasons(self) -> int:
        scene = self._scene
        reasons = NEXT_TRAIN if self.next_train.coming else 0
        if scene.latches & CLOSED_BY_STATION:
            reasons |= STATION
        if not self._hut.high & KEY_NORMAL:
            reasons |= KEY_SWITCH
        if scene.order.route and not scene.station_heard:
            reasons |= STATION_LOST
        return reasons

    def permits(self, closed_for: Callable[[int], bool]) -> bool:
        """Whether the signal of the route that is set may clear, as far as the trains go."""
        scene = self._scene
        rule = self._by_route.get(scene.order.route)
        return rule is not None and not scene.latches & SUSPENSIONS and rule.permits(closed_for)

    def quiet(self) -> bool:
        """Nothing is remembered but the latches that a rejoining partner takes over."""
        scene = self._scene
        busy = self.wants_closed or scene.order.route or self.passage.occupied
        if busy or not scene.track.clear or scene.latches & EMERGENCY_OPEN:
            return False
        return not any(rule.remembers() for rule in self._rules)

    def forget(self) -> None:
        """The track is vouched to be empty."""
        self.passage.forget()
        self.next_train.forget()
        for rule in self._rules:
            rule.forget()
        if self.emergency:
            self.emergency.ignore_key(key_turned=bool(self._hut.high & KEY_EMERGENCY))

    def stand_down(self) -> None:
        self.forget()
        self._release_delay.cancel()
        self.reasons = 0
        self.wants_closed = self.announced = self.unannounced = False
        self._scene.annulled = False
