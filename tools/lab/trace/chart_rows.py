"""Which rows a chart has: their order, their labels, and which signals share one."""

from collections.abc import Sequence
from typing import NamedTuple

from npr.tools.lab.trace.canvas import LABEL_CHARACTERS
from npr.tools.lab.trace.series import Series, word

# Cause before effect, and the crossing before the station's view of it. Other names follow.
ORDER = (
    "injected", "command", "interlocking", "unset", "route", "no_demand", "timing", "confirmed",
    "may_clear", "stop", "signal", "section", "preempt", "warning", "red", "white", "bell",
    "driver_signal", "boom_lights", "boom", "booms_down", "secured", "road_occupied",
    "train_on_road", "another_train", "alive", "status", "fault", "block_departure",
)  # fmt: skip
SAME_TIME_S = 0.05  # on the bench, lamps on one wire are seen to change a moment apart


class Row(NamedTuple):
    label: str
    family: str  # the name up to its first dot
    series: Series


def make_rows(all_series: Sequence[Series]) -> list[Row]:
    """The rows for one crossing. Signals of a family that do the same throughout share a row."""
    rows = []
    for family in sorted(dict.fromkeys(map(_family, all_series)), key=_rank):
        members = [series for series in all_series if _family(series) == family]
        if family == "injected":
            rows += [Row("injected fault", family, series) for series in members]
            continue
        groups: list[list[Series]] = []
        for series in members:
            if twins := next((group for group in groups if _alike(group[0], series)), None):
                twins.append(series)
            else:
                groups.append([series])
        rows += [Row(_label(family, group, members), family, group[0]) for group in groups]
    return rows


def _family(series: Series) -> str:
    return series.name.partition(".")[0]


def _side(series: Series) -> str:
    return series.name.rpartition(".")[2] if _family(series) == "red" else ""


def _rank(family: str) -> int:
    return ORDER.index(family) if family in ORDER else len(ORDER)


def _alike(one: Series, other: Series) -> bool:
    return (
        _side(one) == _side(other)
        and len(one.steps) == len(other.steps)
        and all(
            abs(t - other_t) <= SAME_TIME_S and word(value) == word(other_value)
            for (t, value), (other_t, other_value) in zip(one.steps, other.steps, strict=True)
        )
    )


def _label(family: str, group: list[Series], members: list[Series]) -> str:
    side = _side(group[0])
    noun = f"{side} {family.replace('_', ' ')}".strip()
    names = [series.name.partition(".")[2].removesuffix(f".{side}") for series in group]
    listed = f"{noun} {', '.join(names)}".strip()
    if len(group) == 1:
        return listed
    peers = sum(_side(series) == side for series in members)
    if len(group) == peers > 2:
        return f"{noun}, all {peers}"
    return listed if len(listed) <= LABEL_CHARACTERS else f"{noun}, {len(group)} of {peers}"
