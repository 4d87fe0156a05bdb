"""The recorder as a control loop sees it: a queue in memory, with a thread to wait on the disk."""

import sqlite3
import sys
import threading
from collections.abc import Callable, Iterable
from contextlib import ExitStack, suppress
from pathlib import Path
from time import monotonic, time
from typing import Any

from npr.tools.files.errors import InputError
from npr.tools.service.recorder.claim import claim
from npr.tools.service.recorder.layout import file_name
from npr.tools.service.recorder.record import Entry, Scalar, make_entry
from npr.tools.service.recorder.store import Store

MAX_RECORDS = 2_000_000
MAX_WAITING = 10_000
MAX_BATCH = 1_000
RETRY_S = 0.5
STALL_S = 3.0
CLOCK_JUMP_S = 2.0
CLOCK_CHECK_S = 1.0

Done = Callable[[bool], None]


class Recorder:
    """Records one unit's events in FOLDER/UNIT.sqlite. Any thread may use it."""

    def __init__(self, folder: Path | str, unit: str, boot_id: int, max_records: int = MAX_RECORDS):
        if max_records < 2:
            raise ValueError("max_records must leave room for a record and a notice")
        self.path = Path(folder).absolute() / file_name(unit)
        self._unit = unit
        self.clock_jumps = 0
        self._store = Store(self.path, unit, boot_id % 2**63, max_records)
        self._failure: str | None = None
        self._writing_since_s: float | None = None
        self._closing = threading.Event()

        self._changed = threading.Condition()  # guards what follows; never held across I/O
        self._waiting: list[Entry] = []
        self._to_tell: dict[int, Done] = {}  # by position among all entries ever queued
        self._written = self._lost = self._uptime_ms = 0
        self._wall_offset_s = time() - monotonic()

        self._note("recorder_started", unit)
        self._thread = threading.Thread(target=self._run, name=f"recorder {unit}", daemon=True)
        self._thread.start()

    @property
    def problem(self) -> str | None:
        """Why records are not reaching the disk just now."""
        since_s = self._writing_since_s
        if self._failure is None and since_s is not None and monotonic() - since_s > STALL_S:
            return f"cannot write {self.path.name}: the disk has stalled"
        return self._failure

    def record(
        self,
        kind: str,
        name: str,
        value: Scalar,
        *,
        crossing: str | None = None,
        uptime_ms: int,
        detail: dict[str, Any] | None = None,
        done: Done | None = None,
    ) -> None:
        """Queue a record. Never waits for the disk and never raises.

        `done` is called once, on any thread, perhaps before this returns. True means that the
        record is on the disk. After False it is still written later, if the queue had room.
        """
        entry = None
        with suppress(Exception):  # content beyond repair is counted as lost below
            entry = make_entry(uptime_ms, int(time() * 1000), kind, name, value, crossing, detail)
        with self._changed:
            self._changed.notify()
            if entry is None or len(self._waiting) >= MAX_WAITING or self._closing.is_set():
                self._lost += 1
            else:
                self._uptime_ms = entry.uptime_ms
                self._check_clock()
                self._waiting.append(entry)
                if done and self.problem is None:
                    self._to_tell[self._written + len(self._waiting)] = done
                    return
        if done:
            _tell([done], False)

    def close(self, timeout_s: float = 10.0) -> None:
        """Write what is waiting, unless the disk refuses or takes longer than the time-out."""
        with self._changed:
            self._closing.set()
            self._changed.notify()
        self._thread.join(timeout_s)
        self._refuse_all()

    def _note(self, name: str, value: Scalar) -> None:
        self._waiting.append(make_entry(self._uptime_ms, int(time() * 1000), "system", name, value))

    def _check_clock(self) -> None:
        before_s, wall_s, after_s = monotonic(), time(), monotonic()
        if after_s - before_s > CLOCK_JUMP_S / 4:
            return  # the process was held up between the readings
        jump_s = wall_s - after_s - self._wall_offset_s
        self._wall_offset_s = wall_s - after_s
        if abs(jump_s) > CLOCK_JUMP_S:
            self.clock_jumps += 1
            if len(self._waiting) < MAX_WAITING:
                self._note("clock_jumped_s", round(jump_s, 1))
            else:
                self._lost += 1

    def _run(self) -> None:
        with ExitStack() as held:
            # So that others are refused. If it is taken, the command or bench that runs us has it.
            with suppress(InputError):
                held.enter_context(claim(self.path.parent, self._unit, wait_s=0))
            while batch := self._next_batch():
                last_try = self._closing.is_set()
                if not self._write(batch):
                    if last_try:
                        break
                    self._closing.wait(RETRY_S)
            self._store.close()

    def _next_batch(self) -> list[Entry]:
        with self._changed:
            while not (self._waiting or self._lost or self._closing.is_set()):
                self._changed.wait(CLOCK_CHECK_S)
                self._check_clock()
            if not self._waiting:
                self._note_losses()
            return self._waiting[:MAX_BATCH]

    def _note_losses(self) -> None:
        if self._lost:
            self._note("records_lost", self._lost)
            self._lost = 0

    def _write(self, batch: list[Entry]) -> bool:
        self._writing_since_s = monotonic()
        try:
            self._store.append(batch)
        except Exception as error:  # whatever it is, the unit must go on and be told
            self._failure = f"cannot write {self.path.name}: {_explain(error)}"
            self._refuse_all()
            return False
        finally:
            self._writing_since_s = None
        with self._changed:
            del self._waiting[: len(batch)]
            self._written += len(batch)
            self._note_losses()  # at the end of the queue, which is where the gap is
            if self._failure:
                self._note("recording_resumed", self._failure)
                self._failure = None
            safe = [position for position in self._to_tell if position <= self._written]
            callbacks = [self._to_tell.pop(position) for position in safe]
        _tell(callbacks, True)
        return True

    def _refuse_all(self) -> None:
        with self._changed:
            callbacks, self._to_tell = self._to_tell.values(), {}
        _tell(callbacks, False)


def _tell(callbacks: Iterable[Done], written: bool) -> None:
    for done in callbacks:
        try:
            done(written)
        except Exception:  # one caller's mistake must not end the recording for all
            sys.excepthook(*sys.exc_info())


def _explain(error: Exception) -> str:
    if type(error) is sqlite3.DatabaseError:
        return f"it is damaged ({error}); move it out of the state folder to start a new one"
    if getattr(error, "sqlite_errorname", "").startswith("SQLITE_IOERR"):
        return f"the disk is full or failing ({error})"
    return str(error)
