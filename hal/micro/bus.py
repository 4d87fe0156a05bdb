"""The I2C bus. With no thread to leave it to, it gets short turns from the loop."""

from __future__ import annotations

from time import sleep_us  # type: ignore[attr-defined]
from typing import TYPE_CHECKING

from machine import I2C, Pin

from npr.hal.i2c import I2cDevices

if TYPE_CHECKING:
    from npr.hal.board import Wiring

POLL_EVERY_MS = 40
RETRY_EVERY_MS = 200
# The longest transfer takes 0.7 ms. The first one to time out ends its poll.
TIMEOUT_US = 5000
_FREQUENCY_HZ = 100_000
_HALF_CLOCK_US = 5


class PolledBus:
    def __init__(self, wiring: Wiring) -> None:
        self.due_ms = 0
        self._place = wiring["i2c"]
        self._devices = I2cDevices(self._open(), wiring)
        self._outputs: dict[str, bool] = {}
        self._failing = False

    def _open(self) -> I2C:
        """Reset the controller, and clock out any chip that was left in the middle of a byte."""
        clock = Pin(self._place["scl"], Pin.OPEN_DRAIN, Pin.PULL_UP, value=1)
        for half_clock in range(18):
            clock.value(half_clock & 1)
            sleep_us(_HALF_CLOCK_US)
        # Each bus is one object for ever, so the drivers' references to it stay good.
        return I2C(
            self._place["bus"], freq=_FREQUENCY_HZ, scl=clock, sda=Pin(self._place["sda"]),
            timeout=TIMEOUT_US,
        )  # fmt: skip

    def write(self, name: str, level: bool) -> None:
        self._outputs[name] = level
        if not self._failing:
            self.due_ms = 0

    def poll(self, now_ms: int, changed: dict[str, int]) -> None:
        if self._failing:
            self._open()
        news = self._devices.poll(now_ms, self._outputs)
        if news:
            changed.update(news)
            self._failing = not news.get("bus_ok", not self._failing)
        self.due_ms = now_ms + (RETRY_EVERY_MS if self._failing else POLL_EVERY_MS)

    def close(self, now_ms: int) -> None:
        self._outputs = {}
        self.poll(now_ms, {})
