"""Writing a run's files."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from npr.tools.files.errors import InputError, cannot_write
from npr.tools.lab.trace import Change
from npr.tools.lab.trace.trace import change_line, header_line

_KEPT_SUFFIXES = (".toml", ".key", ".sqlite")


def check_writable(*paths: Path | None) -> None:
    """Before a run, so that it is not wasted and overwrites none of the user's own work."""
    for path in filter(None, paths):
        if path.suffix.casefold() in _KEPT_SUFFIXES:
            cause = f"a {path.suffix} file is never overwritten with a run's output"
            raise InputError(cause, "end its name in .jsonl, .vcd or .svg", file=path)
        place = path if os.path.exists(path) else path.parent
        if os.path.isdir(path) or not os.path.isdir(path.parent) or not os.access(place, os.W_OK):
            fix = "name a file in a folder that exists and is yours"
            raise InputError("cannot be written", fix, file=path)


def save_text(path: Path | str, text: str) -> None:
    with _blamed_on(path):
        Path(path).write_text(text, encoding="utf-8", newline="\n")


@contextmanager
def trace_file(path: Path | None, title: str, *, live: bool) -> Iterator[Callable[[Change], None]]:
    """A live one can be followed while it grows."""
    if path is None:
        yield lambda _: None
        return
    with _blamed_on(path):
        file = path.open("w", encoding="utf-8", newline="\n", buffering=1 if live else -1)

    def write(line: str) -> None:
        with _blamed_on(path):
            file.write(line)

    try:
        write(header_line(title))
        yield lambda change: write(change_line(change))
    finally:
        with _blamed_on(path):
            file.close()


@contextmanager
def _blamed_on(path: Path | str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise cannot_write(path, error) from None
