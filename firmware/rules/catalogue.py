"""The rules for signals, by the name that a site file gives them."""

from __future__ import annotations

from typing import TYPE_CHECKING

from npr.firmware.rules.entries import CountedEntry, RunningEntry
from npr.firmware.rules.exits import DistantExit, HeldExit, LineSignal

if TYPE_CHECKING:
    from npr.firmware.rules.routes import RouteRule

ROUTE_RULES: dict[str, type[RouteRule]] = {
    "counted_entry": CountedEntry,
    "distant_exit": DistantExit,
    "held_exit": HeldExit,
    "running_entry": RunningEntry,
    "line_signal": LineSignal,
}
