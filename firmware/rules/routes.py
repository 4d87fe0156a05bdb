"""What the rules that tie a signal to the crossing share: when it warns, and when it may clear.

A signal clears in one of two ways. Over an open road, if the train will still start the warning
in time. Otherwise only once the road is proved closed and the signal's hold time has run.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from npr.firmware.link.messages import CAUTIOUS
from npr.firmware.rules.scene import DIRECTIONS, ExpectedTrain, Rule

if TYPE_CHECKING:
    from collections.abc import Callable

    from npr.firmware.rules.scene import Scene
    from npr.firmware.signals import Image


class RouteRule(Rule):
    def __init__(self, settings: Image, scene: Scene) -> None:
        self.route: int = settings["route_number"]
        self._scene = scene
        self._hold_ms: int = settings["hold_ms"]
        self._train = ExpectedTrain(scene, DIRECTIONS[settings["direction"]])
        self._setting = (0, 0)  # the station's boot, and the route serial
        self._is_set = False
        self._warned = False  # once for each setting of the route
        self._over_open_road = False
        self._precaution = False
        self._demanding = False

    def update(self) -> bool:
        scene, order = self._scene, self._scene.order
        self._train.update()
        if self._precaution and scene.train_gone:
            self._precaution = False
            scene.latches &= ~CAUTIOUS

        self._is_set = order.route == self.route
        setting = (order.station_boot_id, order.route_serial) if self._is_set else (0, 0)
        if setting != self._setting:
            self._route_changed()
            self._setting = setting
            self._warned = self._over_open_road = False
        if self._is_set and not self._warned:
            self._watch()
        self._demanding = self._demands()
        return self._demanding

    def permits(self, closed_for: Callable[[int], bool]) -> bool:
        """`closed_for(ms)` says that the road is proved closed, and warned for that long."""
        if self._over_open_road:
            return self._demanding or not self._warned
        return self._demanding and closed_for(self._hold_ms)

    def forget(self) -> None:
        self._train.forget()
        self._precaution = False

    def _warn(self) -> None:
        self._warned = self._train.coming = True

    def _clear_over_open_road(self) -> None:
        # After a reset, a train that the operator overlooked may stand anywhere.
        if self._scene.latches & CAUTIOUS:
            self._precaution = True
            self._warn()
        else:
            self._over_open_road = True

    def _watch(self) -> None:
        """The route is set, and has not started the warning yet."""
        raise NotImplementedError

    def _route_changed(self) -> None:
        pass

    def _demands(self) -> bool:
        return self._train.coming
