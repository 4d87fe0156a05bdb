"""Where `npr status` looks in: a socket that gives each caller one answer, and reads nothing.

The control loop itself answers, so an answer proves that it turns. The socket is in Linux's
abstract namespace: it needs no disk, and it ends with its process.
"""

import json
import logging
import os
import socket
from collections.abc import Callable
from contextlib import suppress
from hashlib import sha256
from pathlib import Path
from typing import Any

from npr.hal.linux.waker import monotonic_ms
from npr.tools.service.recorder.layout import SUFFIX, file_name

FORMAT = 1
PREFIX = b"\0npr-status/"
LOOK_EVERY_MS = 100
CALLERS_AT_A_LOOK = 4  # bounds what any number of readers can cost the loop
_WAITING_CALLERS = 16
_LONGEST_TURN_MS = 500  # a loop at rest still turns for each keep-alive
_NAME_BYTES = 72  # what an address has left
# Never the key.
_SHOWN_OF_IMAGE = ("channel", "crossing", "reported_sections", "route_names", "track_names")

log = logging.getLogger("npr")


def address_of(folder: Path | str, unit: str) -> bytes:
    """`unit` is spelt as in the name of its record file."""
    digest = sha256(os.fsencode(Path(os.path.realpath(folder), unit))).hexdigest()[:16]
    return PREFIX + f"{digest}/".encode() + os.fsencode(unit)[-_NAME_BYTES:]


def new_socket() -> socket.socket:
    return socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET | socket.SOCK_NONBLOCK)


class Window:
    def __init__(self, image: dict[str, Any], inspect: Callable[[], dict[str, Any]]) -> None:
        self._image, self._inspect = image, inspect
        self._listener: socket.socket | None = None
        self._fixed = b""
        self._turned_ms = -_LONGEST_TURN_MS
        self._look_at_ms = 0

    def open(self, folder: str, unit: str) -> None:
        """A channel that cannot be looked at still protects the road."""
        unit = file_name(unit).removesuffix(SUFFIX)
        fixed = {key: self._image[key] for key in _SHOWN_OF_IMAGE if key in self._image}
        fixed |= {"format": FORMAT, "folder": os.path.realpath(folder), "unit": unit}
        self._fixed = json.dumps(fixed | {"started_ms": monotonic_ms()}).encode()
        try:
            self._listener = new_socket()
            self._listener.bind(address_of(folder, unit))
            self._listener.listen(_WAITING_CALLERS)
        except OSError as error:
            log.warning("npr status cannot reach this channel: %s", error.strerror)
            self.close()

    def tend(self) -> None:
        """Call this from the loop, every turn. It never waits and never raises."""
        now_ms = monotonic_ms()
        known_ms, self._turned_ms = self._turned_ms, now_ms
        # At the start, and after a stall, the channel must first take a step to know the present.
        if self._listener and self._look_at_ms <= now_ms < known_ms + _LONGEST_TURN_MS:
            self._look_at_ms = now_ms + LOOK_EVERY_MS
            try:
                self._answer(self._listener, known_ms)
            except OSError:
                pass  # nobody is waiting, or no descriptor is free just now
            except Exception:
                log.exception("npr status cannot reach this channel any more")
                self.close()

    def close(self) -> None:
        if self._listener:
            self._listener.close()
            self._listener = None

    def _answer(self, listener: socket.socket, known_ms: int) -> None:
        answer = b""
        for _ in range(CALLERS_AT_A_LOOK):
            with listener.accept()[0] as caller:
                if not answer:
                    live = json.dumps(self._inspect() | {"known_ms": known_ms})
                    answer = self._fixed + b"\n" + live.encode()
                with suppress(OSError):  # it has left
                    caller.send(answer, socket.MSG_DONTWAIT | socket.MSG_NOSIGNAL)
