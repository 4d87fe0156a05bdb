"""One end of a safe link, which keeps its peer's latest message or knows that it has none.

Every message is the sender's whole state, so a lost one needs no repeat. Against the seven
threats of EN 50159:

    corrupted, forged     the seal
    inserted              sender, receiver and site checksum
    repeated, reordered   the sequence number, within one boot of the sender
    delayed               the echo: a frame names the receiver's boot and what the receiver's
                          clock read when it was sent. No recording can do that for a later time
                          or another boot, so nothing needs to be stored across restarts.
    deleted               the time-out

A frame of version 2 carries additions in front of the message of version 1. An end speaks the
newest version that it knows, until it finds that its peer does not.
"""

from __future__ import annotations

import struct

from npr.firmware.link.frames import Unwrapper, airtime_ms, wrap
from npr.firmware.link.seal import SEAL_BYTES, Seal

VERSION = 1  # which every unit speaks
NEWEST_VERSION = 2
STATION_ID = 0
OLDEST_FRAME_MS = 600

# Keep-alive interval and time-out. Two frames in a row may be lost.
CROSS_PACE_MS = (300, 1000)
STATION_PACE_MS = (400, 1300)

# Time stamps wrap here: below 2**30, where MicroPython starts to allocate, and at a whole number
# of flasher cycles.
STAMP_WRAP_MS = 3000 * 357_913

# Why the last frame was refused, to tell a cut cable from a swapped one.
TROUBLES = ("silence", "bad_seal", "version", "own_echo", "wrong_peer", "other_site", "stale")
SILENCE, BAD_SEAL, OTHER_VERSION, OWN_ECHO, WRONG_PEER, OTHER_SITE, STALE = range(7)

# version, sender, receiver, site checksum, boot, sequence, stamp, echoed boot, echoed stamp
_HEADER = ">BBBIIHIII"
_HEADER_BYTES = struct.calcsize(_HEADER)

# Each end uses at most a quarter of its line, after a short burst.
_SHARE_OF_LINE = 4
_BURST_MS = 500


def channel_id(crossing_index: int, channel: str) -> int:
    return 1 + 2 * crossing_index + "AB".index(channel)


def is_newer(sequence: int, than: int) -> bool:
    """For 16-bit numbers that wrap."""
    return 0 < (sequence - than) & 0xFFFF < 0x8000


class Identity:
    """Who this end is. `boot_id` must be random for each start, and not 0."""

    def __init__(
        self, unit_id: int, boot_id: int, site_checksum: int, key: bytes, version: int = VERSION
    ) -> None:
        self.version = version  # the newest that it speaks
        self.unit_id = unit_id
        self.boot_id = boot_id
        self.site_checksum = site_checksum
        self.seal = Seal(key)


