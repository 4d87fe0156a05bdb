"""Frames on a byte stream, delimited and escaped as in SLIP (RFC 1055)."""

from __future__ import annotations

LONGEST_FRAME_BYTES = 512  # on the wire: about twice the longest message

_END = b"\xc0"
_ESCAPE = b"\xdb"
_ESCAPED_END = b"\xdb\xdc"
_ESCAPED_ESCAPE = b"\xdb\xdd"


def wrap(body: bytes) -> bytes:
    # The leading delimiter cuts off any garbage that came before this frame.
    return _END + body.replace(_ESCAPE, _ESCAPED_ESCAPE).replace(_END, _ESCAPED_END) + _END


def airtime_ms(frame: bytes, baud: int) -> int:
    """Rounded up, at ten bits a byte."""
    return (len(frame) * 10_000 + baud - 1) // baud


class Unwrapper:
    """Finds frame bodies in any stream of bytes. Whether they are genuine is not its concern."""

    def __init__(self) -> None:
        self.pending = b""

    def feed(self, data: bytes) -> list[bytes]:
        pieces = (self.pending + data).split(_END)
        # One byte over the limit is enough to know later that the piece is too long.
        self.pending = pieces.pop()[: LONGEST_FRAME_BYTES + 1]
        bodies = []
        for piece in pieces:
            if piece and len(piece) <= LONGEST_FRAME_BYTES:
                bodies.append(piece.replace(_ESCAPED_END, _END).replace(_ESCAPED_ESCAPE, _ESCAPE))
        return bodies
