"""The rule `approach`: a counted section that warns of trains by itself, with annulment."""

from __future__ import annotations

from typing import TYPE_CHECKING

from npr.firmware.rules.scene import Rule

if TYPE_CHECKING:
    from npr.firmware.rules.scene import Scene
    from npr.firmware.signals import Image


class Approach(Rule):
    """An occupied section demands the warning, unless all of it is a train going away."""

    def __init__(self, settings: Image, scene: Scene) -> None:
        self._scene = scene
        self._section = scene.counted[settings["section"]]
        self._for_up_trains: bool = settings["direction"] == "up"
        self._annulment_ms: int = settings["annulment_ms"]
        self._announced = False
        self._annulled_until_ms: int | None = None

    def update(self) -> bool:
        scene, section = self._scene, self._section
        if section.clear:
            self.forget()
            return False
        low, high = section.low, section.high
        # The section reaches across the road, so a departing train enters it before crossing.
        if self._for_up_trains:
            towards, departed = low.up + high.up, high.down
        else:
            towards, departed = low.down + high.down, low.up
        if towards:
            self._announced = True
        if departed and self._annulled_until_ms is None:
            self._annulled_until_ms = scene.clock.now_ms + self._annulment_ms
        if self._announced or self._annulled_until_ms is None:
            return True
        if scene.clock.reached(self._annulled_until_ms):
            return True
        scene.annulled = True
        return False

    def forget(self) -> None:
        self._announced = False
        self._annulled_until_ms = None
