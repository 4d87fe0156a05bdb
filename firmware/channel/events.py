"""A channel's recent events, kept until newer ones push them out, for the station to fetch."""

from __future__ import annotations

import struct
from typing import TYPE_CHECKING

from npr.firmware.faults import FAULTS, IN_VERSION_1
from npr.firmware.link.link import STAMP_WRAP_MS
from npr.firmware.link.messages import EVENT, FAULT_EVENT, MANY_PLACES, PASSAGE_EVENT

if TYPE_CHECKING:
    from npr.firmware.clock import Clock

KEPT_EVENTS = 128
_EVENT_BYTES = struct.calcsize(EVENT)


class EventLog:
    def __init__(self, clock: Clock) -> None:
        self.count = 0
        self._clock = clock
        self._ring = bytearray(KEPT_EVENTS * _EVENT_BYTES)
        self._faults: dict[str, int] = {}

    def add(self, kind: int, code: int, value: int = 0) -> None:
        stamp_ms = self._clock.now_ms % STAMP_WRAP_MS
        offset = self.count % KEPT_EVENTS * _EVENT_BYTES
        struct.pack_into(EVENT, self._ring, offset, self.count, stamp_ms, kind, code, value)
        self.count += 1

    def note_faults(self, faults: dict[str, int]) -> None:
        if faults != self._faults:
            for code, name in enumerate(FAULTS):
                if faults.get(name) != self._faults.get(name):
                    self.add(FAULT_EVENT, code, min(faults.get(name, 0), MANY_PLACES))
            self._faults = faults

    def since(self, number: int, most: int, *, version_1: bool = False) -> bytes:
        """Packed events from `number` on, or from the oldest that is still kept."""
        packed = b""
        for kept in range(max(number, self.count - KEPT_EVENTS), self.count):
            offset = kept % KEPT_EVENTS * _EVENT_BYTES
            _, _, kind, code, _ = struct.unpack_from(EVENT, self._ring, offset)
            unknown = kind == PASSAGE_EVENT or (
                kind == FAULT_EVENT and FAULTS[code] in IN_VERSION_1
            )
            if not (version_1 and unknown):
                packed += bytes(self._ring[offset : offset + _EVENT_BYTES])
            if len(packed) == most * _EVENT_BYTES:
                break
        return packed
