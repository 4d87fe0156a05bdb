"""Reads a rig file, and refuses one that does not carry exactly the site's signals."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TypeVar

from npr.firmware import signals
from npr.firmware.signals import Image
from npr.tools.files import kinds, model, shipped
from npr.tools.files.errors import InputError
from npr.tools.files.fields import match
from npr.tools.files.reading import read_toml
from npr.tools.files.references import amend, refuse_repeats
from npr.tools.files.rig.checks import check_hardware
from npr.tools.files.rig.desk import fit_desk
from npr.tools.files.rig.interlocking import SPARE_CONTACTS, check_interlocking
from npr.tools.files.rig.model import RESET, ChannelUnit, ExpanderBit, Player, Rig, Unit
from npr.tools.files.rig.standard_units import standard_units
from npr.tools.files.site.image import compile_site
from npr.tools.files.site.model import Site

T = TypeVar("T")

# These must act, or be seen, within a few milliseconds and with a stuck I2C bus. Each is the
# start of a name, so the exit booms' `hold_exit` is among them.
_ON_GPIO_ONLY = ("heartbeat", "hold", "readback.hold", "alive.", "wheel.")


def read_rig(name_or_path: str | Path, site: Site) -> Rig:
    path = shipped.locate("rig", name_or_path)
    with kinds.expecting(path, "rig"):
        table = read_toml(path)
        if model.lookup(table, "desk") is not None:
            # A desk's units are simulated, so the file need not say how they are wired.
            units = standard_units(site)
            table |= {key: units[key] for key in units if model.lookup(table, key) is None}
        rig = model.parse(Rig, table, path)
    try:
        fit_to_site(rig, site)
    except InputError as error:
        error.file = path
        raise
    if rig.key_file:
        # A secret does not belong in the installed package.
        folder = Path.cwd() if _is_shipped(path) else path.parent
        amend(rig, "key_file", str(folder / os.path.expanduser(rig.key_file)))
    return rig


def read_built_rig(name_or_path: str | Path, site: Site) -> Rig:
    """For a command that needs real channels or a real station."""
    rig = read_rig(name_or_path, site)
    if rig.desk:
        raise InputError(
            "this rig is a desk, whose channels and station are simulated",
            "give it to npr bench, or name a rig without [desk]",
            file=name_or_path,
        )
    return rig


def _is_shipped(path: Path) -> bool:
    return path.resolve() in (shipped.locate("rig", name) for name in shipped.names("rig"))


def choose_channel(rig: Rig, name: str, crossing: str | None) -> ChannelUnit:
    """The one that a command line names."""
    crossings = list(dict.fromkeys(unit.crossing or "" for unit in rig.channels))
    if crossing is None and len(crossings) > 1:
        fix = f"add --crossing, with one of {', '.join(crossings)}"
        raise InputError("the site has several crossings", fix)
    crossing = match(crossing or crossings[0], crossings, what="crossing", key="--crossing")
    return rig.channel(crossing, match(name, "AB", what="channel", key="--channel"))


def fit_to_site(rig: Rig, site: Site) -> None:
    """Settle the spelling of every name, and see that nothing is missing or cannot be wired."""
    for crossing in site.crossings:
        # The hold is dropped early by this much, which cannot be before the warning starts.
        if crossing.booms and rig.ride_through_s > crossing.pre_warning_s:
            cause = f"it is longer than the {crossing.pre_warning_s:g} s of pre-warning"
            raise InputError(cause, "shorten it, or lengthen pre_warning_s", key="ride_through_s")
    image = compile_site(site)
    check_interlocking(rig, image)
    crossings = {crossing["name"]: crossing for crossing in image["crossings"]}
    for number, unit in enumerate(rig.channels, start=1):
        key = f"channel[{number}]"
        if unit.crossing is None and len(crossings) > 1:
            fix = f"add it, as one of {', '.join(crossings)}"
            raise InputError("the site has several crossings", fix, key=f"{key}.crossing")
        typed = unit.crossing or next(iter(crossings))
        name = match(typed, crossings, what="crossing", key=f"{key}.crossing")
        amend(unit, "crossing", name)
        _fit_channel(unit, crossings[name], key)

    ports = [signals.station_port(crossing, name) for crossing in crossings for name in "AB"]
    present = [signals.station_port(each.crossing or "", each.name) for each in rig.channels]
    refuse_repeats(present, what="channel", key="channel")
    _refuse_missing(ports, present, "channel", "channel")
    pins = signals.station_inputs(image) + signals.station_outputs(image)
    spare = [name for name in pins if name in SPARE_CONTACTS]
    needed = [name for name in pins if name not in spare]
    _fit_unit(rig.station, needed, ports, "station", optional=["heartbeat", *spare])

    for number, head in enumerate(rig.heads, start=1):
        points = [point.name for point in site.points]
        name = match(head.name, points, what="counting point", key=f"head[{number}].name")
        amend(head, "name", name)
        _fit_unit(head, signals.wheel_lines(name), ["line"], f"head[{number}]")
    refuse_repeats((head.name for head in rig.heads), what="head", key="head")
    if rig.player:
        _fit_player(rig.player, rig)
    if rig.desk:
        fit_desk(rig.desk, site, image)
    check_hardware(rig)


def _fit_player(player: Player, rig: Rig) -> None:
    pins = {f"{rig.label(unit)}.{name}": name for unit in rig.channels for name in unit.pins}
    ports = [f"{rig.label(unit)}.{name}" for unit in rig.channels for name in unit.ports]
    resets = [f"{rig.label(unit)}.{RESET}" for unit in rig.channels]
    _fit_unit(player, pins, ports, "player", optional=resets)
    for name, signal in pins.items():
        _refuse_slow(signal, player.pins[name], f"player.pins.{name}")


def _fit_channel(unit: ChannelUnit, crossing: Image, key: str) -> None:
    possible = ["cross", "station", *(f"head.{point}" for point in crossing["points"])]
    amend(unit, "ports", _respell(unit.ports, possible, "port", f"{key}.ports"))
    pins = ["heartbeat", *signals.switched_outputs(crossing), *signals.level_inputs(crossing)]
    for point in crossing["points"]:
        if point not in unit.heads:
            pins += signals.wheel_lines(point)
    pins.remove(signals.BELL_CURRENT)
    _fit_unit(unit, pins, {"cross", "station", *unit.ports}, key, optional=[signals.BELL_CURRENT])
    if (unit.meter or unit.thermometer) and not unit.i2c:
        raise InputError("its chips need a bus", "add i2c = { bus = 1 }", key=f"{key}.i2c")


def _fit_unit(
    unit: Unit, pins: Iterable[str], ports: Iterable[str], key: str, optional: Iterable[str] = ()
) -> None:
    amend(unit, "pins", _respell(unit.pins, [*pins, *optional], "signal", f"{key}.pins"))
    amend(unit, "ports", _respell(unit.ports, ports, "port", f"{key}.ports"))
    _refuse_missing(pins, unit.pins, "signal", f"{key}.pins")
    _refuse_missing(ports, unit.ports, "port", f"{key}.ports")
    for name, pin in unit.pins.items():
        _refuse_slow(name, pin, f"{key}.pins.{name}")
        if isinstance(pin, ExpanderBit) and not unit.i2c:
            raise InputError("its expanders need a bus", "add i2c = { bus = 1 }", key=f"{key}.i2c")


def _refuse_slow(signal: str, pin: int | ExpanderBit, key: str) -> None:
    if isinstance(pin, ExpanderBit) and signal.startswith(_ON_GPIO_ONLY):
        cause = "this signal is too urgent for an expander"
        raise InputError(cause, "put it on a GPIO pin", key=key)


def _respell(table: Mapping[str, T], known: Iterable[str], what: str, key: str) -> dict[str, T]:
    refuse_repeats(table, what=what, key=key)
    return {match(name, known, what=what, key=key): value for name, value in table.items()}


def _refuse_missing(needed: Iterable[str], present: Iterable[str], what: str, key: str) -> None:
    if missing := sorted(set(needed) - set(present)):
        raise InputError(
            f"the site needs the {what} {', '.join(missing)}",
            "add what is missing, or choose the rig that was made for this site",
            key=key,
        )
