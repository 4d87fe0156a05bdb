"""Everything on a board's I2C bus, as named signals. Runs on CPython and MicroPython."""

from __future__ import annotations

from typing import TYPE_CHECKING

from npr.hal.chips import INA226, MCP23017, Thermometer
from npr.hal.errors import HardwareError

if TYPE_CHECKING:
    from npr.hal.board import Wiring
    from npr.hal.chips import Bus

MEASURE_EVERY_MS = 1000
_ETIMEDOUT = 110


class _Expander:
    """One MCP23017 and the names of its pins."""

    def __init__(self, bus: Bus, address: int, wiring: Wiring) -> None:
        self.inputs = _masks(wiring["inputs"], address)
        self._outputs = _masks(wiring["outputs"], address)
        for name, mask in self.inputs:
            if mask & MCP23017.OUTPUT_ONLY:
                raise HardwareError(
                    f"input {name} is on GPA7 or GPB7 of an MCP23017, which are outputs only",
                    "move it to a bit other than 7 and 15",
                )
        self._input_mask = sum(mask for _, mask in self.inputs)
        self._chip = MCP23017(bus, address, sum(mask for _, mask in self._outputs))
        self._wanted = self._levels = 0
        self._written: int | None = None  # None while the chip's state is unknown
        self.intact = True

    def want(self, outputs: dict[str, bool]) -> None:
        self._wanted = sum(mask for name, mask in self._outputs if outputs.get(name))

    def poll(self, changed: dict[str, int]) -> None:
        written, self._written = self._written, None
        if written is None:
            self._chip.set_up(self._wanted)
        elif written != self._wanted:
            self._chip.write(self._wanted)
        levels, self.intact = self._chip.read()
        if not self.intact:
            self._chip.set_up(self._wanted)
        self._written = self._wanted

        flipped = (levels ^ self._levels) & self._input_mask
        if flipped:
            self._levels = levels
            for name, mask in self.inputs:
                if flipped & mask:
                    changed[name] = 1 if levels & mask else 0


class I2cDevices:
    """The expanders, meter and thermometer of a wiring.

    A chip that does not answer keeps its last readings, and `bus_ok` or `meter_ok` says that
    they are stale. A measurement is reported only if its chip is in the wiring.
    """

    def __init__(self, bus: Bus, wiring: Wiring) -> None:
        places = list(wiring["inputs"].values()) + list(wiring["outputs"].values())
        addresses = sorted({place["expander"] for place in places if "expander" in place})
        self._expanders = [_Expander(bus, address, wiring) for address in addresses]
        self._outputs: dict[str, bool] = {}
        self._measure_at_ms: int | None = None
        self._status = {"bus_ok": 0, "expanders_ok": 1, "meter_ok": 0}

        self._meter: INA226 | None = None
        self._thermometer: Thermometer | None = None
        if meter := wiring.get("meter"):
            self._meter = INA226(bus, meter["address"], meter["shunt_micro_ohm"])
            self._status["battery_mv"] = self._status["battery_ma"] = 0
        if thermometer := wiring.get("thermometer"):
            self._thermometer = Thermometer(bus, thermometer["address"])
            self._status["temperature_c"] = 0
        self._unreported: dict[str, int] | None = self.unknown()

    def unknown(self) -> dict[str, int]:
        """Every input as it reads before the first poll."""
        inputs = {name: 0 for expander in self._expanders for name, _ in expander.inputs}
        inputs.update(self._status)
        return inputs

    def poll(self, now_ms: int, outputs: dict[str, bool]) -> dict[str, int]:
        """Drive the outputs (low if not named), and return the inputs that changed.

        The first poll returns every input. A bus error shows in the inputs and is never raised.
        """
        changed, self._unreported = self._unreported or {}, None
        if outputs != self._outputs:
            self._outputs = outputs.copy()
            for expander in self._expanders:
                expander.want(outputs)

        answered = intact = 1
        measure = self._measure_at_ms is None or now_ms >= self._measure_at_ms
        try:
            for expander in self._expanders:
                try:
                    expander.poll(changed)
                except OSError as error:
                    _raise_if_stuck(error)
                    answered = 0
                if not expander.intact:
                    intact = 0
            self._report("expanders_ok", intact, changed)
            if measure:
                self._report("meter_ok", self._measure(changed), changed)
                self._measure_at_ms = now_ms + MEASURE_EVERY_MS
        except OSError:
            answered = 0
            if measure:
                self._report("meter_ok", 0, changed)
        self._report("bus_ok", answered, changed)
        return changed

    def _measure(self, changed: dict[str, int]) -> int:
        answered = 1
        if self._meter:
            try:
                battery_mv, battery_ma = self._meter.read()
                self._report("battery_mv", battery_mv, changed)
                self._report("battery_ma", battery_ma, changed)
            except OSError as error:
                _raise_if_stuck(error)
                answered = 0
        if self._thermometer:
            try:
                self._report("temperature_c", self._thermometer.read(), changed)
            except OSError as error:
                _raise_if_stuck(error)
                answered = 0
        return answered

    def _report(self, name: str, value: int, changed: dict[str, int]) -> None:
        if self._status[name] != value:
            self._status[name] = changed[name] = value


def _raise_if_stuck(error: OSError) -> None:
    """A stuck bus ends the poll, since every further transfer would wait out its time-out too."""
    if error.args and error.args[0] == _ETIMEDOUT:
        raise error


def _masks(signals: dict[str, dict[str, int]], address: int) -> list[tuple[str, int]]:
    return [
        (name, 1 << place["bit"])
        for name, place in signals.items()
        if place.get("expander") == address
    ]
