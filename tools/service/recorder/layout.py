"""Format 1 of a record file: its tables and hash chain, as in docs/reference/records.md."""

import json
import sqlite3
from collections.abc import Sequence
from hashlib import sha256

FORMAT = 1
APPLICATION_ID = 0x4E505252  # "NPRR"
SUFFIX = ".sqlite"
FIRST_ANCHOR = bytes(32)
DROPPED = "records_dropped"

COLUMNS = "number, boot_id, sequence, uptime_ms, wall_ms, kind, crossing, name, value, detail, hash"
SCHEMA = (
    f"PRAGMA application_id = {APPLICATION_ID}",
    f"PRAGMA user_version = {FORMAT}",
    """CREATE TABLE records (
        number INTEGER PRIMARY KEY, boot_id INTEGER NOT NULL, sequence INTEGER NOT NULL,
        uptime_ms INTEGER NOT NULL, wall_ms INTEGER NOT NULL, kind TEXT NOT NULL, crossing TEXT,
        name TEXT NOT NULL, value TEXT NOT NULL, detail TEXT, hash BLOB NOT NULL)""",
    "CREATE INDEX records_by_time ON records (wall_ms)",
    # One row with both ends of the chain, without which a cut at either end would not show.
    """CREATE TABLE chain (
        unit TEXT NOT NULL, first INTEGER NOT NULL, anchor BLOB NOT NULL,
        last INTEGER NOT NULL, head BLOB NOT NULL)""",
)

_canonical = json.JSONEncoder(separators=(",", ":"), default=repr).encode


class UnusableFile(Exception):
    """The file is sound as a database, but is not one that we can use."""

    def __init__(self, cause: str, fix: str = "move it out of the state folder"):
        super().__init__(f"{cause}; {fix}")
        self.cause, self.fix = cause, fix


def file_name(unit: str) -> str:
    return "".join(c if c.isalnum() or c in "._-" else f"%{ord(c):02X}" for c in unit) + SUFFIX


def link(previous: bytes, unit: str, fields: Sequence[object]) -> bytes:
    """The hash of the record with these fields: every column but the hash itself."""
    return sha256(previous + _canonical([unit, *fields]).encode()).digest()


def is_blank(database: sqlite3.Connection) -> bool:
    """Whether the file has no tables yet. Raises if it has any but ours."""
    tables, application, version = database.execute(
        "SELECT (SELECT count(*) FROM sqlite_master), application_id, user_version"
        " FROM pragma_application_id, pragma_user_version"
    ).fetchone()
    if not (tables or application or version):
        return True
    if application != APPLICATION_ID:
        raise UnusableFile("it is not an npr record file")
    if version > FORMAT:
        cause = f"it has format {version}, and this npr knows only format {FORMAT}"
        raise UnusableFile(cause, "upgrade npr")
    return False


def read_chain(database: sqlite3.Connection) -> tuple[str, int, bytes, int, bytes]:
    """The unit, the first number, the hash before it, the last number and its hash."""
    match database.execute("SELECT unit, first, anchor, last, head FROM chain").fetchall():
        case [(str(unit), int(first), bytes(anchor), int(last), bytes(head))]:
            return unit, first, anchor, last, head
    raise sqlite3.DatabaseError("the ends of its hash chain are missing")
