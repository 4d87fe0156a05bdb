"""A trace sorted by signal, as both kinds of picture need it."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from npr.tools.lab.trace import Change


class Series(NamedTuple):
    crossing: str | None
    name: str
    steps: list[tuple[float, Any]]  # (seconds, value), in order of time

    @property
    def is_switch(self) -> bool:
        return all(isinstance(value, bool) for _, value in self.steps)

    @property
    def is_events(self) -> bool:
        """Things that happen at an instant, such as commands, rather than states that last."""
        return any(isinstance(value, dict) for _, value in self.steps)


def split_series(changes: Iterable[Change], duration_s: float) -> list[Series]:
    """One series for each name, in order of first appearance."""
    found: dict[tuple[str | None, str], Series] = {}
    for t, crossing, name, value in sorted(changes, key=lambda change: change[0]):
        if t > duration_s:
            break
        steps = found.setdefault((crossing, name), Series(crossing, name, [])).steps
        if isinstance(value, dict) or not steps or steps[-1][1] != value:
            steps.append((t, value))
    return list(found.values())


def word(value: Any) -> str:
    """A value in a word or a few: `down`, `true`, `set_route A1`, `reset refused`."""
    if not isinstance(value, dict):
        return str(value).lower() if isinstance(value, bool) else str(value)
    if "do" not in value:
        return " ".join(word(item) for item in list(value.values())[:2])
    parts = (value["do"], value.get("route"), value.get("result"))
    return " ".join(str(part) for part in parts if part not in (None, "accepted"))
