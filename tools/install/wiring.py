"""A rig as a connection table, to wire it from."""

from collections.abc import Iterator

from npr.firmware.signals import STATION_WATCHDOG_MS, station_port
from npr.tools.files.rig import boards, boot
from npr.tools.files.rig.model import ChannelUnit, ExpanderBit, HeadUnit, Player, Rig, Unit
from npr.tools.files.rig.uses import Use, pin_uses
from npr.tools.files.rig.warnings import rig_warnings
from npr.tools.files.spelling import fold
from npr.tools.install import desk_wiring

Row = tuple[str, ...]

_HEADING = ("Signal", "Direction", "Pin", "Header", "Connects to")
# By a signal's name, in which {} stands for the part that names a thing of the site.
_CONNECTS_TO = {
    "heartbeat": "this channel's watchdog, which holds up its relay",
    "hold": "output stage and relay: holds the booms up",
    "red_left": "output stage: every left red",
    "red_right": "output stage: every right red",
    "bell": "output stage: the bells",
    "boom_lights": "output stage: the boom lights",
    "white": "output stage: the white lights",
    "healthy": "output stage and relay: tells the interlocking that this channel is in service",
    "confirmed": "output stage and relay: tells the interlocking that the warning is proved",
    "hold_exit": "output stage and relay: holds the exit booms up",
    "another_train": "output stage: the signs for another train",
    "driver_signal.{}.up": "driver's signal for up trains on track {}: high lights it",
    "driver_signal.{}.down": "driver's signal for down trains on track {}: high lights it",
    "protected": "output stage and relay: changes each lit driver's signal to protected",
    "no_preempt": "output stage and relay: low calls the road junction to clear the track",
    "booms_down": "output stage and relay: tells the road junction that every boom is down",
    "train_on_road": "output stage and relay: tells the road junction that a train is at the road",
    "no_obstacle": "obstacle detector: closed while it works and sees nothing",
    "alive.{}": "watchdog relay {}: closed while it is up",
    "readback.hold": "the hold relay: a second contact, before the cut",
    "readback.hold_exit": "the exit booms' hold relay: a second contact, before the cut",
    "readback.{}": "output stage {}: its output, before the cut",
    "lamp.{}.left": "road signal {}: high while the left red draws current",
    "lamp.{}.right": "road signal {}: high while the right red draws current",
    "bell_current": "the bells' common feed: high while they draw current",
    "boom.{}.up": "barrier {}: closed while upright",
    "boom.{}.down": "barrier {}: closed while down",
    "boom.{}.intact": "barrier {}: a loop along the boom",
    "boom.{}.crank_out": "barrier {}: opened by the hand crank",
    "wheel.{}.1": "wheel sensor {}, lower-km half: low under a wheel",
    "wheel.{}.2": "wheel sensor {}, higher-km half: low under a wheel",
    "mains": "mains relay: closed while there is mains",
    "rectifier.{}": "rectifier {}: closed while it works",
    "door_shut": "the hut's door: closed while shut",
    "filaments": "cold check: high while every red's filament is whole",
    "key_normal": "key switch: opened to close the road",
    "key_emergency": "key switch: closed in the emergency position",
    "no_demand.{}": "the interlocking: this channel's demand relay, opened for {} trains",
    "timing.{}": "the interlocking: its hold timer for {} trains, opened as it runs out",
    "signal.{}": "signal {}: high for proceed",
    "departure_free": "the neighbouring station: low blocks departures",
    "clear.{}": "track relay {}: closed while clear",
    "unset.{}": "the interlocking: closed while route {} is not set",
    "stop.{}": "the interlocking: closed while signal {} shows stop",
    "may_clear.{}": "output stage and relay: lets the interlocking clear signal {}",
    "working": "output stage and relay: tells the interlocking that every crossing is served",
    "no_motnja": "output stage and relay: tells the interlocking that every status is ok",
    "no_napaka": "output stage and relay: low keeps the interlocking's signals at stop",
}


def describe(rig: Rig) -> Iterator[str]:
    if rig.desk:
        yield f"Desk, on a Pi {rig.desk.pi_model}"
        yield from _table([_HEADING, *desk_wiring.rows(rig.desk)])
        yield from desk_wiring.NOTES
        return
    for unit in rig.units().values():
        yield f"{_title(rig, unit)}, on {_board(unit)}"
        yield from _table([_HEADING, *(_row(rig, unit, use) for use in pin_uses(unit))])
    yield "Serial cables: TX to RX, with a common ground or isolated drivers"
    yield from _table([("From", "To", "Baud"), *_cables(rig)])
    yield "All pins are 3.3 V and active high. Give every signal pin 4.7 kΩ to ground, and each"
    yield "I2C line but those on GPIO 2 and 3 of a Pi 4.7 kΩ to 3.3 V. No pin may meet"
    yield "the battery or its 0 V: docs/how-to/wiring.md has the circuits that go between."
    yield from rig_warnings(rig)
    yield from _boot_settings(rig)


