"""A train on the crossing itself. Every site has this rule, whatever announces its trains."""

from __future__ import annotations

from typing import TYPE_CHECKING

from npr.firmware.link.link import STATION_PACE_MS
from npr.firmware.rules.scene import DOWN, UP, any_occupied

if TYPE_CHECKING:
    from npr.firmware.rules.scene import Scene
    from npr.firmware.signals import Image

# By then the station has either reported the train or been found silent.
_REPORT_MS = STATION_PACE_MS[1] + 200


class Passage:
    """From the first axle at the road until the sections that hold the train's tail are clear."""

    def __init__(self, settings: Image, scene: Scene) -> None:
        self.axle_at_road = False  # in this round
        self.entered = False  # an axle or a reported train reached the road in this round
        self.occupied = False
        self.reported = False  # the station sees a train over the road
        self._scene = scene
        self._tallies = [scene.track.tallies[name] for name in settings["points"]]
        self._over_road = scene.sections(settings["over_road"])
        self._reported_over_road = [each for each in self._over_road if each in scene.reported]
        self._tail_sections = {
            UP: self._over_road + scene.sections(settings["behind_up"]),
            DOWN: self._over_road + scene.sections(settings["behind_down"]),
        }
        self._needs_station = any(
            section in scene.reported
            for section in self._tail_sections[UP] + self._tail_sections[DOWN]
        )
        self._direction: int | None = None
        self._net_axles = 0
        self._began_ms = 0

    def update(self) -> None:
        scene = self._scene
        scene.train_arrived = None
        scene.train_gone = scene.train_backed_out = self.axle_at_road = False
        for tally in self._tallies:
            if tally.up or tally.down:
                self.axle_at_road = True
                self._net_axles += tally.up - tally.down
        was_reported, self.reported = self.reported, any_occupied(self._reported_over_road)
        self.entered = self.axle_at_road or (self.reported and not was_reported)

        if self._direction is None and self.axle_at_road:
            scene.train_arrived = self._direction = UP if self._net_axles > 0 else DOWN
            self._began_ms = scene.clock.now_ms
        if self._direction is not None and self._tail_has_passed(self._direction):
            scene.train_gone = self._net_axles * self._direction > 0
            scene.train_backed_out = not scene.train_gone
            self.forget()
        self.occupied = self._direction is not None or any_occupied(self._over_road)

    def forget(self) -> None:
        self._direction = None
        self._net_axles = 0

    def _tail_has_passed(self, direction: int) -> bool:
        scene = self._scene
        if any_occupied(self._tail_sections[direction]):
            return False
        if not self._needs_station:
            return True
        return scene.station_heard and scene.clock.reached(self._began_ms + _REPORT_MS)
