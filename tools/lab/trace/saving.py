"""Writing a run's files."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from itertools import chain
from pathlib import Path

from npr.tools.files.writing import growing, save
from npr.tools.lab.trace import Change
from npr.tools.lab.trace.trace import change_line, header_line


def save_trace(path: Path, title: str, changes: Iterable[Change]) -> None:
    save(path, chain([header_line(title)], map(change_line, changes)))


@contextmanager
def live_trace(path: Path | None, title: str) -> Iterator[Callable[[Change], None]]:
    """It can be followed while it grows. A run that never begins leaves an earlier one alone."""
    if path is None:
        yield lambda _: None
        return
    unwritten = [header_line(title)]
    with growing(path) as write:
        yield lambda change: write((unwritten.pop() if unwritten else "") + change_line(change))
