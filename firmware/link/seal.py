"""The keyed check code: HMAC-SHA-256 (RFC 2104) cut to 64 bits. MicroPython has no `hmac`."""

from __future__ import annotations

from hashlib import sha256

SEAL_BYTES = 8
_BLOCK_BYTES = 64


class Seal:
    def __init__(self, key: bytes) -> None:
        if len(key) > _BLOCK_BYTES:
            key = sha256(key).digest()
        key += bytes(_BLOCK_BYTES - len(key))
        self._inner_pad = bytes(byte ^ 0x36 for byte in key)
        self._outer_pad = bytes(byte ^ 0x5C for byte in key)

    def of(self, message: bytes) -> bytes:
        inner = sha256(self._inner_pad + message).digest()
        return sha256(self._outer_pad + inner).digest()[:SEAL_BYTES]

    def fits(self, message: bytes, seal: bytes) -> bool:
        # Compared as numbers, so that the time taken does not tell how many bytes were right.
        return not int.from_bytes(self.of(message), "big") ^ int.from_bytes(seal, "big")