class Link:
    def __init__(
        self, own: Identity, peer_id: int, baud: int, pace_ms: tuple[int, int], now_ms: int
    ) -> None:
        self.message: bytes | None = None  # the peer's latest, or None while the link is down
        self.added: bytes | None = None  # what came with it, unless the peer speaks version 1
        self.version = own.version
        self.trouble = SILENCE
        self.peer_boot_id = 0
        self.due_ms = now_ms  # when `tend` next has something to do
        self._own = own
        self._peer_id = peer_id
        self._baud = baud
        self._keepalive_ms, self._timeout_ms = pace_ms
        self._unwrapper = Unwrapper()
        self._peer_sequence = 0
        self._peer_clock_offset_ms = 0
        self._accepted = (0, now_ms - OLDEST_FRAME_MS)  # boot of the last frame, and when sent
        self._learned_ms = self._expires_ms = now_ms
        self._outgoing = self._outgoing_added = b""
        self._newer_boot_id = 0  # the peer's boot that was last seen to speak version 2
        self._sequence = 0
        self._send_ms = self._line_free_ms = self._share_used_until_ms = now_ms

    def peer_clock_ms(self, now_ms: int) -> int:
        """What the peer's clock reads at least, as a stamp."""
        return (now_ms + self._peer_clock_offset_ms) % STAMP_WRAP_MS

    def say(self, now_ms: int, message: bytes, added: bytes = b"") -> None:
        """Make this the message that is repeated. A new one goes out as soon as it can."""
        if message != self._outgoing or added != self._outgoing_added:
            self._outgoing, self._outgoing_added = message, added
            self._send_ms = self.due_ms = now_ms

    def receive(self, now_ms: int, data: bytes) -> bool:
        """Take bytes off the line. True if what the peer says, or its version, changed."""
        before = (self.message, self.added, self.version)
        for body in self._unwrapper.feed(data):
            self.trouble = self._examine(now_ms, body)
        return (self.message, self.added, self.version) != before

    def expire(self, now_ms: int) -> bool:
        """True if the link has just timed out."""
        if self.message is None or now_ms < self._expires_ms:
            return False
        self.message = self.added = None
        self.version = self._own.version
        return True

    def tend(self, now_ms: int) -> bytes | None:
        """The frame to send now, if any. Call `expire` first."""
        frame = None
        send_ms = max(self._send_ms, self._line_free_ms, self._share_used_until_ms - _BURST_MS)
        if now_ms >= send_ms:
            frame = self._frame(now_ms)
            busy_ms = airtime_ms(frame, self._baud)
            self._line_free_ms = now_ms + busy_ms
            if self._share_used_until_ms < now_ms:
                self._share_used_until_ms = now_ms
            self._share_used_until_ms += busy_ms * _SHARE_OF_LINE
            send_ms = self._send_ms = now_ms + self._keepalive_ms
        expires_first = self.message is not None and self._expires_ms < send_ms
        self.due_ms = self._expires_ms if expires_first else send_ms
        return frame

    def _frame(self, now_ms: int) -> bytes:
        own = self._own
        self._sequence = (self._sequence + 1) & 0xFFFF
        # Without news of the peer's clock the echo is withheld, so a line that is cut one way
        # goes down at both ends.
        hears_peer = now_ms - self._learned_ms < self._timeout_ms
        if not hears_peer:
            self.version = own.version  # it may come back upgraded
        header = struct.pack(
            _HEADER, self.version, own.unit_id, self._peer_id, own.site_checksum, own.boot_id,
            self._sequence, now_ms % STAMP_WRAP_MS,
            self.peer_boot_id if hears_peer else 0, self.peer_clock_ms(now_ms),
        )  # fmt: skip
        if self.version > VERSION:
            header += bytes((len(self._outgoing_added),)) + self._outgoing_added
        sealed = header + self._outgoing
        return wrap(sealed + own.seal.of(sealed))

    def _examine(self, now_ms: int, body: bytes) -> int:
        own = self._own
        sealed = body[:-SEAL_BYTES]
        if len(sealed) < _HEADER_BYTES or not own.seal.fits(sealed, body[-SEAL_BYTES:]):
            return BAD_SEAL
        version, sender, receiver, site, boot_id, sequence, stamp_ms, echoed_boot_id, echo_ms = (
            struct.unpack_from(_HEADER, sealed)
        )
        if not VERSION <= version <= own.version:
            return OTHER_VERSION
        if sender == own.unit_id:
            return OWN_ECHO
        if sender != self._peer_id or receiver != own.unit_id:
            return WRONG_PEER
        if site != own.site_checksum:
            return OTHER_SITE
        if not self._agree_version(version, boot_id, echoed_boot_id):
            return STALE

        # Two clocks that tick apart can put the echo a little ahead of this one.
        age_ms = (now_ms - echo_ms + OLDEST_FRAME_MS) % STAMP_WRAP_MS - OLDEST_FRAME_MS
        sent_ms = now_ms - age_ms if age_ms > 0 else now_ms
        fresh = echoed_boot_id == own.boot_id and age_ms <= OLDEST_FRAME_MS
        accepted = fresh and self._in_order(boot_id, sequence, sent_ms)
        if self.message is None:
            self._send_ms = self.due_ms = now_ms  # answer at once, to finish the handshake
        elif not accepted:
            return STALE

        self.peer_boot_id = boot_id
        self._peer_clock_offset_ms = stamp_ms - now_ms
        self._learned_ms = now_ms
        if not accepted:
            return STALE
        self._take(sealed[_HEADER_BYTES:])
        self._peer_sequence = sequence
        self._accepted = (boot_id, sent_ms)
        self._expires_ms = sent_ms + self._timeout_ms
        self.due_ms = min(self.due_ms, self._expires_ms)
        return SILENCE

    def _agree_version(self, version: int, boot_id: int, echoed_boot_id: int) -> bool:
        """False for a frame in a version that is not the one to speak."""
        if version > VERSION:
            self._newer_boot_id = boot_id
        # A peer that still answers this end's last boot may know version 2, and not be using it.
        elif boot_id == self._newer_boot_id or (
            self.version > VERSION and echoed_boot_id not in (0, self._own.boot_id)
        ):
            return False
        if self.message is None or boot_id == self.peer_boot_id == self._newer_boot_id:
            self.version = version
        return version == self.version

    def _take(self, contents: bytes) -> None:
        if self.version == VERSION:
            self.message, self.added = contents, None
        else:
            message_at = 1 + contents[0] if contents else 1
            self.message, self.added = contents[message_at:], contents[1:message_at]

    def _in_order(self, boot_id: int, sequence: int, sent_ms: int) -> bool:
        accepted_boot_id, accepted_sent_ms = self._accepted
        # Sequence numbers wrap in hours, so after a long outage only the time can be trusted.
        if boot_id == accepted_boot_id and sent_ms - accepted_sent_ms < self._timeout_ms:
            return is_newer(sequence, self._peer_sequence)
        return sent_ms > accepted_sent_ms
