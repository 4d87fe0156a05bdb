"""The faults that a channel can find. Positions are wire codes, so new ones go at the end."""

from __future__ import annotations

FAULTS = (
    "output_stuck", "lamp_proof", "limit_switch", "i2c_bus", "expander", "sensor", "disturbed",
    "relay_open", "relay_welded", "partner_down", "partner_relay", "cross_link", "station_link",
    "disagreement", "demand_not_proved", "lamp_out", "filament", "boom_not_up", "long_warning",
    "mains", "rectifier", "battery_low", "meter", "temperature", "door", "no_cover", "cold_start",
    "reds_out", "boom_not_down", "boom_broken", "crank", "battery_exhausted", "unannounced",
    "partner_napaka", "lone_axle", "blind_point", "missed_section", "uninvited", "short_warning",
    "boom_up", "train_in_mode", "guard", "missed_order", "unseen_train",
    "bell_out", "demand_cable", "obstacle",
)  # fmt: skip

# Protection is not assured.
NAPAKA = (
    "no_cover", "cold_start", "reds_out", "boom_not_down", "boom_broken", "crank",
    "battery_exhausted", "unannounced", "partner_napaka", "uninvited", "short_warning", "boom_up",
    "train_in_mode", "guard", "missed_order", "obstacle",
)  # fmt: skip

# An emergency opening overrides these, and none of a channel's other faults.
OF_DETECTION = ("sensor", "blind_point", "disturbed")

# What happened to one train and is soon over, by bit number. The station shows each until it is
# acknowledged.
INCIDENTS = ("unannounced", "uninvited", "short_warning", "boom_up", "train_in_mode")
UNANNOUNCED, UNINVITED, SHORT_WARNING, BOOM_UP, TRAIN_IN_MODE = 1, 2, 4, 8, 16

# The nearest that a station of protocol version 1 knows, for the faults that it does not.
IN_VERSION_1 = {
    "blind_point": "sensor", "missed_section": "demand_not_proved", "uninvited": "unannounced",
    "short_warning": "unannounced", "boom_up": "unannounced", "train_in_mode": "unannounced",
    "guard": "no_cover", "missed_order": "no_cover", "unseen_train": "long_warning",
    "bell_out": "filament",
    "demand_cable": "demand_not_proved", "obstacle": "no_cover",
}  # fmt: skip

# What the channels compare, by bit number of a disagreement.
ASPECTS = ("axle counts", "wheel sensors", "demand", "warning state", "commands", "contacts")
