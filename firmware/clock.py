"""Time as the decisions see it. Asking whether a moment has come also books a wake-up for it."""

from __future__ import annotations

# Nothing sleeps longer than this, so "no deadline" needs no special value.
LONGEST_SLEEP_MS = 60_000


class Clock:
    def __init__(self, now_ms: int) -> None:
        self.now_ms = now_ms
        self.deadline_ms = now_ms

    def begin(self, now_ms: int) -> None:
        """Start a round of decisions, in which everything still waiting asks again."""
        self.now_ms = now_ms
        self.deadline_ms = now_ms + LONGEST_SLEEP_MS

    def reached(self, at_ms: int) -> bool:
        if self.now_ms >= at_ms:
            return True
        if at_ms < self.deadline_ms:
            self.deadline_ms = at_ms
        return False


class OnDelay:
    """A slow-to-operate relay: true once its condition has held without a break."""

    def __init__(self, clock: Clock, delay_ms: int) -> None:
        self._clock = clock
        self._delay_ms = delay_ms
        self._due_ms: int | None = None

    def __call__(self, condition: object) -> bool:
        if not condition:
            self._due_ms = None
            return False
        if self._due_ms is None:
            self._due_ms = self._clock.now_ms + self._delay_ms
        return self._clock.reached(self._due_ms)


class OffDelay:
    """A slow-to-release relay: true while its condition holds, and for a while after."""

    def __init__(self, clock: Clock, delay_ms: int) -> None:
        self._released = OnDelay(clock, delay_ms)
        self._on = False

    def __call__(self, condition: object) -> bool:
        if condition:
            self._on = True
        if self._on and self._released(not condition):
            self._on = False
        return self._on

    def pulse(self) -> None:
        """The condition held for an instant."""
        self(True)

    def cancel(self) -> None:
        self._on = False
