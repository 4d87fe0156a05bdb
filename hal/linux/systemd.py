"""Tells systemd that the service is ready, and that its loop still turns."""

import os
import socket
from contextlib import suppress

from npr.hal.linux.waker import monotonic_ms

FEED_EVERY_MS = 1000


class Notifier:
    """Does nothing unless systemd has set $NOTIFY_SOCKET. Never blocks."""

    def __init__(self) -> None:
        address = os.environ.get("NOTIFY_SOCKET", "")
        self._address = "\0" + address[1:] if address.startswith("@") else address
        limit_ms = int(os.environ.get("WATCHDOG_USEC", "0")) // 1000
        self._every_ms = min(FEED_EVERY_MS, limit_ms // 4) if limit_ms else FEED_EVERY_MS
        self._feed_at_ms = 0

    def ready(self) -> None:
        self._send(b"READY=1")

    def feed_watchdog(self) -> None:
        """Call this from the loop itself, every turn, so that it stops when the loop hangs."""
        if self._address and (now_ms := monotonic_ms()) >= self._feed_at_ms:
            self._feed_at_ms = now_ms + self._every_ms
            self._send(b"WATCHDOG=1")

    def _send(self, message: bytes) -> None:
        if self._address:
            # If systemd does not hear us it ends us itself; a busy systemd must not.
            with suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as sender:
                sender.sendto(message, socket.MSG_DONTWAIT, self._address)
