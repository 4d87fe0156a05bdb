"""The I2C bus, polled in a thread of its own, because a stuck bus blocks for a second."""

from __future__ import annotations

import threading
from typing import TYPE_CHECKING

from npr.hal.i2c import I2cDevices
from npr.hal.linux.waker import Waker, monotonic_ms

if TYPE_CHECKING:
    from smbus2 import SMBus

    from npr.hal.board import Wiring

POLL_EVERY_S = 0.04
OVERDUE_MS = 250
FIRST_POLL_LIMIT_S = 1.5
LAST_POLL_LIMIT_S = 0.5


class _MemoryBus:
    """smbus2 as `machine.I2C`. Block transfers keep the chip's byte order; word calls swap it."""

    def __init__(self, smbus: SMBus) -> None:
        self._smbus = smbus

    def readfrom_mem(self, address: int, register: int, length: int) -> bytes:
        return bytes(self._smbus.read_i2c_block_data(address, register, length))

    def writeto_mem(self, address: int, register: int, data: bytes) -> None:
        self._smbus.write_i2c_block_data(address, register, list(data))


class BusWorker:
    """Only the worker's thread touches the bus, since smbus2 has no lock."""

    def __init__(self, smbus: SMBus, wiring: Wiring, waker: Waker) -> None:
        self._smbus = smbus
        self._devices = I2cDevices(_MemoryBus(smbus), wiring)
        self._waker = waker
        self._thread = threading.Thread(target=self._run, name="i2c", daemon=True)
        self._due = threading.Event()
        self._polled = threading.Event()
        self._closing = False
        self._outputs: dict[str, bool] = {}  # replaced whole, so that a poll sees whole writes

        self._lock = threading.Lock()
        self._changed = self._devices.unknown()
        self._held_back: dict[str, int] = {}
        self._polled_at_ms = 0
        self._answering = 0
        self._reported_ok: int | None = None

    def start(self) -> None:
        """Wait for the first poll, so that the board's first reading is a true one."""
        self._thread.start()
        self._polled.wait(FIRST_POLL_LIMIT_S)

    def write(self, outputs: dict[str, bool]) -> None:
        wanted = self._outputs | outputs
        if wanted != self._outputs:
            self._outputs = wanted
            self._due.set()

    def collect(self, now_ms: int, changed: dict[str, int]) -> None:
        if self._changed:
            with self._lock:
                news, self._changed = self._changed, {}
            self._answering = news.pop("bus_ok", self._answering)
            changed.update(news)
        bus_ok = self._answering if now_ms - self._polled_at_ms < OVERDUE_MS else 0
        if bus_ok != self._reported_ok:
            self._reported_ok = changed["bus_ok"] = bus_ok

    def _run(self) -> None:
        try:
            while not self._closing:
                self._poll()
                if self._due.wait(POLL_EVERY_S):
                    self._due.clear()
        except BaseException as error:
            self._waker.fail(error)
        self._polled.set()
        try:
            self._devices.poll(monotonic_ms(), {})  # an expander's outputs would outlive us
        except BaseException as error:
            self._waker.fail(error)
        self._smbus.close()

    def _poll(self) -> None:
        news = self._held_back | self._devices.poll(monotonic_ms(), self._outputs)
        self._polled_at_ms = monotonic_ms()
        self._held_back = {}
        if news:
            with self._lock:
                # A reset shows for one poll only, which the next must not hide from a late loop.
                if self._changed.get("expanders_ok") == 0 and news.get("expanders_ok"):
                    self._held_back["expanders_ok"] = news.pop("expanders_ok")
                self._changed.update(news)
            self._waker.wake()
        self._polled.set()

    def close(self) -> None:
        self._closing = True
        self._due.set()
        if self._thread.ident is None:
            self._smbus.close()
        else:
            self._thread.join(LAST_POLL_LIMIT_S)
