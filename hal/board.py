"""What every back end offers: named signals, captured edges and byte streams.

A board is built from a *wiring*, a plain dict that survives JSON:

    {"inputs":  {"door_shut": {"pin": 17}, "mains": {"expander": 0x20, "bit": 9}},
     "outputs": {"hold": {"pin": 23}, "bell": {"expander": 0x20, "bit": 7}},
     "edges":   {"wheel.IM.1": {"pin": 5}},
     "ports":   {"cross": {"device": "/dev/ttyAMA2", "baud": 115200}},
     "i2c": {"bus": 1}, "meter": {"address": 0x40, "shunt_micro_ohm": 2000},
     "thermometer": {"address": 0x48}, "gpio_chip": None}

Expander bits 0 to 7 are port A and 8 to 15 are port B. `i2c`, `meter` and `thermometer` may be
None. On a MicroPython board a port is {"uart": 0, "tx": 0, "rx": 1, "baud": 115200} or, receive
only, {"pio": 0, "rx": 2, "baud": 19200}, and `i2c` also has "sda" and "scl". Every signal is
active high, so an open wire reads as 0.

A board reports its own health and measurements as further inputs:

    bus_ok          0 while the I2C bus hangs or an expander does not answer
    expanders_ok    0 while an expander is found to have lost its set-up
    meter_ok        0 while the meter or the thermometer does not answer
    battery_mv, battery_ma (positive while discharging), temperature_c
    edges_lost      how often captured edges were found to be missing
"""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from typing import Any

    Wiring = dict[str, Any]
    Edge = tuple[str, int, int]  # name, new level, time in microseconds modulo 2**30
    Readings = tuple[dict[str, int], list[Edge], dict[str, bytes]]


class Board:
    """No method but `wait` may block, whatever a bus or a line does."""

    def now_ms(self) -> int:
        """Monotonic time that never wraps."""
        raise NotImplementedError

    def wait(self, deadline_ms: int) -> None:
        """Sleep until the deadline, or until there is something to read."""
        raise NotImplementedError

    def read(self) -> Readings:
        """Changed inputs, edges in order, and bytes by port, since the last call.

        The first call gives every input, and the level of every edge line as an input.
        """
        raise NotImplementedError

    def write(self, outputs: dict[str, bool]) -> None:
        """Drive the named outputs. All are low until first written."""
        raise NotImplementedError

    def send(self, port: str, frame: bytes) -> None:
        """Queue a frame. A line that is stalled or unplugged loses it."""
        raise NotImplementedError

    def close(self) -> None:
        """Drive every output low and let go of the hardware."""
        raise NotImplementedError
