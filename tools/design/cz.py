"""Czechia: lights, with or without barriers, and annulment."""

from npr.tools.design.calculation import Calculation, round_up, travel_s
from npr.tools.files.site.design_inputs import CzDesign, Departure

SOURCE = "ČSN 34 2650"
VEHICLE_KMH = 5
REACTION_S = 1
MARGINS_S = (6, 3)
BARRIERS_S = 10


def calculate(design: CzDesign) -> Calculation:
    sheet = Calculation(design.rules, SOURCE, dict(design))
    clearing_s = sheet.result(
        f"Time for a vehicle at {VEHICLE_KMH} km/h to clear the crossing",
        "clearing_s",
        f"(crossing_length_m + vehicle_length_m) / ({VEHICLE_KMH} / 3.6)",
        travel_s(design.crossing_length_m + design.vehicle_length_m, VEHICLE_KMH),
    )
    added_s = [REACTION_S, *MARGINS_S, *([BARRIERS_S] if design.barriers else [])]
    warning_s = sheet.result(
        "Warning time: clearing, reaction, two margins" + (", barriers" if design.barriers else ""),
        "warning_s",
        " + ".join(["clearing_s", *map(str, added_s)]),
        clearing_s + sum(added_s),
    )
    strike_in_m = sheet.strike_in(design.line_speed_kmh, warning_s)
    sheet.result(
        "The least distance to build, rounded up to whole metres",
        "strike_in_built_m",
        "ceil(strike_in_m)",
        round_up(strike_in_m),
    )
    _annulment(sheet, design)
    return sheet


def annulment_s(design: CzDesign, departure: Departure) -> float:
    distance_m = design.train_length_m + design.crossing_width_m + departure.length_m
    return travel_s(distance_m, design.slowest_train_kmh) + departure.stop_s


def _annulment(sheet: Calculation, design: CzDesign) -> None:
    sheet.results["annulment_s"] = []
    for number, departure in enumerate(design.departures, 1):
        sheet.step(
            f"Annulment for departure {number}: the slowest train leaves the section",
            f"annulment_{number}_s",
            "(train_length_m + crossing_width_m + length_m) / (slowest_train_kmh / 3.6) + stop_s",
            annulment_s(design, departure),
            **dict(departure),
        )
        sheet.results["annulment_s"].append(sheet.steps[-1].result)
    if not design.departures:
        sheet.notes.append("No departures are given, so no annulment time is calculated.")
