"""The faults that a channel can find. Positions are wire codes, so new ones go at the end."""

from __future__ import annotations

FAULTS = (
    "output_stuck", "lamp_proof", "limit_switch", "i2c_bus", "expander", "sensor", "disturbed",
    "relay_open", "relay_welded", "partner_down", "partner_relay", "cross_link", "station_link",
    "disagreement", "demand_not_proved", "lamp_out", "filament", "boom_not_up", "long_warning",
    "mains", "rectifier", "battery_low", "meter", "temperature", "door", "no_cover", "cold_start",
    "reds_out", "boom_not_down", "boom_broken", "crank", "battery_exhausted", "unannounced",
    "partner_napaka", "lone_axle",
)  # fmt: skip

# Protection is not assured.
NAPAKA = (
    "no_cover", "cold_start", "reds_out", "boom_not_down", "boom_broken", "crank",
    "battery_exhausted", "unannounced", "partner_napaka",
)  # fmt: skip

# What the channels compare, by bit number of a disagreement.
ASPECTS = ("axle counts", "wheel sensors", "demand", "warning state", "commands", "contacts")
