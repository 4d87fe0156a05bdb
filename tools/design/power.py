"""The peak current, and what a crossing draws from the mains."""

from npr.tools.design.calculation import Calculation, figure
from npr.tools.files.site.design_inputs import ChargerPower, LoadBattery, RectifierPower

_HUT_LOADS = ("heating_va", "lighting_va", "sockets_va", "cooling_va", "other_va")


def add_peak(sheet: Calculation, battery: LoadBattery) -> None:
    standing_a = sheet.step(
        "Standing current",
        "standing_a",
        "standing_w / voltage_v",
        battery.standing_w / battery.voltage_v,
    )
    warning_a = sheet.step(
        "Current on top of that during a warning",
        "warning_a",
        "warning_w / voltage_v",
        battery.warning_w / battery.voltage_v,
    )
    sheet.result(
        "Peak current, while the booms rise",
        "peak_a",
        "standing_a + warning_a + raising_a",
        standing_a + warning_a + battery.raising_a,
    )


def add_rectifiers(sheet: Calculation, power: RectifierPower, battery: LoadBattery) -> None:
    sheet.known |= dict(power)
    rectifier_w = sheet.step(
        "A rectifier's output: the standing current and the battery's charge",
        "rectifier_w",
        "(standing_w / voltage_v + charge_a) * charge_v",
        (battery.standing_w / battery.voltage_v + power.charge_a) * power.charge_v,
    )
    rectifier_va = sheet.result(
        "What one rectifier draws from the mains",
        "rectifier_va",
        "rectifier_w / efficiency / power_factor",
        rectifier_w / power.efficiency / power.power_factor,
    )
    equipment_va = sheet.step(
        "The rectifiers, and the heating of the boom drives",
        "equipment_va",
        "rectifiers * rectifier_va + drives * drive_heating_w",
        power.rectifiers * rectifier_va + power.drives * power.drive_heating_w,
    )
    _supply(sheet, power, {"equipment_va": equipment_va})


def add_charger(sheet: Calculation, power: ChargerPower) -> None:
    sheet.known |= dict(power)
    _supply(sheet, power, {"charger_va": power.charger_va})


def _supply(
    sheet: Calculation, power: RectifierPower | ChargerPower, equipment_va: dict[str, float]
) -> None:
    loads_va = equipment_va | {key: va for key in _HUT_LOADS if (va := getattr(power, key))}
    supply_va = sheet.result(
        "Supply from the mains, with every load on at once",
        "supply_va",
        " + ".join(loads_va),
        sum(loads_va.values()),
    )
    if power.connection_va is not None:
        within = round(supply_va, 2) <= power.connection_va
        sheet.notes.append(
            f"The supply of {figure(supply_va, 2)} VA is {'within' if within else 'more than'} "
            f"the connection's {figure(power.connection_va)} VA."
        )
