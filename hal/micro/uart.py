"""A hardware UART that is never asked for more than it has, so that it never waits."""

from __future__ import annotations

from machine import UART, Pin

RECEIVE_BYTES = 1024  # 89 ms of a saturated line at 115,200 baud
TRANSMIT_BYTES = 512  # the longest frame
_BYTES_A_STEP = 256  # a burst of garbage must not need a large piece of the heap


class UartPort:
    def __init__(self, place: dict[str, int]) -> None:
        self._uart = UART(
            place["uart"], place["baud"], tx=Pin(place["tx"]), rx=Pin(place["rx"]),
            rxbuf=RECEIVE_BYTES, txbuf=TRANSMIT_BYTES, timeout=0,
        )  # fmt: skip
        self._queued_bytes = 0  # at most: the driver tells only when it has sent everything

    def waiting(self) -> int:
        count: int = self._uart.any()
        return count

    def receive(self, count: int) -> bytes:
        # Asked for one byte more than is waiting, `read` would wait for that byte.
        return self._uart.read(min(count, _BYTES_A_STEP)) or b""

    def send(self, frame: bytes) -> None:
        if self._uart.txdone():
            self._queued_bytes = 0
        # Even with no time-out, `write` waits on the line for what does not fit in its buffer.
        if self._queued_bytes + len(frame) <= TRANSMIT_BYTES:
            self._queued_bytes += len(frame)
            self._uart.write(frame)

    def close(self) -> None:
        self._uart.deinit()
