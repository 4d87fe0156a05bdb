"""Slovenia: half or full barriers."""

from typing import NamedTuple

from npr.tools.design.calculation import Calculation, Edition, figure, round_up, travel_s
from npr.tools.files.site.design_inputs import SiDesign

SOURCE = "Pravilnik o nivojskih prehodih (2016)"
EDITION = Edition(
    "2016 (Uradni list RS 49/2016)",
    replaced=True,
    note="This follows the 2016 edition of the Pravilnik, which was replaced in 2019 "
    "(Uradni list RS 55/2019).",
)
MIN_PRE_WARNING_S = 15


class RoadUser(NamedTuple):
    name: str
    speed_kmh: int
    stopping_m: int
    drives: bool


ROAD_USERS = (
    RoadUser("fast_vehicle", 15, 28, drives=True),
    RoadUser("slow_vehicle", 5, 2, drives=True),
    RoadUser("walker", 4, 0, drives=False),
)


def calculate(design: SiDesign) -> Calculation:
    source = f"{SOURCE}, {'full' if design.full_barriers else 'half'} barriers"
    sheet = Calculation(design.rules, source, EDITION, dict(design))
    clear_crossing_s = _clearing(sheet, design, "crossing", "crossing_length_m")
    clear_booms_s = _clearing(sheet, design, "booms", "signal_to_boom_m")
    # Full barriers close the way out too, so they wait until the whole crossing is clear.
    governs = "clear_crossing_s" if design.full_barriers else "clear_booms_s"
    needed_s = max(clear_crossing_s if design.full_barriers else clear_booms_s, MIN_PRE_WARNING_S)
    pre_warning_s = sheet.result(
        "Pre-warning, rounded up to whole seconds",
        "pre_warning_s",
        f"max(ceil({governs}), {MIN_PRE_WARNING_S})",
        round_up(needed_s),
    )
    sheet.result(
        "Approach time: clearing the booms, and the reserve",
        "approach_s",
        "clear_booms_s + reserve_s",
        clear_booms_s + design.reserve_s,
    )
    warning_s = sheet.result(
        "Warning time",
        "warning_s",
        f"max({governs}, {MIN_PRE_WARNING_S}) + lowering_s + reserve_s + second_track_s",
        needed_s + design.lowering_s + design.reserve_s + design.second_track_s,
    )
    sheet.strike_in(design.line_speed_kmh, warning_s)
    if design.entry_signal_m is not None:
        sheet.result(
            "Time for which the entry signal is held at stop",
            "signal_hold_s",
            "max(warning_s - entry_signal_m / (line_speed_kmh / 3.6), 0)",
            max(warning_s - travel_s(design.entry_signal_m, design.line_speed_kmh), 0),
        )
    _note_reserve(sheet, design, pre_warning_s - needed_s)
    if clear_crossing_s > warning_s:
        sheet.notes.append(
            f"The slowest road user needs {figure(clear_crossing_s, 2)} s to clear the crossing, "
            f"which is longer than the warning of {figure(warning_s, 2)} s. Raise reserve_s."
        )
    return sheet


def _clearing(sheet: Calculation, design: SiDesign, place: str, length_key: str) -> float:
    times_s = {}
    for user in ROAD_USERS:
        who = f"{'Vehicle' if user.drives else 'Walker'} at {user.speed_kmh} km/h"
        name = f"{user.name}_{place}"
        formula, distance_m = length_key, getattr(design, length_key)
        if user.drives:
            who += f" with a stopping path of {user.stopping_m} m"
            formula = f"{user.stopping_m} + vehicle_length_m + {formula}"
            distance_m += user.stopping_m + design.vehicle_length_m
        sheet.step(f"{who}: distance to clear the {place}", f"{name}_m", formula, distance_m)
        times_s[f"{name}_s"] = sheet.step(
            "The time that this takes",
            f"{name}_s",
            f"{name}_m / ({user.speed_kmh} / 3.6)",
            travel_s(distance_m, user.speed_kmh),
        )
    return sheet.result(
        f"Time to clear the {place}: the worst case governs",
        f"clear_{place}_s",
        f"max({', '.join(times_s)})",
        max(times_s.values()),
    )


def _note_reserve(sheet: Calculation, design: SiDesign, rounding_s: float) -> None:
    if round(rounding_s, 2) <= 0:
        return
    left_s = design.reserve_s - rounding_s
    reserve = f"the {figure(design.reserve_s)} s reserve"
    effect = (
        f"leaves {figure(left_s, 2)} s of {reserve}"
        if left_s >= 0
        else f"takes {figure(-left_s, 2)} s more than {reserve}"
    )
    sheet.notes.append(
        f"Rounding the pre-warning up to {sheet.results['pre_warning_s']} s {effect} "
        f"at {figure(design.line_speed_kmh)} km/h."
    )
