"""Finding the record files of a state folder, and opening them without changing them."""

import os
import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from npr.tools.files.errors import InputError, suggest
from npr.tools.service.recorder.layout import SUFFIX, UnusableFile


def record_files(folder: Path | str, unit: str | None = None) -> list[Path]:
    """Every unit's file, or only the named unit's."""
    fix = "name the folder that was given to --state"
    try:
        files = sorted(path for path in Path(folder).iterdir() if path.suffix == SUFFIX)
    except OSError as error:
        raise InputError(f"cannot open the folder: {error.strerror}", fix, file=folder) from None
    if unit is None:
        return files
    if chosen := [path for path in files if path.stem.casefold() == unit.strip().casefold()]:
        return chosen
    fix = suggest(unit, [path.stem for path in files])
    raise InputError(f"there is no unit {unit!r}", fix, file=folder)


@contextmanager
def reading(path: Path) -> Iterator[sqlite3.Connection]:
    """A read-only connection. Damage is left to the caller, as sqlite3.DatabaseError."""
    with ExitStack() as stack:
        try:
            if not path.is_file() or not os.access(path, os.R_OK):
                raise UnusableFile("it is not a readable file", "check its permissions")
            yield _open(path, stack)
        except UnusableFile as error:
            raise InputError(error.cause, error.fix, file=path) from None


def _open(path: Path, stack: ExitStack) -> sqlite3.Connection:
    try:
        return _connect(path, "mode=ro", stack)
    except sqlite3.OperationalError as error:
        if not error.sqlite_errorname.startswith(("SQLITE_CANTOPEN", "SQLITE_READONLY")):
            raise
    # SQLite wants to make its helper files, and may not. A running writer would have made them.
    journals = [Path(f"{path}{end}") for end in ("-wal", "-journal")]
    journals = [journal for journal in journals if journal.exists()]
    if not journals:
        return _connect(path, "immutable=1", stack)
    # The newest records are in the journal, which `immutable` would silently leave out.
    try:
        scratch = Path(stack.enter_context(TemporaryDirectory()))
        for part in (path, *journals):
            shutil.copyfile(part, scratch / part.name)
    except OSError as error:
        fix = "copy the whole folder to where you may write, and read it there"
        raise UnusableFile(f"cannot recover its journal: {error.strerror}", fix) from None
    return _connect(scratch / path.name, "mode=rw", stack)


def _connect(path: Path, option: str, stack: ExitStack) -> sqlite3.Connection:
    # A web server takes each piece of a streamed export on whichever thread is free.
    database = sqlite3.connect(
        f"{path.absolute().as_uri()}?{option}",
        uri=True,
        isolation_level=None,
        check_same_thread=False,
    )
    stack.enter_context(closing(database))
    database.execute("SELECT count(*) FROM sqlite_master").fetchone()
    return database
