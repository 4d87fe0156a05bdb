"""The national design calculations, and the checks that hold a site against them.

Every step is kept for checking by hand. It reads the models of `files`, and runs nothing.
"""

from npr.tools.design import battery, cz, pl, power, si, speed
from npr.tools.design.calculation import Calculation
from npr.tools.files.site.design_inputs import CzDesign, Design, PlDesign, SiDesign

__all__ = ["Calculation", "calculate"]


def calculate(design: Design) -> Calculation:
    match design:
        case SiDesign():
            sheet = si.calculate(design)
        case CzDesign():
            sheet = cz.calculate(design)
        case PlDesign():
            sheet = pl.calculate(design)
    if design.battery:
        battery.add_budget(sheet, design.battery)
    if isinstance(design, SiDesign) and design.battery:
        battery.add_closings(sheet, design.battery)
        power.add_peak(sheet, design.battery)
        if design.power:
            power.add_rectifiers(sheet, design.power, design.battery)
    if isinstance(design, CzDesign) and design.power:
        power.add_charger(sheet, design.power)
    speed.note_excess(sheet, design)
    return sheet
