"""Saving a finished picture."""

from pathlib import Path

from npr.tools.errors import InputError


def save_text(path: Path | str, text: str) -> None:
    try:
        Path(path).write_text(text, encoding="utf-8", newline="\n")
    except OSError as error:
        fix = "write to a folder that exists, has room and is yours"
        raise InputError(f"cannot write: {error.strerror}", fix, file=path) from None
