"""The faults that a channel can find. Positions are wire codes, so new ones go at the end."""

from __future__ import annotations

FAULTS = (
    # Of the channel itself: it withdraws if its partner can take over.
    "output_stuck", "lamp_proof", "limit_switch", "i2c_bus", "expander", "sensor", "disturbed",
    "relay_open",
    # Degraded, or worth a look.
    "relay_welded", "partner_down", "partner_relay", "cross_link", "station_link", "disagreement",
    "demand_not_proved", "lamp_out", "filament", "boom_not_up", "long_warning", "mains",
    "rectifier", "battery_low", "meter", "temperature", "door",
    # Protection is not assured.
    "no_cover", "cold_start", "reds_out", "boom_not_down", "boom_broken", "crank",
    "battery_exhausted", "unannounced", "partner_napaka",
)  # fmt: skip

NAPAKA = FAULTS[FAULTS.index("no_cover") :]

# What the channels compare, by bit number of a disagreement.
ASPECTS = ("axle counts", "wheel sensors", "demand", "warning state", "commands", "contacts")
