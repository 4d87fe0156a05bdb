"""Czechia: lights, with or without barriers, and annulment."""

from npr.tools.design.calculation import Calculation, Edition, figure, round_up, travel_s
from npr.tools.files.site.design_inputs import CzDesign, Departure, Geometry

SOURCE = "ČSN 34 2650"
EDITION = Edition(
    "as applied in the design of P5082 and P5083 at Bolehošť",
    replaced=None,
    note="This follows ČSN 34 2650 as the design of P5082 and P5083 at Bolehošť applies it. npr "
    "does not have the standard's text, and does not know if that edition has been replaced.",
)
VEHICLE_KMH = 5
REACTION_S = 1
MARGINS_S = (6, 3)
BARRIERS_S = 10
MIN_SENSOR_TO_ROAD_M = 5


def calculate(design: CzDesign) -> Calculation:
    sheet = Calculation(design.rules, SOURCE, EDITION, dict(design))
    if design.geometry:
        _size(sheet, design, design.geometry)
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


def _size(sheet: Calculation, design: CzDesign, geometry: Geometry) -> None:
    sheet.known |= dict(geometry)
    for what, along, formula in (
        ("width", "track", "road_width_m / sin(angle_deg)"),
        (
            "length",
            "road",
            "danger_zone_m / sin(angle_deg) + signal_to_zone_m + far_boom_m + lamp_offset_m"
            " + vehicle_to_signal_m",
        ),
    ):
        key, title = f"crossing_{what}_m", f"The crossing's {what} along the {along}, in plan"
        if key in design.model_fields_set:
            sheet.step(title, f"plan_{what}_m", formula, getattr(geometry, key))
            title, formula = "As the design rounds it", figure(getattr(design, key))
        sheet.result(title, key, formula, getattr(design, key))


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
