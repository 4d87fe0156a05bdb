"""A trace as spans of time, which is how the monitor's rules are stated."""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import reduce
from typing import Any, NamedTuple

from npr.tools.lab.trace import Change

# These act on every crossing, whichever one they name.
_SITE_COMMANDS = ("reset", "traffic_rest", "set_route", "cancel_route")


class Span(NamedTuple):
    start_s: float
    end_s: float  # infinite if it lasted to the end of the run


class Spans:
    """Disjoint and in order. Gaps no longer than `bridge_s` are closed."""

    def __init__(self, spans: Iterable[Span] = (), bridge_s: float = 0) -> None:
        self._spans: list[Span] = []
        for span in sorted(spans):
            if self._spans and span.start_s <= self._spans[-1].end_s + bridge_s:
                last = self._spans[-1]
                self._spans[-1] = Span(last.start_s, max(last.end_s, span.end_s))
            else:
                self._spans.append(span)
        self._starts_s = [span.start_s for span in self._spans]

    def __iter__(self) -> Iterator[Span]:
        return iter(self._spans)

    def __or__(self, other: "Spans") -> "Spans":
        if not (self._spans and other._spans):
            return self if self._spans else other
        return Spans(self._spans + other._spans)

    def __invert__(self) -> "Spans":
        if not self._spans:
            return _ALWAYS
        ends_s = [0.0, *(edge for span in self for edge in span), math.inf]
        gaps = map(Span, ends_s[::2], ends_s[1::2])
        return Spans(gap for gap in gaps if gap.start_s < gap.end_s)

    def __and__(self, other: "Spans") -> "Spans":
        if not (self._spans and other._spans):
            return _NEVER
        both = []
        for start_s, end_s in self._spans:
            first = max(0, bisect_right(other._starts_s, start_s) - 1)
            for each in other._spans[first : bisect_right(other._starts_s, end_s)]:
                from_s, to_s = max(0.0, start_s, each.start_s), min(end_s, each.end_s)
                if from_s < to_s:
                    both.append(Span(from_s, to_s))
        return Spans(both) if both else _NEVER

    def last_from(self, time_s: float) -> Span | None:
        """The last span that had started by then."""
        index = bisect_right(self._starts_s, time_s)
        return self._spans[index - 1] if index else None

    def at(self, time_s: float) -> Span | None:
        span = self.last_from(time_s)
        return span if span and time_s < span.end_s else None

    def touches(self, from_s: float, to_s: float) -> bool:
        span = self.last_from(to_s)
        return span is not None and span.end_s > from_s

    def covers(self, from_s: float, to_s: float) -> bool:
        span = self.at(from_s)
        return span is not None and span.end_s >= to_s

    def first_from(self, time_s: float) -> float:
        """The first moment in any span, from then on. Infinite if there is none."""
        if self.at(time_s):
            return time_s
        return next_after(self._starts_s, time_s)

    def moved(self, start_by_s: float, end_by_s: float) -> "Spans":
        """Each span with its edges later by so much. One that has no length left is dropped."""
        spans = (Span(max(0, start_s + start_by_s), end_s + end_by_s) for start_s, end_s in self)
        return Spans(span for span in spans if span.start_s < span.end_s)


_NEVER, _ALWAYS = Spans(), Spans([Span(0.0, math.inf)])


def any_of(several: Iterable[Spans]) -> Spans:
    return reduce(Spans.__or__, several, _NEVER)


def all_of(several: Iterable[Spans]) -> Spans:
    return reduce(Spans.__and__, several, _ALWAYS)


def next_after(times_s: list[float], time_s: float) -> float:
    """`times_s` is in order."""
    index = bisect_right(times_s, time_s)
    return times_s[index] if index < len(times_s) else math.inf


def until(starts_s: Iterable[float], ends_s: Iterable[float]) -> Spans:
    """From each start to the next end."""
    in_order_s = sorted(ends_s)
    return Spans(Span(start_s, next_after(in_order_s, start_s)) for start_s in starts_s)


class History:
    """Of one crossing, with what belongs to the whole site."""

    def __init__(self, changes: Iterable[Change], crossing: str | None, end_s: float) -> None:
        self.end_s = end_s
        self._series: dict[str, list[tuple[float, Any]]] = defaultdict(list)
        self._spans: dict[tuple[object, ...], Spans] = {}  # as `when` has found them
        for time_s, owner, name, value in changes:
            if owner in (None, crossing) or _is_site_command(name, value):
                self._series[name].append((time_s, value))

    def series(self, name: str) -> list[tuple[float, Any]]:
        return self._series.get(name, [])

    def names(self, prefix: str) -> list[str]:
        return [name for name in self._series if name.startswith(prefix)]

    def value_at(self, name: str, time_s: float) -> Any:
        series = self.series(name)
        index = bisect_right(series, time_s, key=lambda change: change[0])
        return series[index - 1][1] if index else None

    def when(self, name: str, *values: object) -> Spans:
        """While `name` has one of `values`, or is true if none is given."""
        key = (name, *values)
        if key not in self._spans:
            self._spans[key] = self._find(name, values or (True,))
        return self._spans[key]

    def _find(self, name: str, wanted: tuple[object, ...]) -> Spans:
        series = self.series(name)
        ends_s = [time_s for time_s, _ in series[1:]] + [math.inf]
        return Spans(
            Span(time_s, end_s)
            for (time_s, value), end_s in zip(series, ends_s, strict=False)
            if value in wanted and time_s < end_s
        )

    def lasting(self, spans: Spans, longer_than_s: float) -> list[Span]:
        # A trace is in whole microseconds, and a difference of floats is not.
        least_s = longer_than_s + 1e-7
        return [each for each in spans if min(each.end_s, self.end_s) - each.start_s > least_s]

    def accepted(self, *commands: str, **keys: object) -> list[float]:
        """`keys` are what else the command must have said, such as `on=False`."""
        return self._answered(("accepted",), commands, keys)

    def unrefused(self, *commands: str, **keys: object) -> list[float]:
        """With those that the station died over, which may have acted."""
        return self._answered(("accepted", "unknown"), commands, keys)

    def _answered(
        self, results: tuple[str, ...], commands: tuple[str, ...], keys: dict[str, object]
    ) -> list[float]:
        return [
            time_s
            for time_s, verdict in self.series("command")
            if verdict["do"] in commands and verdict["result"] in results
            if all(verdict.get(key, value) == value for key, value in keys.items())
        ]


def _is_site_command(name: str, value: Any) -> bool:
    return name == "command" and value["do"] in _SITE_COMMANDS
