"""The commands that reach a channel, and its reasons to refuse one. Positions are wire codes."""

from __future__ import annotations

CHANNEL_COMMANDS = (
    "close", "release", "close_for_train", "reset", "traffic_rest", "exclusion", "emergency_open",
)  # fmt: skip

ACCEPTED, ROUTE_SET, WHEEL_ON_SENSOR, RECENT_AXLE, WARNING_ON, HEAD_SILENT = range(6)
# From protocol version 2.
VEHICLE_NOT_HELD, RECENT_CHANGE, TRAIN_UNDER_WAY, CLOSING_STANDS, JUST_DETECTED = range(6, 11)

# A reset waits this long after an axle, a change of a section, or a signal put back.
RESET_AFTER_AXLE_MS = 30_000
