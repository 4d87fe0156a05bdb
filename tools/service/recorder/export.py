"""Records as lines for a terminal, a spreadsheet or a program. Users' text stays text in each."""

import csv
import json
import re
from collections.abc import Iterable, Iterator

from npr.tools.service.recorder.record import Record

CSV_COLUMNS = (
    "time", "unit", "number", "boot_id", "sequence", "uptime_ms",
    "kind", "crossing", "name", "value", "by", "reason", "detail",
)  # fmt: skip

# Control codes, line separators, the marks that reverse the text's direction, and half pairs.
_UNPRINTABLE = r"\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff"
_UNFIT_FOR_CELL = re.compile(f"[{_UNPRINTABLE}]")
_UNFIT_FOR_TERMINAL = re.compile(rf"[\t\n\r{_UNPRINTABLE}]")
# Where the decimal mark is a comma, a spreadsheet starts a new cell at each semicolon too.
_FORMULA_START = re.compile(r"""^(?=[\t\r]|\s*[-=+@])|(?<=;)(?=[\s"]*[-=+@])""")
_to_json = json.JSONEncoder(ensure_ascii=False).encode


def printable(text: str) -> str:
    """The text on one line, with anything that a terminal would act on written out."""
    return _UNFIT_FOR_TERMINAL.sub(_spell_out, text)


def text_lines(records: Iterable[Record]) -> Iterator[str]:
    for record in records:
        detail = "".join(f"  {key}={_to_json(each)}" for key, each in record.detail.items())
        value = _as_text(record.value) or "(none)"
        line = (
            f"{record.time}  {f'{record.unit} #{record.number}':<22}  {record.kind:<7}  "
            f"{record.crossing or '-':<6}  {record.name} = {value}{detail}"
        )
        yield printable(line) + "\n"


def jsonl_lines(records: Iterable[Record]) -> Iterator[str]:
    for record in records:
        yield json.dumps({"time": record.time, **record._asdict()}) + "\n"


def csv_lines(records: Iterable[Record]) -> Iterator[str]:
    """A heading and then a row for each record, each with its line end."""
    writer = csv.writer(_Echo())
    yield writer.writerow(CSV_COLUMNS)
    for record in records:
        detail = dict(record.detail)
        by, reason = detail.pop("by", None), detail.pop("reason", None)
        cells = (
            record.time, record.unit, record.number, record.boot_id, record.sequence,
            record.uptime_ms, record.kind, record.crossing, record.name, record.value,
            by, reason, detail or None,
        )  # fmt: skip
        yield writer.writerow(map(_cell, cells))


class _Echo:
    """A file for csv.writer that makes writerow() return its line."""

    def write(self, line: str) -> str:
        return line


def _cell(value: object) -> object:
    if value is None or type(value) in (int, float):
        return value  # a negative number is no formula
    return _FORMULA_START.sub("'", _UNFIT_FOR_CELL.sub(_spell_out, _as_text(value)))


def _as_text(value: object) -> str:
    return value if isinstance(value, str) else _to_json(value)


def _spell_out(match: re.Match[str]) -> str:
    return match[0].encode("unicode_escape").decode()
