"""The one error that users are meant to see."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(Exception):
    """Bad input. The command line prints it without a traceback and exits with status 2."""

    def __init__(self, cause: str, fix: str, *, file: object = None, key: str | None = None):
        super().__init__(cause, fix)
        self.cause, self.fix, self.file, self.key = cause, fix, file, key

    def __str__(self) -> str:
        place = "".join(f"{part}: " for part in (self.file, self.key) if part)
        return f"{place}{self.cause}\n  Fix: {self.fix}"


def cannot_write(file: object, error: OSError) -> InputError:
    fix = "write to a folder that exists, has room and is yours"
    return InputError(f"cannot write: {error.strerror}", fix, file=file)


def suggest(typed: str, known: Iterable[str]) -> str:
    """A fix for a name that is not among the known ones."""
    by_folded = {name.casefold(): name for name in known}
    if near := get_close_matches(typed.strip().casefold(), by_folded, n=1):
        return f'did you mean "{by_folded[near[0]]}"?'
    if not by_folded:
        return "remove it; there is none to choose from here"
    return "use one of " + ", ".join(by_folded.values())
