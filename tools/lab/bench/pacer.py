"""Keeps the simulated world's schedule in step with the real clock, and serves its wires."""

import select
import time
from collections import deque
from collections.abc import Callable, Iterable
from concurrent.futures import Future
from typing import TypeVar

from npr.hal.linux.waker import Waker
from npr.tools.lab.crossing.schedule import Schedule

T = TypeVar("T")

_LONGEST_WAIT_S = 0.05  # between looks at `until`


class Pacer:
    """`post`, `call` and `fail` may be called from any thread, and the rest only from one."""

    def __init__(self) -> None:
        self.schedule = Schedule()
        self._origin_s = time.monotonic()
        self._waker = Waker()
        self._posted: deque[Callable[[], None]] = deque()
        self._serve: dict[int, Callable[[], None]] = {}
        self._poller = select.poll()
        self.watch(self._waker.fd, self._run_posted)

    def watch(self, fd: int, serve: Callable[[], None]) -> None:
        self._serve[fd] = serve
        self._poller.register(fd, select.POLLIN)

    def unwatch(self, fds: Iterable[int]) -> None:
        for fd in fds:
            del self._serve[fd]
            self._poller.unregister(fd)

    def post(self, action: Callable[[], None]) -> None:
        self._posted.append(action)
        self._waker.wake()

    def call(self, function: Callable[[], T]) -> Future[T]:
        """Run it in the world's thread."""
        future: Future[T] = Future()

        def run() -> None:
            if future.set_running_or_notify_cancel():
                try:
                    future.set_result(function())
                except Exception as error:
                    future.set_exception(error)

        self.post(run)
        return future

    def fail(self, error: BaseException) -> None:
        """Have `run` raise it."""

        def throw() -> None:
            raise error

        self.post(throw)

    def monotonic_s(self, time_us: int) -> float:
        return self._origin_s + time_us / 1e6

    def run(self, end_s: float, until: Callable[[], bool] = lambda: False) -> bool:
        """Until `end_s` on the monotonic clock, or until `until` holds, which gives True."""
        schedule = self.schedule
        while not until():
            now_s = time.monotonic()
            if now_s >= end_s:
                schedule.run_until(round((end_s - self._origin_s) * 1e6))
                return False
            wake_s = min(end_s, now_s + _LONGEST_WAIT_S)
            if (next_us := schedule.next_us) is not None:
                wake_s = min(wake_s, self.monotonic_s(next_us))
            ready = self._poller.poll(max(0, wake_s - now_s) * 1000)
            now_us = round((min(end_s, time.monotonic()) - self._origin_s) * 1e6)
            # What a unit did while this thread was late counts before what was due meanwhile,
            # or a watchdog relay would drop with its heartbeat waiting to be read.
            schedule.run_until(now_us if next_us is None else min(now_us, next_us - 1))
            for fd, _ in ready:
                self._serve[fd]()
            schedule.run_until(now_us)
        return True

    def close(self) -> None:
        self._waker.close()

    def _run_posted(self) -> None:
        self._waker.clear()
        while self._posted:
            self._posted.popleft()()
