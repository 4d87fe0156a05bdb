"""Searching the records of a state folder."""

import heapq
import json
import sqlite3
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import UTC, datetime
from itertools import islice
from operator import attrgetter
from pathlib import Path
from typing import Any

from npr.tools.files.errors import InputError
from npr.tools.service.recorder import layout
from npr.tools.service.recorder.folder import reading, record_files
from npr.tools.service.recorder.record import Record

PAGE_ROWS = 500
ALWAYS = (-(2**63), 2**63 - 1)
END_OF_CALENDAR_MS = 253_402_300_800_000

_TEXT = "kind || char(10) || ifnull(crossing, '') || char(10) || name"
_JSON = "value || char(10) || ifnull(detail, '')"


def read_records(
    folder: Path | str,
    *,
    since: datetime | None = None,
    until: datetime | None = None,
    kinds: Iterable[str] | None = None,
    crossing: str | None = None,
    text: str | None = None,
    unit: str | None = None,
    limit: int | None = None,
    newest_first: bool = False,
    on_error: Callable[[InputError], None] | None = None,
) -> Iterator[Record]:
    """The records that match every filter, from `since` up to but not including `until`.

    Each unit's records keep the order in which they were made, whatever its clock did; the wall
    time only interleaves the units. A time without a zone is UTC. A file that cannot be read
    raises InputError, or is passed to `on_error` while the other files are read on.
    """
    span_ms = (_ms(since) if since else ALWAYS[0], _ms(until) if until else ALWAYS[1])
    condition, arguments = _condition(list(kinds or ()), crossing, text)

    def from_file(path: Path) -> Iterator[Record]:
        try:
            try:
                with reading(path) as database:
                    yield from _select(database, span_ms, condition, arguments, newest_first)
            except sqlite3.Error as error:
                fix = "see what --verify says, and restore the file from a copy"
                raise InputError(f"it is damaged: {error}", fix, file=path) from None
        except InputError as error:
            if on_error is None:
                raise
            on_error(error)

    streams = [from_file(path) for path in record_files(folder, unit)]
    return islice(heapq.merge(*streams, key=attrgetter("wall_ms"), reverse=newest_first), limit)


def _ms(moment: datetime) -> int:
    return round(moment.replace(tzinfo=moment.tzinfo or UTC).timestamp() * 1000)


def _condition(kinds: list[str], crossing: str | None, text: str | None) -> tuple[str, list[str]]:
    condition, arguments = "", []
    if kinds:
        condition += f" AND kind IN ({', '.join('?' * len(kinds))})"
        arguments += kinds
    if crossing:
        condition += " AND crossing = ? COLLATE NOCASE"
        arguments.append(crossing.strip())
    if text:
        # instr() has no wildcards. SQLite's own lower() is quick, but knows only ASCII.
        fold = "lower" if text.isascii() else "casefold"
        condition += f" AND (instr({fold}({_TEXT}), ?) OR instr({fold}({_JSON}), ?))"
        arguments += [text.casefold(), json.dumps(text.casefold(), ensure_ascii=False)[1:-1]]
    return condition, [argument.encode(errors="replace").decode() for argument in arguments]


def _select(
    database: sqlite3.Connection,
    span_ms: tuple[int, int],
    condition: str,
    arguments: Sequence[str | int],
    newest_first: bool,
) -> Iterator[Record]:
    if layout.is_blank(database):
        return
    unit = layout.read_chain(database)[0]
    database.create_function("casefold", 1, str.casefold, deterministic=True)
    if span_ms == ALWAYS:
        low, high = database.execute("SELECT 0, max(number) FROM records").fetchone()
    else:
        query = "SELECT min(number), max(number) FROM records WHERE wall_ms >= ? AND wall_ms < ?"
        low, high = database.execute(query, span_ms).fetchone()
        # The plus signs keep SQLite off the time index, which would make it sort.
        condition += " AND +wall_ms >= ? AND +wall_ms < ?"
        arguments = [*arguments, *span_ms]
    query = (
        f"SELECT {layout.COLUMNS} FROM records WHERE number BETWEEN ? AND ?{condition}"
        f" ORDER BY number {'DESC' if newest_first else 'ASC'} LIMIT {PAGE_ROWS}"
    )
    # A page at a time: a query left open by a slow reader would make the writer's log grow.
    while True:
        rows = database.execute(query, (low, high, *arguments)).fetchall()
        for row in rows:
            yield _decode(unit, row)
        if len(rows) < PAGE_ROWS:
            return
        low, high = (low, rows[-1][0] - 1) if newest_first else (rows[-1][0] + 1, high)


def _decode(unit: str, row: tuple[Any, ...]) -> Record:
    number, boot_id, sequence, uptime_ms, wall_ms, kind, crossing, name, value, detail, digest = row
    try:
        details = json.loads(detail) if detail else {}
        if not (0 <= wall_ms < END_OF_CALENDAR_MS and isinstance(details, dict)):
            raise ValueError
        if bytes in map(type, row[:-1]):
            raise TypeError
        return Record(
            unit, number, boot_id, sequence, uptime_ms, wall_ms,
            kind, crossing, name, json.loads(value), details, digest.hex(),
        )  # fmt: skip
    except (ValueError, TypeError, AttributeError):
        raise sqlite3.DatabaseError(f"record {number} is malformed") from None
