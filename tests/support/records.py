"""Record files for tests of the recorder and its readers."""

import queue
import sqlite3
from contextlib import closing

from npr.tools.service.recorder import read_records
from npr.tools.service.recorder.record import make_entry
from npr.tools.service.recorder.store import Store

NOON_MS = 1_773_489_600_000  # 2026-03-14T12:00Z
HOUR_MS = 3_600_000


def entry(name, value=True, *, hour=0, kind="state", crossing=None, **detail):
    return make_entry(0, NOON_MS + int(hour * HOUR_MS), kind, name, value, crossing, detail)


def store(folder, entries, unit="station", boot_id=1, max_records=10_000):
    """Write entries with chosen wall times, which a Recorder would take from the clock."""
    with closing(Store(folder / f"{unit}.sqlite", unit, boot_id, max_records)) as file:
        file.append(entries)


def tamper(path, script):
    with closing(sqlite3.connect(path)) as database:
        database.executescript(script)


def names(folder, **filters):
    return [record.name for record in read_records(folder, **filters)]


def confirm(recorder, name, value="requested", **keywords):
    """Record a command, and return what `done` is told."""
    answers = queue.SimpleQueue()
    recorder.record("command", name, value, uptime_ms=5, done=answers.put, **keywords)
    return answers.get(timeout=30)
