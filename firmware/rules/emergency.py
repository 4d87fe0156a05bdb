"""The rule `emergency_open`: open the road despite detection, for a limited time."""

from __future__ import annotations

from typing import TYPE_CHECKING

from npr.firmware.accounts.trains import BY_ORDER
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
        if on:  # failed detection could never end a `close_for_train`
            scene.trains.expected = tuple([t for t in scene.trains.expected if t[0] != BY_ORDER])
        self._ends_ms = scene.clock.now_ms + self._limit_ms
        scene.latches = scene.latches | EMERGENCY_OPEN if on else scene.latches & ~EMERGENCY_OPEN

    def turn_key(self, *, turned: bool, allowed: bool) -> None:
        """Only turning it counts, so a key left in that position opens the road once."""
        if turned != self._key_turned:
            self._key_turned = turned
            self.switch(on=turned and allowed)

    def update(self, *, called_off: bool) -> None:
        scene = self._scene
        # Once the station is lost, it can neither show a new train nor order the road closed.
        just_lost = scene.trains.unheard_since_ms == scene.clock.now_ms
        on = scene.latches & EMERGENCY_OPEN
        if on and (called_off or just_lost or scene.clock.reached(self._ends_ms)):
            self.switch(on=False)
