"""The commands that reach a channel, and its reasons to refuse one. Positions are wire codes."""

from __future__ import annotations

CHANNEL_COMMANDS = (
    "close", "release", "close_for_train", "reset", "traffic_rest", "exclusion", "emergency_open",
)  # fmt: skip

ACCEPTED, ROUTE_SET, WHEEL_ON_SENSOR, RECENT_AXLE, WARNING_ON, HEAD_SILENT = range(6)

RESET_AFTER_AXLE_MS = 30_000
