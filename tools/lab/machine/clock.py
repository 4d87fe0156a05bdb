"""The simulated Pico's `time`, whose counters wrap at 2**30 as a 32-bit board's do."""

from __future__ import annotations

from time import sleep_us as sleep_us  # type: ignore[attr-defined]
from time import ticks_us as _host_us  # type: ignore[attr-defined]

PERIOD = 1 << 30
_FIRST_WRAP_MS = 5000  # so that every run on the bench crosses one

_interrupt_us: int | None = None  # when the edge came whose handler is running
_start_ms = _host_us() // 1000


def hold(time_us: int | None) -> None:
    """Have `ticks_us` give this time, or with None run again."""
    global _interrupt_us
    _interrupt_us = time_us


def ticks_ms() -> int:
    elapsed_ms: int = _host_us() // 1000 - _start_ms
    return (elapsed_ms - _FIRST_WRAP_MS) % PERIOD


def ticks_us() -> int:
    return _host_us() % PERIOD if _interrupt_us is None else _interrupt_us


def ticks_diff(later: int, earlier: int) -> int:
    return (later - earlier + PERIOD // 2) % PERIOD - PERIOD // 2
