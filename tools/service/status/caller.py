"""Keeps asking one channel, without ever waiting for it, so that a frozen one holds up no other."""

import json
import os
import socket
import struct
from contextlib import suppress
from pathlib import Path
from typing import Any

from npr.hal.linux.waker import monotonic_ms
from npr.tools.service.channel.window import FORMAT, new_socket
from npr.tools.service.status.finding import Place

ASK_EVERY_MS = 250
FROZEN_AFTER_MS = 2000  # and no answer is shown once it is older
_LONGEST_ANSWER_BYTES = 1 << 18
_CREDENTIALS = struct.Struct("iII")  # process, user, group


class Caller:
    def __init__(self, place: Place) -> None:
        self.place = place
        self.pid: int | None = None
        self.answer: dict[str, Any] = {}
        self._verdict: str | None = None
        self._call: socket.socket | None = None
        self._waiting_since_ms: int | None = None
        self._ask_at_ms = 0

    def poll(self) -> str | None:
        """running, frozen, dead, foreign or unreadable. None while that is not known."""
        now_ms = monotonic_ms()
        if self._call is None and now_ms >= self._ask_at_ms:
            self._ask_at_ms = now_ms + ASK_EVERY_MS
            self._dial(now_ms)
        if self._call:
            self._listen(self._call)
        since_ms = self._waiting_since_ms
        if since_ms is not None and now_ms - since_ms >= FROZEN_AFTER_MS:
            return "frozen"
        # It may be this program that was held up, by Ctrl-Z or by a full pipe.
        if self._verdict == "running" and now_ms - self.answer["known_ms"] > FROZEN_AFTER_MS:
            return None
        return self._verdict

    def hang_up(self) -> None:
        if self._call:
            self._call.close()
            self._call = None

    def _dial(self, now_ms: int) -> None:
        if self._waiting_since_ms is None:
            self._waiting_since_ms = now_ms
        if self._verdict == "dead":
            self._verdict = None
        call = self._call = new_socket()
        try:
            call.connect(self.place.address)
        except BlockingIOError:
            self.hang_up()  # so many are waiting already
        except OSError:
            self.pid = None
            self._conclude("dead")
        else:
            peer = call.getsockopt(socket.SOL_SOCKET, socket.SO_PEERCRED, _CREDENTIALS.size)
            self.pid, user, _ = _CREDENTIALS.unpack(peer)
            if not self._trusts(user):
                self._conclude("foreign")

    def _trusts(self, user: int) -> bool:
        """Anyone may take an address that is free, and speak for a channel that is dead."""
        with suppress(OSError):
            if self.place.folder and self.place.folder.stat().st_uid == user:
                return True
        return user in (0, os.geteuid())

    def _listen(self, call: socket.socket) -> None:
        try:
            data = call.recv(_LONGEST_ANSWER_BYTES)
        except BlockingIOError:
            return
        except OSError:
            data = b""
        if not data:  # it has ended, as the next call will find
            self._conclude(None)
            return
        try:
            fixed, live = map(json.loads, data.split(b"\n"))
            self.answer = fixed | live | {"known_ms": int(live["known_ms"])}
            folder, unit = self.place.folder or Path(fixed["folder"]), fixed["unit"]
            self.place = self.place._replace(folder=folder, unit=unit)
            self._conclude("running" if fixed["format"] == FORMAT else "unreadable")
        except (ValueError, LookupError, TypeError):
            self._conclude("unreadable")

    def _conclude(self, verdict: str | None) -> None:
        self._verdict, self._waiting_since_ms = verdict, None
        self.hang_up()
