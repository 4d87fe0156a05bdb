"""Limits on how often, and how many at once. Each kind of request has its own."""

from collections import OrderedDict
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from time import monotonic

from npr.tools.service.panel.web import RequestError

MOST_CLIENTS = 1024


class Rate:
    """A token bucket for each client."""

    def __init__(self, what: str, per_s: float, burst: int) -> None:
        self._what, self._per_s, self._burst = what, per_s, burst
        self._buckets: OrderedDict[Hashable, tuple[float, float]] = OrderedDict()

    def spend(self, client: Hashable) -> None:
        now_s = monotonic()
        tokens, then_s = self._buckets.pop(client, (self._burst, now_s))
        tokens = min(self._burst, tokens + (now_s - then_s) * self._per_s)
        self._buckets[client] = (tokens - 1 if tokens >= 1 else tokens, now_s)
        if len(self._buckets) > MOST_CLIENTS:
            self._buckets.popitem(last=False)
        if tokens < 1:
            fix = f"send at most {self._per_s:g} a second"
            raise RequestError(429, f"too many {self._what}", fix)


class Slots:
    def __init__(self, what: str, count: int) -> None:
        self._what, self._free = what, count

    @contextmanager
    def take(self) -> Iterator[None]:
        if not self._free:
            raise RequestError(429, f"other {self._what} are under way", "try again in a moment")
        self._free -= 1
        try:
            yield
        finally:
            self._free += 1
