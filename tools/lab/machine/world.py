"""The unit's end of the bench's wire: the FIFOs for pins and I2C, and the serial lines."""

from __future__ import annotations

import select
import struct
import sys
import termios
from typing import TYPE_CHECKING

from npr.tools.lab.machine import clock, wire

if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

_REOPEN_MS = 250
# A terminal that has any room takes this much without blocking. MicroPython has no O_NONBLOCK.
_WRITE_BYTES = 128
_MOST_MESSAGES = 1024  # at a time, so that a flood of edges cannot stop the loop


def _poller(stream: Any, events: int) -> Any:
    poller = select.poll()
    poller.register(stream, events)
    return poller


def _events(poller: Any, timeout_ms: int = 0) -> int:
    for _, events in poller.ipoll(timeout_ms):
        return int(events)
    return 0


class Line:
    """A pseudo-terminal that may be unplugged, and comes back under the same name."""

    def __init__(self, device: str, everything: Any) -> None:
        self._device = device
        self._everything = everything
        self._file: Any = None
        self._open()

    def _open(self) -> None:
        self._tried_ms = clock.ticks_ms()
        try:
            self._file = open(self._device, "r+b")  # noqa: SIM115
        except OSError:
            return
        settings = termios.tcgetattr(self._file.fileno())
        settings[6][5:7] = [0, 0]  # VTIME and VMIN: a read gives what there is, at once
        termios.tcsetattr(self._file.fileno(), termios.TCSANOW, settings)
        self._poller = _poller(self._file, select.POLLIN | select.POLLOUT)
        self._everything.register(self._file, select.POLLIN)

    def _ready(self, event: int) -> bool:
        if self._file is None:
            if clock.ticks_diff(clock.ticks_ms(), self._tried_ms) >= _REOPEN_MS:
                self._open()
            return False
        events = _events(self._poller)
        if events & (select.POLLHUP | select.POLLERR):
            self._everything.unregister(self._file)
            self._file.close()
            self._file = None
            return False
        return bool(events & event)

    def read(self, most: int) -> bytes:
        try:
            return bytes(self._file.read(most)) if self._ready(select.POLLIN) else b""
        except OSError:
            return b""

    def write(self, data: bytes) -> bytes:
        """Return what a peer that has stopped reading had no room for."""
        try:
            while data and self._ready(select.POLLOUT):
                data = data[self._file.write(data[:_WRITE_BYTES]) :]
        except OSError:
            return b""
        return data if self._file else b""


class World:
    def __init__(self, connection: dict[str, Any]) -> None:
        self.levels = bytearray(64)
        self._pins_in, self._pins_out, self._bus_out, self._bus_in = (
            open(connection[name], "rb" if name.endswith("unit") else "wb")  # noqa: SIM115
            for name in wire.FIFOS
        )
        self._pins_poller = _poller(self._pins_in, select.POLLIN)
        self._everything = _poller(self._pins_in, select.POLLIN)
        self._devices = connection["devices"]
        self.deliver(lambda number, time_us: None)  # what came before power-on leaves only levels

    def line(self, rx_pin: int) -> Line:
        return Line(self._devices[str(rx_pin)], self._everything)

    def sleep(self, most_ms: int) -> None:
        _events(self._everything, most_ms)

    def deliver(self, on_edge: Callable[[int, int], None]) -> None:
        for _ in range(_MOST_MESSAGES):
            if not _events(self._pins_poller):
                return
            message = self._pins_in.read(wire.PIN_SIZE)
            if not message:
                sys.exit(0)  # the world has gone
            kind, number, level, time_us = struct.unpack(wire.PIN_FORMAT, message)
            self.levels[number] = level
            if kind == wire.CHANGE:
                on_edge(number, time_us)

    def drive(self, number: int, level: int) -> None:
        self._tell(self._pins_out, struct.pack(wire.PIN_FORMAT, wire.OUTPUT, number, level, 0))

    def transfer(
        self, kind: int, address: int, register: int, length: int, data: bytes
    ) -> tuple[Any, ...]:
        """The errno or 0, how long the bus stalls in ms, and the data."""
        request = struct.pack(wire.REQUEST_FORMAT, kind, address, register, length, data)
        self._tell(self._bus_out, request)
        reply = self._bus_in.read(wire.REPLY_SIZE)
        if not reply:
            sys.exit(0)
        return struct.unpack(wire.REPLY_FORMAT, reply)

    def _tell(self, fifo: Any, message: bytes) -> None:
        try:
            fifo.write(message)
        except OSError:
            sys.exit(0)
