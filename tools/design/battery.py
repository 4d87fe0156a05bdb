"""The capacity that carries a crossing through a loss of mains."""

from npr.tools.design.calculation import Calculation, figure
from npr.tools.files.site.design_inputs import AllowanceBattery, LoadBattery

LOGIC_AH = 5
TRACK_AH = 4
ROAD_SIGNAL_AH = 15
BARRIER_AH = 5
DIAGNOSTICS_AH = 8
USABLE_SHARE = 0.9
SI_CLOSINGS = 100


def add_budget(sheet: Calculation, battery: LoadBattery | AllowanceBattery) -> None:
    sheet.known |= dict(battery)
    if isinstance(battery, LoadBattery):
        _from_loads(sheet, battery)
    else:
        _from_allowances(sheet, battery)


def add_closings(sheet: Calculation, battery: LoadBattery) -> None:
    """The stricter reading: the closings come on top of the standing load's whole time."""
    closing_ah = sheet.step(
        "Charge for one closing: a warning and a raising",
        "closing_ah",
        "(warning_w / voltage_v * warning_min + raising_a * raising_min) / 60",
        battery.warning_w / battery.voltage_v * battery.warning_min / 60
        + battery.raising_a * battery.raising_min / 60,
    )
    hours = max(battery.hours, SI_CLOSINGS * (battery.warning_min + battery.raising_min) / 60)
    standing_ah = sheet.step(
        f"Charge for the standing load, for as long as {SI_CLOSINGS} closings take if that is more",
        "meanwhile_ah",
        f"standing_w / voltage_v * max(hours, {SI_CLOSINGS} * (warning_min + raising_min) / 60)",
        battery.standing_w / battery.voltage_v * hours,
    )
    sheet.result(
        f"Battery for {SI_CLOSINGS} closings, allowing for ageing",
        "closings_ah",
        f"(meanwhile_ah + {SI_CLOSINGS} * closing_ah) * (1 + ageing_percent / 100)",
        (standing_ah + SI_CLOSINGS * closing_ah) * (1 + battery.ageing_percent / 100),
    )


def _from_loads(sheet: Calculation, battery: LoadBattery) -> None:
    standing_ah = sheet.step(
        "Charge for the standing load",
        "standing_ah",
        "standing_w / voltage_v * hours",
        battery.standing_w / battery.voltage_v * battery.hours,
    )
    warning_ah = sheet.step(
        "Charge for the warnings",
        "warning_ah",
        "warning_w / voltage_v * warnings * warning_min / 60",
        battery.warning_w / battery.voltage_v * battery.warnings * battery.warning_min / 60,
    )
    raising_ah = sheet.step(
        "Charge for raising the booms after each warning",
        "raising_ah",
        "raising_a * warnings * raising_min / 60",
        battery.raising_a * battery.warnings * battery.raising_min / 60,
    )
    sheet.result(
        f"Battery for {figure(battery.hours)} h, allowing for ageing",
        "battery_ah",
        "(standing_ah + warning_ah + raising_ah) * (1 + ageing_percent / 100)",
        (standing_ah + warning_ah + raising_ah) * (1 + battery.ageing_percent / 100),
    )


def _from_allowances(sheet: Calculation, battery: AllowanceBattery) -> None:
    equipment_ah = sheet.step(
        "Charge for the logic, tracks, road signals, barriers and diagnostics",
        "equipment_ah",
        f"{LOGIC_AH} + {TRACK_AH} * tracks + {ROAD_SIGNAL_AH} * road_signals"
        f" + {BARRIER_AH} * barriers + {DIAGNOSTICS_AH}",
        LOGIC_AH
        + TRACK_AH * battery.tracks
        + ROAD_SIGNAL_AH * battery.road_signals
        + BARRIER_AH * battery.barriers
        + DIAGNOSTICS_AH,
    )
    sheet.result(
        "Battery for 8 h, allowing for cold, partial charge and ageing",
        "battery_ah",
        "equipment_ah" + f" / {USABLE_SHARE}" * 3,
        equipment_ah / USABLE_SHARE**3,
    )
