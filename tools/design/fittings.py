"""What a crossing's optional equipment adds to its calculation."""

from npr.tools.design.calculation import Calculation
from npr.tools.files.site.model import Crossing

# A driver must see the signal's aspect for this long, at line speed.
SIGHTING_S = 7


def outer_section_m(crossing: Crossing, line_speed_kmh: float) -> float:
    return line_speed_kmh / 3.6 * (crossing.raising_s + crossing.least_open_s)


def add_distances(sheet: Calculation, crossing: Crossing) -> None:
    speed_kmh, advance_s = sheet.known["line_speed_kmh"], crossing.advance_s
    keys = ("raising_s", "least_open_s", "advance_s", "driver_signal_m")
    sheet.known |= {key: getattr(crossing, key) for key in keys}
    if advance_s:
        sheet.result(
            "The strike-in point, moved out to call the road junction before the reds",
            "strike_in_moved_m",
            "strike_in_m + line_speed_kmh / 3.6 * advance_s",
            sheet.results["strike_in_m"] + speed_kmh / 3.6 * advance_s,
        )
    if crossing.driver_signal_m:
        sheet.result(
            f"The nearest strike-in point that shows a driver the signal for {SIGHTING_S} s",
            "strike_in_signal_m",
            f"driver_signal_m + line_speed_kmh / 3.6 * ({SIGHTING_S} + advance_s)",
            crossing.driver_signal_m + speed_kmh / 3.6 * (SIGHTING_S + advance_s),
        )
    if crossing.has_rule("hold"):
        sheet.result(
            "Outer section: a second train's run while the booms rise and the road is open",
            "outer_section_m",
            "line_speed_kmh / 3.6 * (raising_s + least_open_s)",
            outer_section_m(crossing, speed_kmh),
        )
