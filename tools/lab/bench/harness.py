"""The world's side of one unit's pins, I2C bus and serial ports."""

import os
import selectors
import struct
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from npr.tools.lab.bench.terminal import Terminal
from npr.tools.lab.crossing.chips import TIMED_OUT, ChipBus
from npr.tools.lab.machine import wire

MESSAGES_PER_READ = 512


class Harness:
    """Never blocks, whatever the unit does, and buffers nothing beyond what the kernel holds.

    Watch `filenos()` for reading, and call `pump` when one is ready; the callbacks run from
    there. The descriptors stay the same for the harness's life. Each harness needs a `folder`
    of its own. Use it from one thread.
    """

    def __init__(
        self,
        wiring: dict[str, Any],
        folder: Path,
        on_output: Callable[[str, bool], None],
        on_bytes: Callable[[str, bytes], None],
    ) -> None:
        self.chips = ChipBus(wiring, on_output)
        self.driven_us: dict[str, int] = {}  # when each GPIO output last changed, by the unit
        self._wiring = wiring
        self._folder = Path(folder).absolute()
        self._folder.mkdir(parents=True, exist_ok=True)
        self._on_output = on_output
        self._on_bytes = on_bytes
        self._input_pins = _pins(wiring["inputs"] | wiring["edges"])
        self._output_names = {pin: name for name, pin in _pins(wiring["outputs"]).items()}
        self._levels = dict.fromkeys([*self._input_pins.values(), *self._output_names], 0)

        self._selector = selectors.DefaultSelector()
        self._fifos: dict[str, int] = {}
        self._behind = False  # the unit's FIFO was full, and changes were lost
        self._terminals = {port: Terminal(self._folder / f"tty-{port}") for port in wiring["ports"]}
        for port in self._terminals:
            self.plug(port)

    def connection(self) -> dict[str, Any]:
        """All that one unit needs to attach, as JSON-able data. Call it afresh for each start.

        The new unit gets the current input levels. An earlier one is cut off, and exits.
        """
        self._disconnect()
        paths = {name: str(self._folder / name) for name in wire.FIFOS}
        for name, path in paths.items():
            Path(path).unlink(missing_ok=True)
            os.mkfifo(path, 0o600)
            # With both ends in hand, a missing unit causes no wait, end of file or SIGPIPE.
            self._fifos[name] = os.open(path, os.O_RDWR | os.O_NONBLOCK)
        self._watch(self._fifos["pins_to_world"], self._take_outputs)
        self._watch(self._fifos["i2c_to_world"], self._answer_bus)
        self._send_levels()
        ports = {}
        for port, terminal in self._terminals.items():
            terminal.forget_unread()
            ports[port] = self._wiring["ports"][port] | {"device": str(terminal.link)}
        return paths | {"wiring": self._wiring | {"ports": ports}, "world_pid": os.getpid()}

    def filenos(self) -> list[int]:
        return [self._selector.fileno()]

    def pump(self, fd: int | None = None) -> None:
        """Serve whatever is ready."""
        for key, _ in self._selector.select(0):
            if self._selector.get_map().get(key.fd) is key:  # a callback may have unplugged it
                key.data()

    def set_input(self, name: str, level: float, time_us: int | None = None) -> None:
        """Set an input, an edge line or a measurement. An edge's time is now, unless given."""
        pin = self._input_pins.get(name)
        if pin is None:
            self.chips.set_input(name, level)
        elif self._levels[pin] != bool(level):
            self._levels[pin] = bool(level)
            if time_us is None:
                time_us = time.monotonic_ns() // 1000
            if self._fifos and not self._behind:
                self._send_pins(self._message(wire.CHANGE, pin, time_us & wire.TIME_MASK))

    def send(self, port: str, data: bytes) -> None:
        self._terminals[port].send(data)

    def plug(self, port: str) -> None:
        if self._terminals[port].fd is None:
            self._terminals[port].plug()
            self.stall(port, False)

    def unplug(self, port: str) -> None:
        self.stall(port, True)
        self._terminals[port].unplug()

    def stall(self, port: str, stalled: bool) -> None:
        """Stop or resume reading a port, as a hung peer would."""
        if (fd := self._terminals[port].fd) is not None:
            self._unwatch(fd)
            if not stalled:
                self._watch(fd, partial(self._take_bytes, port, fd))

    def close(self) -> None:
        self._disconnect()
        for terminal in self._terminals.values():
            terminal.unplug()
        self._selector.close()

    def _disconnect(self) -> None:
        for name, fd in self._fifos.items():
            self._unwatch(fd)
            os.close(fd)
            (self._folder / name).unlink(missing_ok=True)
        self._fifos, self._behind = {}, False

    def _watch(self, fd: int, serve: Callable[[], None]) -> None:
        self._selector.register(fd, selectors.EVENT_READ, serve)

    def _unwatch(self, fd: int) -> None:
        with suppress(KeyError):
            self._selector.unregister(fd)

    def _message(self, kind: int, pin: int, time_us: int = 0) -> bytes:
        return struct.pack(wire.PIN_FORMAT, kind, pin, self._levels[pin], time_us)

    def _send_pins(self, messages: bytes) -> None:
        try:
            os.write(self._fifos["pins_to_unit"], messages)
        except BlockingIOError:
            self._behind = True
            fd = self._fifos["pins_to_unit"]
            self._selector.register(fd, selectors.EVENT_WRITE, self._send_levels)

    def _send_levels(self) -> None:
        self._unwatch(self._fifos["pins_to_unit"])
        self._behind = False
        pins = self._input_pins.values()
        self._send_pins(b"".join(self._message(wire.LEVEL, pin) for pin in pins))

    def _take_outputs(self) -> None:
        data = os.read(self._fifos["pins_to_world"], wire.PIN_SIZE * MESSAGES_PER_READ)
        for _kind, pin, level, time_us in struct.iter_unpack(wire.PIN_FORMAT, data):
            if pin in self._output_names and self._levels[pin] != level:
                self._levels[pin] = level
                self.driven_us[self._output_names[pin]] = time_us
                self._on_output(self._output_names[pin], bool(level))

    def _answer_bus(self) -> None:
        request = os.read(self._fifos["i2c_to_world"], wire.REQUEST_SIZE)
        kind, address, register, length, data = struct.unpack(wire.REQUEST_FORMAT, request)
        failure = 0
        try:
            if kind == wire.READ:
                data = self.chips.readfrom_mem(address, register, length)
            else:
                self.chips.writeto_mem(address, register, data[:length])
        except OSError as error:
            failure = error.args[0]
        stall_ms = wire.STUCK_BUS_STALL_MS if failure == TIMED_OUT else 0
        reply = struct.pack(wire.REPLY_FORMAT, failure, stall_ms, data)
        with suppress(BlockingIOError):
            os.write(self._fifos["i2c_to_unit"], reply)

    def _take_bytes(self, port: str, fd: int) -> None:
        try:
            data = os.read(fd, 4096)
        except BlockingIOError:  # the unit flushed its output meanwhile
            return
        self._on_bytes(port, data)


def _pins(signals: dict[str, dict[str, int]]) -> dict[str, int]:
    return {name: place["pin"] for name, place in signals.items() if "pin" in place}
