"""How other threads reach the loop: a pipe that ends its sleep, and a place for their errors."""

import os
import threading
import time


def monotonic_ms() -> int:
    return time.monotonic_ns() // 1_000_000


class Waker:
    def __init__(self) -> None:
        self.fd, self._write_fd = os.pipe()
        os.set_blocking(self.fd, False)
        os.set_blocking(self._write_fd, False)
        # A late callback must not write to a descriptor that was closed and given to another.
        # Re-entrant, so that a signal handler may call wake().
        self._lock = threading.RLock()
        self._closed = False
        self.error: BaseException | None = None

    def wake(self) -> None:
        with self._lock:
            try:
                if not self._closed:
                    os.write(self._write_fd, b"!")
            except BlockingIOError:
                pass  # a full pipe wakes the loop just as well

    def fail(self, error: BaseException) -> None:
        """Keep the first error for the loop to raise."""
        if self.error is None:
            self.error = error
        self.wake()

    def clear(self) -> None:
        os.read(self.fd, 65536)

    def close(self) -> None:
        with self._lock:
            self._closed = True
            os.close(self.fd)
            os.close(self._write_fd)
