"""Checking a record file's hash chain."""

import json
import sqlite3
from pathlib import Path
from typing import Any, NamedTuple

from npr.tools.service.recorder import layout
from npr.tools.service.recorder.folder import reading

MAX_FINDINGS = 20


class Verdict(NamedTuple):
    findings: list[str]  # empty if the file is intact
    first: int = 1
    last: int = 0
    head: str = ""
    holds_known_head: bool = False


def verify_file(path: Path, known_head: bytes | None = None) -> Verdict:
    """Walk the whole chain, and look on the way for a head hash that was noted earlier."""
    try:
        with reading(path) as database:
            database.text_factory = lambda text: text.decode(errors="surrogateescape")
            database.execute("BEGIN")  # one snapshot, though the writer goes on
            if layout.is_blank(database):
                return Verdict(["the file is empty"])
            verdict = _walk(database, known_head)
            # The chain does not cover the time index, and a bad one hides records from a search.
            if (report := database.execute("PRAGMA integrity_check(1)").fetchone()[0]) != "ok":
                verdict.findings.append(f"the file is damaged: {report}")
            return verdict
    except sqlite3.Error as error:
        return Verdict([f"the file is damaged: {error}"])


def _walk(database: sqlite3.Connection, known_head: bytes | None) -> Verdict:
    unit, first, previous, last, head = layout.read_chain(database)
    findings: list[str] = []
    expected, dropped_through, holds_known_head = first, 0, previous == known_head
    for *fields, digest in database.execute(f"SELECT {layout.COLUMNS} FROM records ORDER BY 1"):
        if len(findings) >= MAX_FINDINGS:
            return Verdict([*findings, "stopped looking for more"])
        number = fields[0]
        if not first <= number <= last:
            findings.append(f"{_describe(fields)} was inserted")
            continue
        if number > expected:
            findings.append(_missing(expected, number - 1))
        elif digest != layout.link(previous, unit, fields):
            findings.append(f"{_describe(fields)} was changed, moved or inserted")
        elif (fields[5], fields[7]) == ("system", layout.DROPPED):
            dropped_through = _dropped_through(fields[9])
        holds_known_head |= digest == known_head
        previous, expected = digest if isinstance(digest, bytes) else b"", number + 1

    if expected <= last:
        findings.append(_missing(expected, last))
    elif previous != head:
        findings.append(f"record {last} is not the one that was written last")
    # Old records may be gone only as far as a notice inside the chain says.
    if not findings and first > dropped_through + 1:
        findings.append(_missing(dropped_through + 1, first - 1))
    return Verdict(findings, first, last, head.hex(), holds_known_head)


def _dropped_through(detail: str) -> int:
    try:
        return int(json.loads(detail)["through"])
    except (ValueError, TypeError, KeyError):
        return 0


def _describe(fields: list[Any]) -> str:
    number, boot_id, sequence, _, _, kind, _, name, *_ = fields
    return f"record {number} (boot {boot_id}, sequence {sequence}: {kind} {name})"


def _missing(first: int, last: int) -> str:
    if first == last:
        return f"record {first} is missing"
    return f"records {first} to {last} are missing"
