"""What a record is, on its way to the disk and back."""

import json
import math
from datetime import datetime, timedelta
from typing import Any, NamedTuple

KINDS = ("command", "state", "fault", "channel", "system")
MAX_TEXT_CHARACTERS = 2_000
MAX_JSON_CHARACTERS = 16_000

Scalar = bool | int | float | str | None

_EPOCH = datetime(1970, 1, 1)
_to_json = json.JSONEncoder(ensure_ascii=False, separators=(",", ":")).encode


class Record(NamedTuple):
    """A record as it is read back."""

    unit: str
    number: int  # counts on through every boot of the unit
    boot_id: int
    sequence: int  # from 1 in each boot
    uptime_ms: int
    wall_ms: int  # since 1970, by the unit's own clock, right or wrong
    kind: str
    crossing: str | None
    name: str
    value: Scalar
    detail: dict[str, Any]
    hash: str

    @property
    def time(self) -> str:
        """The wall time in ISO 8601, UTC."""
        moment = _EPOCH + timedelta(milliseconds=self.wall_ms)
        return moment.isoformat(timespec="milliseconds") + "Z"


class Entry(NamedTuple):
    """A record's content as it is stored, before it has a place in a file."""

    uptime_ms: int
    wall_ms: int
    kind: str
    crossing: str | None
    name: str
    value: str  # JSON
    detail: str | None  # JSON


def make_entry(
    uptime_ms: int,
    wall_ms: int,
    kind: str,
    name: str,
    value: Scalar,
    crossing: str | None = None,
    detail: dict[str, Any] | None = None,
) -> Entry:
    """Copy the content into a form that SQLite cannot refuse, so no record can jam the rest."""
    if abs(uptime_ms) >= 2**63:
        raise ValueError("the uptime does not fit in 64 bits")
    encoded_detail = _to_json(_plain(dict(detail))) if detail else None
    if encoded_detail and len(encoded_detail) > MAX_JSON_CHARACTERS:
        encoded_detail = _to_json({"too_long": _text(encoded_detail)})
    return Entry(
        int(uptime_ms),
        wall_ms,
        _text(kind),
        None if crossing is None else _text(crossing),
        _text(name),
        _to_json(_scalar(value)),
        encoded_detail,
    )


def _text(anything: object) -> str:
    text = str(anything)
    if len(text) > MAX_TEXT_CHARACTERS:
        text = f"{text[:MAX_TEXT_CHARACTERS]} [{len(text) - MAX_TEXT_CHARACTERS} characters cut]"
    return text.encode(errors="backslashreplace").decode()  # half a surrogate pair is no UTF-8


def _scalar(value: object) -> Scalar:
    if value is None or isinstance(value, int):
        return value
    if isinstance(value, float) and math.isfinite(value):
        return value
    return _text(value)


def _plain(value: object) -> object:
    if isinstance(value, dict):
        return {_text(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return _scalar(value)
