"""The line speeds above which a railway allows no level crossing.

The limits are from the railways' public statements, not from the text of their rules.
"""

from typing import NamedTuple

from npr.tools.design.calculation import Calculation, figure
from npr.tools.files.site.design_inputs import CzDesign, Design

MAX_KMH = 160
MAX_CZ_WITHOUT_BARRIERS_KMH = 120


class Limit(NamedTuple):
    kmh: int
    applies_to: str


def limit(design: Design) -> Limit:
    if isinstance(design, CzDesign) and not design.barriers:
        return Limit(MAX_CZ_WITHOUT_BARRIERS_KMH, "a Czech crossing without barriers")
    return Limit(MAX_KMH, "a level crossing")


def note_excess(sheet: Calculation, design: Design) -> None:
    kmh, applies_to = limit(design)
    if design.line_speed_kmh > kmh:
        sheet.notes.append(
            f"{figure(design.line_speed_kmh)} km/h is above the {kmh} km/h allowed at {applies_to}."
        )
