"""The rules that demand the warning, by the name that a site file gives them."""

from __future__ import annotations

from typing import TYPE_CHECKING

from npr.firmware.rules.approach import Approach
from npr.firmware.rules.entries import CountedEntry, RunningEntry
from npr.firmware.rules.exits import DistantExit, HeldExit, LineSignal

if TYPE_CHECKING:
    from collections.abc import Callable

    from npr.firmware.rules.scene import Rule, Scene
    from npr.firmware.signals import Image

TRAIN_RULES: dict[str, Callable[[Image, Scene], Rule]] = {
    "approach": Approach,
    "counted_entry": CountedEntry,
    "distant_exit": DistantExit,
    "held_exit": HeldExit,
    "running_entry": RunningEntry,
    "line_signal": LineSignal,
}
