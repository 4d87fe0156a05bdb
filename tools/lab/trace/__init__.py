"""What happened during a run: the trace, and the timeline and pictures made from it."""

from typing import Any, NamedTuple


class Change(NamedTuple):
    """One line of a trace."""

    t: float  # seconds from the scenario's start
    crossing: str | None  # None for what belongs to the whole site
    name: str
    value: bool | str | dict[str, Any]
