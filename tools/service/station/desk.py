"""Where commands wait for the disk: each is recorded before it is sent, and so is its verdict."""

from collections import deque
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass, replace
from itertools import count
from typing import NamedTuple

from npr.firmware.station.dispatch import Command
from npr.firmware.station.journal import Entry

# A disk that takes longer has failed, as far as a dispatcher who wants to close is concerned.
DISK_PATIENCE_MS = 800
_MOST_WAITING = 64

Record = Callable[[Entry, Callable[[bool], None]], None]


class Answer(NamedTuple):
    id: int
    result: str  # "accepted" or "refused"
    reason: str | None


@dataclass
class _Write:
    since_ms: int
    written: bool | None = None

    def over(self, now_ms: int) -> bool:
        return self.written is not None or now_ms - self.since_ms >= DISK_PATIENCE_MS


class Desk:
    """`submit` may be called from any thread, and the rest only from the station's."""

    def __init__(self, record: Record, wake: Callable[[], None], now_ms: Callable[[], int]) -> None:
        self._record, self._wake, self._now_ms = record, wake, now_ms
        self._ids = count(1)
        self._closed = False
        self._futures: dict[int, Future[Answer]] = {}
        self._submitted: deque[tuple[Command, int]] = deque()
        self._requests: deque[tuple[Command, _Write]] = deque()
        self._answers: deque[tuple[Answer, _Write]] = deque()

    def submit(self, command: Command) -> Future[Answer]:
        command = replace(command, id=next(self._ids))
        future = self._futures[command.id] = Future()
        future.set_running_or_notify_cancel()  # a command cannot be called back
        self._submitted.append((command, self._now_ms()))
        self._wake()
        if self._closed:
            self.close()
        return future

    def update(self, give: Callable[[Command, int], None], journal: list[Entry]) -> None:
        """Pass on what is on the disk. Refusals go into `journal`, like the station's own."""
        now_ms = self._now_ms()
        while self._submitted:
            command, given_ms = self._submitted.popleft()
            if len(self._futures) > _MOST_WAITING and not command.restrictive:
                journal.append(command.entry("refused", "too many commands are waiting"))
            else:
                self._requests.append((command, self._write(command.entry("requested"), given_ms)))
        while self._requests and self._requests[0][1].over(now_ms):
            command, write = self._requests.popleft()
            if write.written or command.restrictive:
                give(command, write.since_ms)
            else:
                journal.append(command.entry("refused", "it cannot be recorded"))
        while self._answers and self._answers[0][1].over(now_ms):
            answer, _ = self._answers.popleft()
            self._futures.pop(answer.id).set_result(answer)

    def conclude(self, verdict: Entry) -> None:
        detail = verdict.detail or {}
        refusal = detail.get("refusal")
        answer = Answer(
            int(detail["id"] or 0), str(verdict.value), str(refusal) if refusal else None
        )
        self._answers.append((answer, self._write(verdict, self._now_ms())))

    def close(self) -> None:
        """The loop has ended: leave nobody waiting for it."""
        self._closed = True
        for number in list(self._futures):
            if future := self._futures.pop(number, None):
                reason = "the station has stopped; it will not act later, but may have"
                future.set_result(Answer(number, "refused", reason))

    def _write(self, entry: Entry, since_ms: int) -> _Write:
        write = _Write(since_ms)

        def done(written: bool) -> None:
            write.written = written
            self._wake()

        self._record(entry, done)
        return write
