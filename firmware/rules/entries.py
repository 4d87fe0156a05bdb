"""The rules for a signal that trains come to from the open line."""

from __future__ import annotations

from typing import TYPE_CHECKING

from npr.firmware.rules.routes import RouteRule
from npr.firmware.rules.scene import any_occupied

if TYPE_CHECKING:
    from npr.firmware.rules.scene import Scene
    from npr.firmware.signals import Image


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


class RunningEntry(RouteRule):
    """Clear for a train that is still beyond the strike-in section; hold any nearer one."""

    def __init__(self, settings: Image, scene: Scene) -> None:
        super().__init__(settings, scene)
        self._strike_in = scene.sections([settings["section"]])
        self._nearer = scene.sections(settings["nearer"])  # from the road outwards
        self._point = scene.track.tallies[settings["point"]] if settings["point"] else None
        self._up: bool = settings["direction"] == "up"
        self._was_passing = False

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

    def _demands(self) -> bool:
        # A second train may have followed under the same clear signal, too closely to stop.
        if self._was_passing and self._another_follows():
            self._train.coming = True
        self._was_passing = self._train.passing
        return self._train.coming

    def _another_follows(self) -> bool:
        """An occupied section that the tail of the passing train does not account for."""
        own_tail = self._train.passing
        for section in self._nearer + self._strike_in:
            if section.clear:
                own_tail = False
            elif not own_tail:
                return True
        return False
