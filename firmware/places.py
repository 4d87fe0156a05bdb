"""A code with a bit for each of its places, as faults and accounts go on the wire.

An entry holds 16 places. A crossing with more gives the rest in a second one.
"""

from __future__ import annotations

import struct

ENTRY = ">BH"
ENTRY_BYTES = struct.calcsize(ENTRY)
_UPPER = 0x80  # in the code


def pack_places(code: int, places: int) -> bytes:
    packed = struct.pack(ENTRY, code, places & 0xFFFF)
    return packed + struct.pack(ENTRY, code | _UPPER, places >> 16) if places >> 16 else packed


def unpack_places(packed: bytes) -> dict[int, int]:
    found: dict[int, int] = {}
    for at in range(0, len(packed), ENTRY_BYTES):
        marked, places = struct.unpack_from(ENTRY, packed, at)
        code = marked & ~_UPPER
        found[code] = found.get(code, 0) | (places << 16 if marked & _UPPER else places)
    return found
