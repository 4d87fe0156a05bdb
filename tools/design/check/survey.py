"""The line as a train meets it on its way to one crossing, and the warning that it is owed."""

import math
from typing import NamedTuple

from npr.tools.design import calculate
from npr.tools.design.calculation import figure
from npr.tools.design.check.findings import Finding, Findings, amount, lacks
from npr.tools.files.site.design_inputs import SiDesign
from npr.tools.files.site.layout import BRAKING_M_S2
from npr.tools.files.site.model import Crossing, Site
from npr.tools.files.site.rules import Direction
from npr.tools.files.site.scale import to_cm

DIRECTIONS: tuple[Direction, ...] = ("up", "down")
SAME_PLACE_M = 1.0

# Slovenian designs state their times to 0.1 s at best: 32.02 s is built as 32 s.
_SI_ROUNDING_S = 0.05


class Stretch(NamedTuple):
    """A section's ends, in metres before the middle of the road; negative beyond it."""

    entry_m: float
    exit_m: float


class Survey(Findings):
    def __init__(self, site: Site, crossing: Crossing, tracks: int = 1) -> None:
        """Where several `tracks` cross the road, `site` holds just one of them."""
        super().__init__(crossing.name)
        self.site, self.crossing, self.tracks = site, crossing, tracks
        self.design = None if site.model else crossing.design
        self.sheet = calculate(self.design) if self.design else None
        self.results = self.sheet.results if self.sheet else {}
        self.rounding_s = _SI_ROUNDING_S if isinstance(self.design, SiDesign) else 0
        self.speed_m_s = site.line_speed_kmh / 3.6
        self.own_braking_m = None if site.model else site.braking_distance_m
        # A shorter figure of the site's does not count: the channels reckon with this rate.
        self.braking_m = max(self.own_braking_m or 0, self.speed_m_s**2 / (2 * BRAKING_M_S2))
        self.edge_m = crossing.width_m / 2
        self.warning_s: float = max(crossing.secured_s, self.results.get("warning_s", 0))
        self.strike_in_m: float = crossing.advance_s * self.speed_m_s + max(
            self.warning_s * self.speed_m_s, self.results.get("strike_in_built_m", 0)
        )

    def before_m(self, km: float, direction: Direction) -> float:
        return round((self.crossing.km - km) * (1000 if direction == "up" else -1000), 6)

    def km_before(self, distance_m: float, direction: Direction) -> float:
        return self.crossing.km - distance_m / (1000 if direction == "up" else -1000)

    def stretch(self, section: str, direction: Direction) -> Stretch:
        ends = [
            self.before_m(km, direction) for km in self.site.span_km(self.site.section(section))
        ]
        return Stretch(max(ends), min(ends))

    def entry_name(self, section: str, direction: Direction) -> str:
        points = self.site.section(section).points
        return points[0 if direction == "up" else 1] if points else f"the start of {section}"

    def warning_from_s(self, strike_in_m: float) -> float:
        """What a train at line speed gets, if it strikes in that far from the road."""
        return strike_in_m / self.speed_m_s - self.crossing.advance_s

    def strike_in(self, subject: str, has_m: float, direction: Direction) -> Finding:
        spare_m = has_m - self.strike_in_m
        failed = lacks(spare_m, "m")
        advance_s = self.crossing.advance_s
        advance = f" with {amount(advance_s, 's')} of advance" if advance_s else ""
        text = (
            f"{self._run(has_m)}, needs {self._run(self.strike_in_m)}{advance}: "
            f"{self._run(abs(spare_m))} {'short' if failed else 'to spare'}"
        )
        place = self.or_farther(self.strike_in_m, direction)
        fix = f"move it to {place}, or lower the line speed"
        return self.judge(subject, text, failed=failed, fix=fix)

    def or_farther(self, distance_m: float, direction: Direction) -> str:
        """Where to put something that must lie this far before the road, as a file gives it."""
        km = self.km_before(distance_m, direction)
        side = "lower" if direction == "up" else "higher"
        place = f"km {figure(km, 5)}"
        if self.site.scale:
            outwards = math.floor if direction == "up" else math.ceil
            place = f"cm = {outwards(round(to_cm(km, self.site.scale), 6))}"
        return f"{place} or {side}"

    def _run(self, distance_m: float) -> str:
        return f"{amount(distance_m, 'm')} ({amount(distance_m / self.speed_m_s, 's')})"
