"""`npr log`: read, export and verify the records in a state folder."""

import re
import sys
from collections.abc import Iterable
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from npr.tools.cli.printing import discard_output, encodable
from npr.tools.files.errors import InputError, cannot_write, suggest
from npr.tools.files.kinds import expecting
from npr.tools.files.outputs import Output, check_outputs
from npr.tools.files.writing import save
from npr.tools.service.recorder import KINDS, csv_lines, jsonl_lines, read_records, text_lines
from npr.tools.service.recorder.export import printable
from npr.tools.service.recorder.folder import record_files
from npr.tools.service.recorder.verify import verify_file

FORMATS = {"text": text_lines, "csv": csv_lines, "jsonl": jsonl_lines}
_SUFFIXES = {"text": ".txt", "csv": ".csv", "jsonl": ".jsonl"}


def command(
    folder: Annotated[Path, Argument(metavar="DIR", help="The state folder.")],
    form: Annotated[str, Option("--format", help="text, csv or jsonl.")] = "text",
    verify: Annotated[bool, Option("--verify", help="Look for altered records.")] = False,
    head: Annotated[
        str | None, Option(help="With --verify: a head hash, noted earlier, that must be there.")
    ] = None,
    since: Annotated[str | None, Option(help="From this date or time (ISO 8601; UTC).")] = None,
    until: Annotated[str | None, Option(help="Before this time, or through this date.")] = None,
    kind: Annotated[list[str] | None, Option(help=f"{', '.join(KINDS)}; repeatable.")] = None,
    crossing: Annotated[str | None, Option(help="Only this crossing's records.")] = None,
    unit: Annotated[str | None, Option(help="Only this unit's, such as station.")] = None,
    search: Annotated[str | None, Option(help="Only records that contain this text.")] = None,
    output: Annotated[Path | None, Option(help="Write to this file.")] = None,
) -> None:
    """Read, export or verify the records in a state folder."""
    form = _choice(form, FORMATS, "--format")
    lines = FORMATS[form]
    with expecting(folder, "state"):
        files = record_files(folder, unit)
    if not files:
        fix = "name the folder that was given to --state"
        raise InputError("there are no records here", fix, file=folder)
    verify = verify or head is not None
    meant = output.suffix.casefold()[1:] if output and not verify else ""
    or_else = f", or give --format {meant}" if meant in FORMATS else ""
    check_outputs(Output("--output", output, _SUFFIXES[form], or_else), inputs=record_files(folder))
    if verify:
        if since or until or kind or crossing or search or lines is not text_lines:
            fix = "leave out --format and every filter but --unit"
            raise InputError("it checks whole files, and reports in text", fix, key="--verify")
        _verify(files, head, output)
        return

    start, end = _moment(since, "--since", days_on=0), _moment(until, "--until", days_on=1)
    if start and end and start >= end:
        raise InputError("it is not later than --since", "swap the two", key="--until")
    kinds = [_choice(one, KINDS, "--kind") for typed in kind or () for one in typed.split(",")]
    errors: list[InputError] = []
    records = read_records(
        folder, since=start, until=end, kinds=kinds, crossing=crossing,
        text=search, unit=unit, on_error=errors.append,
    )  # fmt: skip
    _write(lines(records), output)
    for error in errors:
        print("npr:", *map(printable, str(error).split("\n  ")), sep="\n  ", file=sys.stderr)
    if errors:
        raise typer.Exit(2)


def _verify(files: list[Path], head: str | None, output: Path | None) -> None:
    if head is not None and not re.fullmatch(r"\s*[0-9a-fA-F]{64}\s*", head):
        raise InputError("it is not a head hash", "give all 64 hexadecimal digits", key="--head")
    verdicts = {path: verify_file(path, bytes.fromhex(head) if head else None) for path in files}
    failures = [
        f"{path.name}: FAILED: {finding}"
        for path, verdict in verdicts.items()
        for finding in verdict.findings
    ]
    if head and not any(verdict.holds_known_head for verdict in verdicts.values()):
        failures.append(f"FAILED: no record has the hash {head}: rewritten, cut short or dropped")
    intact = [
        f"{path.name}: intact, records {verdict.first} to {verdict.last}, head {verdict.head}"
        for path, verdict in verdicts.items()
        if not verdict.findings
    ]
    _write((printable(line) + "\n" for line in intact + failures), output)
    if failures:
        raise typer.Exit(1)


def _choice(typed: str, known: Iterable[str], option: str) -> str:
    if (choice := typed.strip().casefold()) not in known:
        raise InputError(f"{typed!r} is not known", suggest(typed, known), key=option)
    return choice


def _moment(typed: str | None, option: str, *, days_on: int) -> datetime | None:
    if typed is None:
        return None
    with suppress(ValueError, OverflowError):
        return datetime.combine(date.fromisoformat(typed.strip()) + timedelta(days_on), time(), UTC)
    with suppress(ValueError):
        moment = datetime.fromisoformat(typed.strip().upper())
        return moment.replace(tzinfo=moment.tzinfo or UTC)
    fix = "write it as 2026-03-14, 2026-03-14T06:30 (UTC) or 2026-03-14T07:30+01:00"
    raise InputError(f"{typed!r} is not a date or time", fix, key=option)


def _write(lines: Iterable[str], output: Path | None) -> None:
    try:
        if output:
            save(output, lines)
        else:
            _print(lines)
    except BrokenPipeError:
        discard_output()
    except OSError as error:
        raise cannot_write("standard output", error) from None
    except InputError as error:
        if not isinstance(error.__cause__, BrokenPipeError):  # a pipe's reader may leave early
            raise


def _print(lines: Iterable[str]) -> None:
    if sys.stdout.isatty():  # a CSV cell may hold a carriage return, which hides what came before
        lines = (printable(line.rstrip("\r\n")) + "\n" for line in lines)
    sys.stdout.writelines(map(encodable, lines))
    sys.stdout.flush()
