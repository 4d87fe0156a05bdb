"""The rules that tie a signal to the crossing: when its route warns, and when it may clear.

A signal clears in one of two ways. Over an open road, if the train will still start the warning
in time. Otherwise only once the road is proved closed and the signal's hold time has run.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from npr.firmware.link.messages import CAUTIOUS
from npr.firmware.rules.scene import DIRECTIONS, ExpectedTrain, Rule, any_occupied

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


class CountedEntry(RouteRule):
    """An axle counter before the signal: warn while the route is set and any axle is in it."""

    def __init__(self, settings: Image, scene: Scene) -> None:
        super().__init__(settings, scene)
        self._section = scene.counted[settings["section"]]
        self._counted_in = False

    def _watch(self) -> None:
        if self._section.clear:
            self._clear_over_open_road()

    def _demands(self) -> bool:
        self._counted_in = (self._counted_in or self._is_set) and not self._section.clear
        return self._counted_in or self._train.coming

    def forget(self) -> None:
        super().forget()
        self._counted_in = False


class DistantExit(RouteRule):
    """A signal so far away that the train starts the warning only as it passes."""

    def __init__(self, settings: Image, scene: Scene) -> None:
        super().__init__(settings, scene)
        self._beyond = scene.sections([settings["section"]])
        self._overrun_ms: int = settings["overrun_ms"]
        self._overrun_until_ms: int | None = None
        self._train_left = False

    def permits(self, closed_for: Callable[[int], bool]) -> bool:
        # The warning is for one train, so no second one may follow it out.
        return not self._train_left and super().permits(closed_for)

    def _watch(self) -> None:
        # Without the station, the train could pass the signal unseen.
        if any_occupied(self._beyond) or not self._scene.station_heard:
            self._warn()
        else:
            self._clear_over_open_road()

    def _route_changed(self) -> None:
        self._train_left = False
        # A signal that is put back may be too close for its train to stop.
        if self._over_open_road and not self._warned:
            self._overrun_until_ms = self._scene.clock.now_ms + self._overrun_ms

    def _demands(self) -> bool:
        scene = self._scene
        if self._is_set and any_occupied(self._beyond):
            self._train_left = True
        if self._overrun_until_ms is not None:
            overran = any_occupied(self._beyond)
            self._train.coming |= overran
            if overran or scene.train_gone or scene.clock.reached(self._overrun_until_ms):
                self._overrun_until_ms = None
        return self._train.coming

    def remembers(self) -> bool:
        return self._overrun_until_ms is not None

    def forget(self) -> None:
        super().forget()
        self._overrun_until_ms = None


class HeldExit(RouteRule):
    """A signal too near to clear over an open road: warn once a train is on its track."""

    def __init__(self, settings: Image, scene: Scene) -> None:
        super().__init__(settings, scene)
        self._track = scene.sections([settings["section"]])

    def _watch(self) -> None:
        if any_occupied(self._track):
            self._warn()


class RunningEntry(RouteRule):
    """Clear for a train that is still beyond the strike-in section; hold any nearer one."""

    def __init__(self, settings: Image, scene: Scene) -> None:
        super().__init__(settings, scene)
        self._strike_in = scene.sections([settings["section"]])
        self._nearer = scene.sections(settings["nearer"])
        self._point = scene.track.tallies[settings["point"]] if settings["point"] else None
        self._up: bool = settings["direction"] == "up"

    def _watch(self) -> None:
        point = self._point
        counted = point is not None and (point.up if self._up else point.down)
        if any_occupied(self._nearer):
            self._over_open_road = False
            self._warn()
        elif counted or any_occupied(self._strike_in) or not self._scene.station_heard:
            self._warn()
        else:
            self._clear_over_open_road()


class LineSignal(RouteRule):
    """A signal before an `approach` section, which does the warning. It waits out annulment."""

    def _watch(self) -> None:
        self._clear_over_open_road()

    def permits(self, closed_for: Callable[[int], bool]) -> bool:
        return not self._scene.annulled and super().permits(closed_for)
