"""All the pins that a unit takes: those of its signals, and those behind its ports and its bus."""

import posixpath
from collections.abc import Iterator
from typing import Literal, NamedTuple

from npr.tools.files.errors import InputError
from npr.tools.files.rig import boards
from npr.tools.files.rig.model import BoardPort, ExpanderBit, HeadUnit, I2c, Unit

_ADAPTER = "a USB adapter, by a name under /dev/serial/by-id/"


class Use(NamedTuple):
    pin: int | ExpanderBit
    kind: Literal["in", "out", "tx", "rx", "sda", "scl"]
    name: str  # of the signal or the port, or "i2c"
    key: str  # within the unit's table


def pin_uses(unit: Unit) -> Iterator[Use]:
    """Raises InputError for a port or a bus that the board lacks."""
    if unit.i2c:
        sda, scl = (_pi_bus if unit.board == "pi" else _pico_bus)(unit, unit.i2c)
        yield from (Use(sda, "sda", "i2c", "i2c"), Use(scl, "scl", "i2c", "i2c"))
    for name, port in unit.ports.items():
        yield from (_pi_port if unit.board == "pi" else _pico_port)(unit, name, port)
    for name, pin in unit.pins.items():
        yield Use(pin, "out" if unit.drives(name) else "in", name, f"pins.{name}")


def device_path(typed: str) -> str:
    return posixpath.normpath(typed)


def _pi_port(unit: Unit, name: str, port: str | BoardPort) -> list[Use]:
    key, uarts = f"ports.{name}", boards.PI_UARTS[unit.pi_model]
    fix = f"use {_either([*uarts, _ADAPTER])}"
    if isinstance(port, BoardPort):
        cause = "this is a Pico's port, and the unit is a Pi"
        raise InputError(cause, f'set board = "pico", or {fix}', key=key)
    device = device_path(port)
    if device in uarts:
        _, tx = uarts[device]
        return [Use(tx, "tx", name, key), Use(tx + 1, "rx", name, key)]
    if device in boards.PI_CONSOLE_DEVICES:
        raise InputError(f"{device} carries a Pi's login console or its Bluetooth", fix, key=key)
    if device == boards.PI_EEPROM_UART.get(unit.pi_model):
        raise InputError(f"{device} is on GPIO 0 and 1, the pins of the ID EEPROM", fix, key=key)
    if device.startswith("/dev/ttyAMA"):
        cause = f"a Pi {unit.pi_model} has no {device} on its header"
        raise InputError(cause, f"check pi_model, or {fix}", key=key)
    if not device.startswith("/"):
        raise InputError(f'"{port}" is not the path of a serial device', fix, key=key)
    return []


def _pico_port(unit: Unit, name: str, port: str | BoardPort) -> list[Use]:
    key = f"ports.{name}"
    example = "write a UART such as { uart = 0, tx = 0, rx = 1 }"
    if isinstance(port, str):
        raise InputError("a Pico has no serial devices", example, key=key)
    if port.uart is None or port.tx is None:
        if isinstance(unit, HeadUnit) or not name.startswith("head."):
            raise InputError("this port must send, and a PIO port only receives", example, key=key)
        return [Use(port.rx, "rx", name, key)]
    for line, pin in (("tx", port.tx), ("rx", port.rx)):
        possible = boards.pico_uart_pins(port.uart, line)
        _need_function(pin, possible, f"{line.upper()} of UART {port.uart}", f"{key}.{line}")
    return [Use(port.tx, "tx", name, key), Use(port.rx, "rx", name, key)]


def _pi_bus(unit: Unit, i2c: I2c) -> tuple[int, int]:
    buses = boards.PI_BUSES[unit.pi_model]
    if i2c.bus not in buses:
        raise InputError(
            f"a Pi {unit.pi_model} has no I2C bus {i2c.bus} that a rig can use",
            f"check pi_model, or use bus {_either(list(buses))}",
            key="i2c.bus",
        )
    for sda in buses[i2c.bus]:
        if i2c.sda in (None, sda) and i2c.scl in (None, sda + 1):
            return sda, sda + 1
    raise InputError(
        f"I2C bus {i2c.bus} of a Pi {unit.pi_model} cannot be on these pins",
        "use " + " or ".join(f"sda = {sda}, scl = {sda + 1}" for sda in buses[i2c.bus]),
        key="i2c",
    )


def _pico_bus(_unit: Unit, i2c: I2c) -> tuple[int, int]:
    if i2c.bus > 1:
        raise InputError(f"a Pico has no I2C bus {i2c.bus}", "use bus 0 or 1", key="i2c.bus")
    if i2c.sda is None or i2c.scl is None:
        fix = f"add them, such as sda = {2 * i2c.bus + 8}, scl = {2 * i2c.bus + 9}"
        raise InputError("a Pico's bus needs both of its pins", fix, key="i2c")
    for line, pin in (("sda", i2c.sda), ("scl", i2c.scl)):
        possible = boards.pico_bus_pins(i2c.bus, line)
        _need_function(pin, possible, f"{line.upper()} of I2C bus {i2c.bus}", f"i2c.{line}")
    return i2c.sda, i2c.scl


def _need_function(pin: int, possible: list[int], function: str, key: str) -> None:
    if pin not in possible:
        cause = f"GPIO {pin} of a Pico cannot be {function}"
        raise InputError(cause, f"use GPIO {_either(possible)}", key=key)


def _either(choices: list[int] | list[str]) -> str:
    *others, last = map(str, choices)
    return f"{', '.join(others)} or {last}" if others else last
