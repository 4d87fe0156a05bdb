"""A serial counting head, and a channel's end of its line.

The head sends running totals, so a lost frame loses no axle. The line is one-way and may feed
both channels.
"""

from __future__ import annotations

import struct
from binascii import crc32
from typing import TYPE_CHECKING

from npr.firmware.detection.axles import Point, WheelSensor
from npr.firmware.link.frames import Unwrapper, airtime_ms, wrap
from npr.firmware.link.link import is_newer
from npr.firmware.signals import wheel_lines

if TYPE_CHECKING:
    from npr.firmware.loop import Edge, Step

VERSION = 1
KEEPALIVE_MS = 250
TIMEOUT_MS = 800

# version, head, boot, sequence, total up, total down, errors, flags; then CRC-32
_LAYOUT = ">BHIHHHBB"
_BYTES = struct.calcsize(_LAYOUT)
_WHEEL, _FAILED, _LAME = 1, 2, 4


def _head_id(name: str) -> int:
    return crc32(name.encode()) & 0xFFFF


def _check_code(body: bytes) -> bytes:
    return struct.pack(">I", crc32(body))


class Head:
    """The head's whole logic. It reads the two wheel lines and writes to the port `line`."""

    def __init__(self, name: str, baud: int, boot_id: int) -> None:
        self._id = _head_id(name)
        self._lines = wheel_lines(name)
        self._baud = baud
        self._boot_id = boot_id
        self._sensor = WheelSensor()
        self._sequence = 0
        self._send_ms = self._line_free_ms = 0

    def step(
        self, now_ms: int, inputs: dict[str, int], edges: list[Edge], received: dict[str, bytes]
    ) -> Step:
        sensor = self._sensor
        for name, level in inputs.items():
            if name in self._lines:
                sensor.start(self._lines.index(name), level)
            elif name == "edges_lost" and level:
                sensor.fail()
        for name, level, time_us in edges:
            if sensor.edge(self._lines.index(name), level, time_us):
                self._send_ms = now_ms
        send_ms = max(self._send_ms, self._line_free_ms)
        if now_ms < send_ms:
            return {}, [], send_ms
        self._sequence = (self._sequence + 1) & 0xFFFF
        flags = sensor.wheel * _WHEEL | sensor.failed * _FAILED | sensor.lame * _LAME
        body = struct.pack(
            _LAYOUT, VERSION, self._id, self._boot_id, self._sequence, sensor.total_up & 0xFFFF,
            sensor.total_down & 0xFFFF, sensor.errors & 0xFF, flags,
        )  # fmt: skip
        frame = wrap(body + _check_code(body))
        self._line_free_ms = now_ms + airtime_ms(frame, self._baud)
        self._send_ms = now_ms + KEEPALIVE_MS
        return {}, [("line", frame)], self._send_ms


class HeadFeed(Point):
    def __init__(self, name: str, now_ms: int) -> None:
        super().__init__()
        self.silent = False
        self.expires_ms = now_ms + TIMEOUT_MS
        self._id = _head_id(name)
        self._unwrapper = Unwrapper()
        self._sequence = 0
        self._reading: tuple[int, ...] | None = None

    def receive(self, now_ms: int, data: bytes) -> bool:
        """Take bytes off the line. True if there is news."""
        before = (self._reading, self.silent)
        for frame in self._unwrapper.feed(data):
            body = frame[:-4]
            if len(body) == _BYTES and frame[-4:] == _check_code(body):
                self._take(now_ms, struct.unpack(_LAYOUT, body))
        return (self._reading, self.silent) != before

    def expire(self, now_ms: int) -> bool:
        """True if the head has just been found silent."""
        if now_ms < self.expires_ms:
            return False
        self.expires_ms = now_ms + TIMEOUT_MS
        if self.silent:
            return False
        self.silent = self.failed = True
        self._reading = None
        self.errors += 1
        return True

    def _take(self, now_ms: int, fields: tuple[int, ...]) -> None:
        version, head_id, boot_id, sequence, up, down, errors, flags = fields
        if version != VERSION or head_id != self._id:
            return
        if self._reading is not None:
            last_boot_id, last_up, last_down, last_errors, _ = self._reading
            if boot_id != last_boot_id:
                self.errors += 1  # axles may have passed while it restarted
            elif not is_newer(sequence, self._sequence):
                return
            else:
                self.total_up += (up - last_up) & 0xFFFF
                self.total_down += (down - last_down) & 0xFFFF
                self.errors += errors != last_errors
        self._reading = (boot_id, up, down, errors, flags)
        self._sequence = sequence
        self.wheel, self.failed = bool(flags & _WHEEL), bool(flags & _FAILED)
        self.lame, self.silent = bool(flags & _LAME), False
        self.expires_ms = now_ms + TIMEOUT_MS