def _title(rig: Rig, unit: Unit) -> str:
    if isinstance(unit, ChannelUnit):
        return f"Channel {rig.label(unit)}"
    if isinstance(unit, HeadUnit):
        return f"Counting head {unit.name}"
    return "Player" if isinstance(unit, Player) else "Station"


def _board(unit: Unit) -> str:
    if unit.board != "pi":
        return "a Pico 2" if unit.board == "pico2" else "a Pico"
    return f'the Pi {unit.pi_model} "{unit.host}"' if unit.host else f"a Pi {unit.pi_model}"


def _row(rig: Rig, unit: Unit, use: Use) -> Row:
    header = boards.PI_HEADER if unit.board == "pi" else boards.PICO_HEADER
    position = str(header[use.pin]) if isinstance(use.pin, int) else ""
    if use.kind in ("tx", "rx"):
        other = "a serial cable, listed below"
    elif use.kind in ("sda", "scl"):
        other = ", ".join(_chips(unit)) or "nothing"
    elif unit is rig.station and use.name == "heartbeat":
        other = f"a watchdog relay of {STATION_WATCHDOG_MS} ms, which cuts every other output here"
    else:
        other = _played(rig, unit, use.name) or _meaning(use.name)
    direction = use.kind if use.kind in ("in", "out") else use.kind.upper()
    return use.name, direction, pin_name(use.pin), position, other


def pin_name(pin: int | ExpanderBit) -> str:
    return f"GPIO {pin}" if isinstance(pin, int) else str(pin).replace(".", " GP")


def _chips(unit: Unit) -> Iterator[str]:
    addresses = {pin.address for pin in unit.pins.values() if isinstance(pin, ExpanderBit)}
    yield from (f"MCP23017 {address:#x}" for address in sorted(addresses))
    if isinstance(unit, ChannelUnit) and unit.meter:
        yield f"INA226 {unit.meter.address:#x} behind an isolator"
    if isinstance(unit, ChannelUnit) and unit.thermometer:
        yield f"TMP102 {unit.thermometer.address:#x}"


def _meaning(signal: str) -> str:
    for pattern, text in _CONNECTS_TO.items():
        before, variable, after = pattern.partition("{}")
        if signal == pattern or (variable and signal.startswith(before) and signal.endswith(after)):
            return text.format(signal.removeprefix(before).removesuffix(after))
    raise LookupError(f"the signal {signal} has no description")


def _played(rig: Rig, unit: Unit, name: str) -> str | None:
    """The other end of a wire between the player and a channel."""
    if rig.player and isinstance(unit, ChannelUnit):
        return f"the player's {pin_name(rig.player.pins[f'{rig.label(unit)}.{name}'])}"
    if not isinstance(unit, Player):
        return None
    channel = next(each for each in rig.channels if name.startswith(f"{rig.label(each)}."))
    pin = channel.pins.get(name.removeprefix(f"{rig.label(channel)}."))
    end = "RUN pin, which a transistor then pulls low" if pin is None else pin_name(pin)
    return f"channel {rig.label(channel)}'s {end}"


def _cables(rig: Rig) -> Iterator[Row]:
    def end(unit: Unit, port: str) -> str:
        place = unit.ports[port]
        if not isinstance(place, str):
            place = f"UART {place.uart}" if place.pio is None else f"PIO {place.pio}"
        return f"{_title(rig, unit)}: {port} ({place})"

    heads = {f"head.{head.name}": end(head, "line") for head in rig.heads}
    for unit in rig.channels:
        crossing = unit.crossing or ""
        for port in unit.ports:
            if rig.player:
                other = end(rig.player, f"{rig.label(unit)}.{port}")
            elif port == "station":
                other = end(rig.station, station_port(crossing, unit.name))
            elif port != "cross":
                other = heads.get(port, f"Counting head {port.removeprefix('head.')}")
            elif unit.name == "A":
                other = end(rig.channel(crossing, "B"), port)
            else:
                continue
            yield end(unit, port), other, str(rig.baud(port))


def _boot_settings(rig: Rig) -> Iterator[str]:
    by_host: dict[str, list[Unit]] = {}
    for table, unit in rig.units().items():
        if unit.board == "pi":
            by_host.setdefault(f"host {fold(unit.host)}" if unit.host else table, []).append(unit)
    for units in by_host.values():
        yield f"\nBoot settings: {' and '.join(_title(rig, unit) for unit in units)}"
        files = {
            "/boot/firmware/config.txt": boot.config_txt(units),
            "/etc/modules-load.d/npr.conf": ["i2c-dev"] * any(unit.i2c for unit in units),
            "/etc/udev/rules.d/60-npr.rules, with each PATH from `udevadm info /dev/ttyUSB0`": (
                boot.udev_rules(units)
            ),
        }
        for file, lines in files.items():
            if lines:
                yield f"  # {file}"
                yield from (f"  {line}" for line in lines)


def _table(rows: list[Row]) -> Iterator[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        yield "  " + "  ".join(map(str.ljust, row, widths)).rstrip()
    yield ""
