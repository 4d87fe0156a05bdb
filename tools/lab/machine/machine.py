"""As much of a Pico's `machine` as the HAL uses, with the rp2 port's own refusals and errors.

Interrupts are delivered when the watchdog is fed, never between any two bytecodes. The heap is
locked while a handler runs, as on a board.
"""

from __future__ import annotations

import errno
from typing import TYPE_CHECKING

import micropython

from npr.tools.lab.machine import clock, wire

if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from npr.tools.lab.machine.world import Line, World

_GPIO_COUNT = 30
_SHORTEST_SLEEP_MS = 4  # waking every millisecond would cost a bench too much

world: World
receivers: list[Callable[[], None]] = []  # the running PIO state machines
_watched: dict[int, Pin] = {}


def attach(to: World) -> None:
    global world
    world = to


def interrupt(handler: Callable[[Any], None], source: object) -> None:
    micropython.heap_lock()
    try:
        handler(source)
    finally:
        micropython.heap_unlock()


def _edge(number: int, time_us: int) -> None:
    pin = _watched.get(number)
    if pin and pin.handler:
        clock.hold(time_us)
        interrupt(pin.handler, pin)
        clock.hold(None)


def deliver_interrupts() -> None:
    world.deliver(_edge)
    for receive in receivers:
        receive()


def line_at(rx: Pin) -> Line:
    return world.line(rx.number)


def sleep_ms(duration_ms: int) -> None:
    """From `time`. It ends early when the world has news."""
    world.sleep(max(duration_ms, _SHORTEST_SLEEP_MS))


class Pin:
    IN, OUT, OPEN_DRAIN = 0, 1, 2
    PULL_UP, PULL_DOWN = 1, 2
    IRQ_FALLING, IRQ_RISING = 4, 8

    def __init__(self, number: int, mode: int = IN, pull: int = 0, *, value: int = 0) -> None:
        if not 0 <= number < _GPIO_COUNT:
            raise ValueError("invalid pin")
        self.number = number
        self.handler: Callable[[Pin], None] | None = None
        self._driven = mode == Pin.OUT
        self.value(value)

    def value(self, level: int | None = None) -> int:
        if level is not None and self._driven:
            world.drive(self.number, 1 if level else 0)
        return world.levels[self.number]

    def irq(
        self, handler: Callable[[Pin], None] | None, trigger: int = 12, hard: bool = False
    ) -> None:
        if handler and not (hard and trigger == Pin.IRQ_FALLING | Pin.IRQ_RISING):
            raise NotImplementedError("only hard interrupts on both edges are simulated")
        self.handler = handler
        _watched[self.number] = self


class UART:
    def __init__(
        self, number: int, baudrate: int, *, tx: Pin, rx: Pin, rxbuf: int, txbuf: int, timeout: int
    ) -> None:
        for name, pin, position in (("TX", tx, 0), ("RX", rx, 1)):
            if pin.number % 2 != position or (pin.number + 4) // 8 % 2 != number:
                raise ValueError("bad " + name + " pin")
        self._line = line_at(rx)
        self._buffers = bytearray(rxbuf + txbuf)  # the heap that the real driver takes
        self._txbuf = txbuf
        self._received = self._unsent = b""

    def any(self) -> int:
        self.txdone()
        self._received = self._received or self._line.read(256)
        return len(self._received)

    def read(self, count: int) -> bytes:
        if count > len(self._received):
            raise RuntimeError("a real UART would wait here for more bytes")
        data, self._received = self._received[:count], self._received[count:]
        return data

    def write(self, data: bytes) -> int:
        if len(self._unsent) + len(data) > self._txbuf:
            raise RuntimeError("a real UART would wait here for the line")
        self._unsent = self._line.write(self._unsent + data)
        return len(data)

    def txdone(self) -> bool:
        if self._unsent:
            self._unsent = self._line.write(self._unsent)
        return not self._unsent

    def deinit(self) -> None:
        self._unsent = b""


class I2C:
    def __init__(self, number: int, freq: int, *, scl: Pin, sda: Pin, timeout: int) -> None:
        for name, pin, position in (("SCL", scl, 1), ("SDA", sda, 0)):
            if pin.number % 4 != 2 * number + position:
                raise ValueError("bad " + name + " pin")
        self._timeout_us = timeout

    def readfrom_mem(self, address: int, register: int, length: int) -> bytes:
        return self._transfer(wire.READ, address, register, length, b"")

    def writeto_mem(self, address: int, register: int, data: bytes) -> None:
        self._transfer(wire.WRITE, address, register, len(data), data)

    def _transfer(self, kind: int, address: int, register: int, length: int, data: bytes) -> bytes:
        failure, stall_ms, answer = world.transfer(kind, address, register, length, data)
        if failure:
            clock.sleep_us(min(stall_ms * 1000, self._timeout_us))
            raise OSError(errno.ETIMEDOUT if stall_ms else errno.EIO)
        return bytes(answer[:length])


class WDT:
    """Never bites: a frozen channel is a stopped process, and its watchdog stops with it."""

    def __init__(self, *, timeout: int) -> None:
        if timeout > 8388:
            raise ValueError("timeout exceeds 8388")

    def feed(self) -> None:
        deliver_interrupts()
