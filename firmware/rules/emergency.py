"""The rule `emergency_open`: open the road despite detection, for a limited time."""

from __future__ import annotations

from typing import TYPE_CHECKING

from npr.firmware.link.messages import EMERGENCY_OPEN

if TYPE_CHECKING:
    from npr.firmware.rules.scene import Scene


class EmergencyOpening:
    def __init__(self, limit_ms: int, scene: Scene) -> None:
        self._limit_ms, self._scene = limit_ms, scene
        self._ends_ms = 0
        self._key_turned = False

    def switch(self, *, on: bool) -> None:
        scene = self._scene
        self._ends_ms = scene.clock.now_ms + self._limit_ms
        scene.latches = scene.latches | EMERGENCY_OPEN if on else scene.latches & ~EMERGENCY_OPEN

    def update(self, *, key_turned: bool) -> None:
        # Only turning the key counts, so a key left in that position opens the road once.
        if key_turned != self._key_turned:
            self._key_turned = key_turned
            self.switch(on=key_turned)
        scene = self._scene
        if scene.latches & EMERGENCY_OPEN and (
            scene.track.moved or scene.clock.reached(self._ends_ms)
        ):
            self.switch(on=False)

    def ignore_key(self, *, key_turned: bool) -> None:
        """A key that was turned while this channel was away is no new order."""
        self._key_turned = key_turned
