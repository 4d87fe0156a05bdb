"""Appending to one record file. Every call may block on the disk."""

import os
import sqlite3
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path

from npr.tools.service.recorder import layout
from npr.tools.service.recorder.record import Entry, make_entry

MAX_DROP_STEP = 10_000
LOCK_WAIT_S = 2.0
MAX_IDLE_WAL_BYTES = 8 << 20


class Store:
    """Opens its file when first needed, and again after any failure."""

    def __init__(self, path: Path, unit: str, boot_id: int, max_records: int):
        self._path, self._unit, self._boot_id, self._max_records = path, unit, boot_id, max_records
        self._database: sqlite3.Connection | None = None
        self._opened: os.stat_result | None = None
        self._sequence = 0

    def append(self, entries: Sequence[Entry]) -> None:
        """Return once all the entries are on the disk, or raise."""
        sequence = self._sequence
        try:
            database = self._connection()
            # The chain's ends are read under the write lock, so a second writer cannot fork it.
            database.execute("BEGIN IMMEDIATE")
            self._extend(database, entries)
            self._drop_oldest(database, entries[-1])
            database.execute("COMMIT")
        except BaseException:
            self._sequence = sequence
            self.close()
            raise

    def close(self) -> None:
        database, self._database = self._database, None
        if database:
            with suppress(sqlite3.Error):
                database.close()

    def _connection(self) -> sqlite3.Connection:
        if self._database and not self._still_in_place():
            # SQLite would go on writing to a deleted file, and we would go on confirming.
            with suppress(sqlite3.Error):
                self._database.execute("PRAGMA wal_checkpoint(TRUNCATE)")
            self.close()
        if not self._database:
            self._path.parent.mkdir(parents=True, exist_ok=True)
            self._database = sqlite3.connect(self._path, LOCK_WAIT_S, isolation_level=None)
            self._prepare(self._database)
            self._opened = self._path.stat()
        return self._database

    def _still_in_place(self) -> bool:
        try:
            return self._opened is not None and os.path.samestat(self._opened, self._path.stat())
        except OSError:
            return False

    def _prepare(self, database: sqlite3.Connection) -> None:
        layout.is_blank(database)  # refuses a foreign or newer file before anything changes it
        database.execute("PRAGMA journal_mode = WAL")
        database.execute("PRAGMA synchronous = FULL")
        database.execute(f"PRAGMA journal_size_limit = {MAX_IDLE_WAL_BYTES}")
        database.execute("BEGIN IMMEDIATE")
        if layout.is_blank(database):
            for statement in layout.SCHEMA:
                database.execute(statement)
            ends = (self._unit, layout.FIRST_ANCHOR, layout.FIRST_ANCHOR)
            database.execute("INSERT INTO chain VALUES (?, 1, ?, 0, ?)", ends)
        if (owner := layout.read_chain(database)[0]) != self._unit:
            raise layout.UnusableFile(f"it holds the records of {owner!r}")
        database.execute("COMMIT")

    def _extend(self, database: sqlite3.Connection, entries: Iterable[Entry]) -> None:
        _, _, _, number, head = layout.read_chain(database)
        # Step over rows that someone added: they stay as evidence, and recording goes on.
        number = max(number, database.execute("SELECT max(number) FROM records").fetchone()[0] or 0)
        rows = []
        for entry in entries:
            number += 1
            self._sequence += 1
            fields = (number, self._boot_id, self._sequence, *entry)
            head = layout.link(head, self._unit, fields)
            rows.append((*fields, head))
        database.executemany("INSERT INTO records VALUES (?,?,?,?,?,?,?,?,?,?,?)", rows)
        database.execute("UPDATE chain SET last = ?, head = ?", (number, head))

    def _drop_oldest(self, database: sqlite3.Connection, newest: Entry) -> None:
        _, first, _, last, _ = layout.read_chain(database)
        if last - first < self._max_records:
            return
        # A tenth at a time, or the notices would soon be all that the file holds.
        through = last - self._max_records + min(self._max_records // 10 + 1, MAX_DROP_STEP)
        anchor = database.execute("SELECT hash FROM records WHERE number = ?", (through,))
        anchor_hash = (anchor.fetchone() or [layout.FIRST_ANCHOR])[0]
        database.execute("DELETE FROM records WHERE number <= ?", (through,))
        database.execute("UPDATE chain SET first = ?, anchor = ?", (through + 1, anchor_hash))
        notice = make_entry(
            newest.uptime_ms,
            newest.wall_ms,
            "system",
            layout.DROPPED,
            through - first + 1,
            detail={"through": through, "max_records": self._max_records},
        )
        self._extend(database, [notice])
