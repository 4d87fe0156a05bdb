"""Compiles a site and a rig into one image for each unit: plain data that survives JSON."""

from collections.abc import Callable

from npr.firmware.signals import IMAGE_FORMAT, Image
from npr.tools.files.rig.model import ChannelUnit, ExpanderBit, HeadUnit, Player, Rig, Unit
from npr.tools.files.site.image import compile_site, to_ms
from npr.tools.files.site.model import Site


def channel_image(site: Site, rig: Rig, unit: ChannelUnit, key: bytes) -> Image:
    whole = compile_site(site)
    number = [crossing.name for crossing in site.crossings].index(unit.crossing or "")
    bauds = {"cross": rig.cross_baud, "station": rig.station_baud}
    return {
        "format": IMAGE_FORMAT,
        "checksum": whole["checksum"],
        "key": key.hex(),
        "channel": unit.name,
        "crossing_number": number,
        "crossing": whole["crossings"][number],
        "reported_sections": whole["reported_sections"],
        "route_names": [route["name"] for route in whole["routes"]],
        **({"track_names": site.running_lines} if site.running_lines else {}),
        "heads": unit.heads,
        "bauds": bauds,
        "watchdog_ms": to_ms(rig.watchdog_s),
        "ride_through_ms": to_ms(rig.ride_through_s),
        "wiring": _wiring(unit, rig.baud),
    }


def station_image(site: Site, rig: Rig, key: bytes) -> Image:
    whole = compile_site(site)
    return whole | {
        "format": IMAGE_FORMAT,
        "key": key.hex(),
        "bauds": {"station": rig.station_baud},
        "wiring": _wiring(rig.station, lambda _: rig.station_baud),
    }


def head_image(rig: Rig, unit: HeadUnit) -> Image:
    return {
        "format": IMAGE_FORMAT,
        "head": unit.name,
        "baud": rig.head_baud,
        "wiring": _wiring(unit, lambda _: rig.head_baud),
    }


def player_wiring(rig: Rig, player: Player) -> Image:
    bauds = {
        f"{rig.label(unit)}.{port}": rig.baud(port) for unit in rig.channels for port in unit.ports
    }
    wiring = _wiring(player, bauds.__getitem__)
    # Captured, since a heartbeat that toggled twice between two looks would seem to have stopped.
    for name in [name for name, place in wiring["inputs"].items() if "pin" in place]:
        wiring["edges"][name] = wiring["inputs"].pop(name)
    return wiring


def _wiring(unit: Unit, baud_of: Callable[[str], int]) -> Image:
    """In the form that `npr.hal.board` describes."""
    wiring: Image = {
        "inputs": {}, "outputs": {}, "edges": {}, "ports": {}, "meter": None, "thermometer": None,
        "i2c": unit.i2c.model_dump(exclude_none=True) if unit.i2c else None,
        "gpio_chip": unit.gpio_chip,
    }  # fmt: skip
    for name, pin in unit.pins.items():
        kind = (
            "outputs" if unit.drives(name) else "edges" if name.startswith("wheel.") else "inputs"
        )
        if isinstance(pin, ExpanderBit):
            wiring[kind][name] = {"expander": pin.address, "bit": pin.bit}
        else:
            wiring[kind][name] = {"pin": pin}
    for name, port in unit.ports.items():
        place = {"device": port} if isinstance(port, str) else port.model_dump(exclude_none=True)
        wiring["ports"][name] = place | {"baud": baud_of(name)}
    if isinstance(unit, ChannelUnit) and unit.meter:
        micro_ohm = round(unit.meter.shunt_ohm * 1e6)
        wiring["meter"] = {"address": unit.meter.address, "shunt_micro_ohm": micro_ohm}
    if isinstance(unit, ChannelUnit) and unit.thermometer:
        wiring["thermometer"] = {"address": unit.thermometer.address}
    return wiring
