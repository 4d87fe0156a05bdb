"""Poland: category B."""

from npr.tools.design.calculation import Calculation, Edition
from npr.tools.files.site.design_inputs import PlDesign

SOURCE = "Dz.U. 2015 poz. 1744, §69-70, category B"
EDITION = Edition(
    "2015 (Dz.U. 2015 poz. 1744)",
    replaced=True,
    note="This follows the 2015 edition of the regulation, which has since been replaced.",
)
APPROACH_M = 3
VEHICLE_M = 22
VEHICLE_M_PER_S = 2
MARGIN_S = 8
MIN_WARNING_S = 30
MIN_WARNING_WITH_EXIT_BARRIERS_S = 46

# What the regulation asks of a site, beyond the calculation.
MIN_PRE_WARNING_S = 13
MAX_LOWERING_S = 10
MIN_DOWN_BEFORE_TRAIN_S = 7
MIN_RELEASE_DELAY_S = 6
MAX_WARNING_S = 120


def danger_zone_m(crossing_length_m: float) -> float:
    return APPROACH_M + crossing_length_m + VEHICLE_M


def calculate(design: PlDesign) -> Calculation:
    sheet = Calculation(design.rules, SOURCE, EDITION, dict(design))
    zone_m = sheet.result(
        f"Danger zone: {APPROACH_M} m, the crossing, and a vehicle of {VEHICLE_M} m",
        "danger_zone_m",
        f"{APPROACH_M} + crossing_length_m + {VEHICLE_M}",
        danger_zone_m(design.crossing_length_m),
    )
    clearing_s = sheet.step(
        f"Time to pass through the zone at {VEHICLE_M_PER_S} m/s",
        "clearing_s",
        f"danger_zone_m / {VEHICLE_M_PER_S}",
        zone_m / VEHICLE_M_PER_S,
    )
    least_s = MIN_WARNING_WITH_EXIT_BARRIERS_S if design.exit_barriers else MIN_WARNING_S
    warning_s = sheet.result(
        f"Warning time, {'with' if design.exit_barriers else 'without'} exit barriers",
        "warning_s",
        f"max(clearing_s + {MARGIN_S}, {least_s})",
        max(clearing_s + MARGIN_S, least_s),
    )
    sheet.strike_in(design.line_speed_kmh, warning_s)
    sheet.notes.append(
        f"A site also needs a pre-warning of at least {MIN_PRE_WARNING_S} s, lowering within "
        f"{MAX_LOWERING_S} s, the booms down {MIN_DOWN_BEFORE_TRAIN_S} s before the train, a "
        f"release delay of at least {MIN_RELEASE_DELAY_S} s, and at most {MAX_WARNING_S} s of "
        "warning for the fastest train."
    )
    if warning_s > MAX_WARNING_S:
        sheet.notes.append(f"This warning time is over {MAX_WARNING_S} s: no site can meet both.")
    if design.battery:
        sheet.notes.append("The battery budget uses the Slovenian method; npr has no Polish one.")
    return sheet
