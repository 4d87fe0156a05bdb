"""Keeps two runs from recording in one place, with locks that end with their process.

A bench has its folder to itself, and its claim covers its own units. Units in service share a
folder, and each has its own record file to itself.
"""

import fcntl
import os
import time
from contextlib import ExitStack, suppress
from pathlib import Path

from npr.tools.files.errors import InputError
from npr.tools.service.recorder.layout import file_name

DYING_S = 1.0  # a process that has just been killed holds its locks a moment longer
_RETRY_S = 0.02


def claim(
    folder: Path, unit: str | None = None, *, wait_s: float = DYING_S, through_exec: bool = False
) -> ExitStack:
    """For one unit, or else for a bench. Held until the result is closed.

    A disk that takes no lock refuses nobody: a crossing must work without its records.
    """
    with ExitStack() as held:

        def lock(path: Path, flags: int, kind: int, cause: str) -> None:
            descriptor = os.open(path, os.O_RDONLY | flags, 0o666)
            held.callback(os.close, descriptor)
            os.set_inheritable(descriptor, through_exec)
            if not _lock_within(descriptor, kind, wait_s):
                raise InputError(cause, "stop it, or name another folder with --state", file=folder)

        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            if unit is None:
                cause = "a running bench, station or channel keeps its records here"
                lock(folder, os.O_DIRECTORY, fcntl.LOCK_EX, cause)
            else:
                cause = "a running bench keeps its records here"
                lock(folder, os.O_DIRECTORY, fcntl.LOCK_SH, cause)
                # Not the record file itself: closing it would drop SQLite's own locks.
                cause = f"a running {unit} already keeps its records here"
                lock(folder / f"{file_name(unit)}-lock", os.O_CREAT, fcntl.LOCK_EX, cause)
        return held.pop_all()


def _lock_within(descriptor: int, kind: int, wait_s: float) -> bool:
    end_s = time.monotonic() + wait_s
    while True:
        with suppress(BlockingIOError):
            fcntl.flock(descriptor, kind | fcntl.LOCK_NB)
            return True
        if time.monotonic() >= end_s:
            return False
        time.sleep(_RETRY_S)
