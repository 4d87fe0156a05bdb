"""Drivers for the I2C chips, for CPython and MicroPython. A failed transfer raises OSError."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from typing import Protocol

    class Bus(Protocol):
        """The part of MicroPython's `machine.I2C` that the drivers use."""

        def readfrom_mem(self, address: int, register: int, length: int) -> bytes: ...

        def writeto_mem(self, address: int, register: int, data: bytes) -> None: ...


_ENODEV = 19

_IODIR = 0x00
_IPOL = 0x02
_IOCON = 0x0A
_GPPU = 0x0C
_GPIO = 0x12
_OLAT = 0x14

_SHUNT = 0x01
_BUS = 0x02
_MAKER_ID = 0xFE
_DIE_ID = 0xFF


class MCP23017:
    """Sixteen pins as one word, with port A in the low byte."""

    # As inputs, GPA7 and GPB7 can corrupt the bus. Keeping them outputs has a second use: no
    # set-up then equals the power-on state, so even a chip with only inputs shows a reset.
    OUTPUT_ONLY = 0x8080

    def __init__(self, bus: Bus, address: int, output_mask: int) -> None:
        self._bus = bus
        self._address = address
        self._directions = 0xFFFF & ~(output_mask | self.OUTPUT_ONLY)
        self._latch = 0

    def set_up(self, levels: int) -> None:
        self._bus.writeto_mem(self._address, _IOCON, b"\x00")
        self._write_word(_IPOL, 0)
        self._write_word(_GPPU, 0)  # a pull-up would make an open wire read as 1
        self.write(levels)  # before IODIR, or the pins would show what an earlier host left
        self._write_word(_IODIR, self._directions)

    def write(self, levels: int) -> None:
        self._write_word(_OLAT, levels)
        self._latch = levels

    def read(self) -> tuple[int, bool]:
        """The level of every pin, and whether the chip still holds its set-up and outputs."""
        # The address rolls over after OLAT, so one transfer brings GPIO, OLAT and IODIR.
        pins_a, pins_b, latch_a, latch_b, iodir_a, iodir_b = self._bus.readfrom_mem(
            self._address, _GPIO, 6
        )
        intact = (
            iodir_a | iodir_b << 8 == self._directions and latch_a | latch_b << 8 == self._latch
        )
        return pins_a | pins_b << 8, intact

    def _write_word(self, register: int, word: int) -> None:
        self._bus.writeto_mem(self._address, register, bytes((word & 0xFF, word >> 8)))


class INA226:
    """A voltage and current meter, left in its power-on mode of converting continuously."""

    def __init__(self, bus: Bus, address: int, shunt_micro_ohm: int) -> None:
        self._bus = bus
        self._address = address
        self._shunt_micro_ohm = shunt_micro_ohm
        self._identified = False

    def read(self) -> tuple[int, int]:
        """Millivolts on the bus pin, and milliamperes from IN+ to IN-."""
        if not self._identified:
            # An INA219 answers at the same address, on other scales. The last four bits of the
            # die id are its revision.
            if self._read(_MAKER_ID) != 0x5449 or self._read(_DIE_ID) >> 4 != 0x226:
                raise OSError(_ENODEV)
            self._identified = True
        shunt_nv = self._read(_SHUNT) * 2500
        return _rounded(self._read(_BUS) * 5, 4), _rounded(shunt_nv, self._shunt_micro_ohm)

    def _read(self, register: int) -> int:
        return _read_signed(self._bus, self._address, register)


class Thermometer:
    """A TMP102 or LM75. Both give 1/256 degree steps in register 0, whatever their resolution."""

    def __init__(self, bus: Bus, address: int) -> None:
        self._bus = bus
        self._address = address

    def read(self) -> int:
        """Whole degrees Celsius."""
        return _rounded(_read_signed(self._bus, self._address, 0), 256)


def _read_signed(bus: Bus, address: int, register: int) -> int:
    """These chips send the high byte first, unlike an SMBus word."""
    high, low = bus.readfrom_mem(address, register, 2)
    return (high << 8 | low) - (0x10000 if high & 0x80 else 0)


def _rounded(dividend: int, divisor: int) -> int:
    return (dividend + divisor // 2) // divisor
