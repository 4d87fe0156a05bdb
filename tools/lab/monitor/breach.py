"""A broken rule, before anything is said in its excuse."""

from typing import NamedTuple


class Breach(NamedTuple):
    rule: str
    time_s: float
    text: str
    until_s: float = 0  # where it lasted, and that matters to an excuse
    item: str | None = None  # the boom or the road signal


def cranked_item(boom: str) -> str:
    """For a move that a hand began. It is kept apart from a road signal of the same name."""
    return f"crank of {boom}"
