"""The rules for a signal that trains leave a station track by."""

from __future__ import annotations

from typing import TYPE_CHECKING

from npr.firmware.rules.routes import RouteRule
from npr.firmware.rules.scene import DIRECTIONS, Rule, any_occupied

if TYPE_CHECKING:
    from collections.abc import Callable

    from npr.firmware.detection.track import Section
    from npr.firmware.rules.scene import Scene
    from npr.firmware.signals import Image


class TrainsOut(Rule):
    """The trains between one direction's distant exits and the road, where nothing detects them.

    There can be more than one, if a train overruns a signal that was put back for another's sake.
    """

    def __init__(self, scene: Scene, direction: int) -> None:
        self._scene, self._direction = scene, direction
        self._trains = self._passing = 0
        self._counted_in: list[Section] = []  # in this round

    def count(self, section: Section) -> None:
        """Once for each train, however many signals share the section."""
        if section not in self._counted_in:
            self._counted_in.append(section)
            self._trains += 1

    def update(self) -> bool:
        scene = self._scene
        self._counted_in.clear()
        if scene.train_arrived == self._direction:
            self._passing = min(self._trains, 1)
        if scene.train_gone:
            self._trains -= self._passing
        if scene.train_gone or scene.train_backed_out:
            self._passing = 0
        return self._trains > self._passing

    def forget(self) -> None:
        self._trains = self._passing = 0


class DistantExit(RouteRule):
    """A signal so far away that the train starts the warning only as it passes."""

    def __init__(self, settings: Image, scene: Scene) -> None:
        super().__init__(settings, scene)
        (self._beyond,) = scene.sections([settings["section"]])
        direction = DIRECTIONS[settings["direction"]]
        self._trains_out = scene.trains_out.setdefault(direction, TrainsOut(scene, direction))
        self._overrun_ms: int = settings["overrun_ms"]
        self._overrun_until_ms: int | None = None
        self._was_clear = True
        self._train_left = False

    def permits(self, closed_for: Callable[[int], bool]) -> bool:
        # A route is for one train, and whatever is beyond the signal may be that train.
        return not self._train_left and super().permits(closed_for)

    def _watch(self) -> None:
        # Without the station, the train could pass the signal unseen.
        if self._beyond.clear and self._scene.station_heard:
            self._clear_over_open_road()
        else:
            self._warn()

    def _route_changed(self) -> None:
        # A signal that is put back may be too close for its train to stop.
        if self._over_open_road and not self._train_left:
            self._overrun_until_ms = self._scene.clock.now_ms + self._overrun_ms
        self._train_left = False

    def _demands(self) -> bool:
        clear, until_ms = self._beyond.clear, self._overrun_until_ms
        if self._was_clear and not clear and (self._is_set or until_ms is not None):
            self._trains_out.count(self._beyond)
        self._was_clear = clear
        if self._is_set and not clear:
            self._train_left = True
        # A train that has come in the other way shows that none overran.
        over = not clear or self._scene.train_arrived == -self._train.direction
        if until_ms is not None and (over or self._scene.clock.reached(until_ms)):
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


class LineSignal(RouteRule):
    """A signal before an `approach` section, which does the warning. It waits out annulment."""

    def _watch(self) -> None:
        self._clear_over_open_road()

    def permits(self, closed_for: Callable[[int], bool]) -> bool:
        return not self._scene.annulled and super().permits(closed_for)
