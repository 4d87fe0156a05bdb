"""`npr log` on a million records, which the recorder's own store has written. In CPU time."""

import statistics
import tempfile
from contextlib import closing
from datetime import UTC, datetime, timedelta
from pathlib import Path

from perf.processes import NPR, cost_of

from npr.tools.service.recorder.record import make_entry
from npr.tools.service.recorder.store import Store

RECORDS_A_DAY = 10_000
FIRST_DAY = datetime(2026, 1, 1, tzinfo=UTC)
_DAY_MS = 86_400_000
_POSITIONS = ("lowering", "down", "raising", "up")


def measure(quick):
    days = 10 if quick else 100
    records = days * RECORDS_A_DAY
    day = (FIRST_DAY + timedelta(days=days // 2)).date().isoformat()
    with tempfile.TemporaryDirectory(prefix="npr-perf-") as name:
        state = Path(name, "state")
        file = _write_records(state, days)

        def listing(lines, *options):
            output = Path(name, "output")
            cost = cost_of([NPR, "log", state, *options], output)
            with output.open("rb") as text:
                if (found := sum(1 for _ in text)) != lines:
                    raise RuntimeError(f"npr log {options} gave {found} lines, not {lines}")
            return cost

        one_day, csv = ("--since", day, "--until", day), ("--format", "csv")
        day_s = statistics.median(listing(RECORDS_A_DAY, *one_day).cpu_s for _ in range(3))
        day_export, export = listing(RECORDS_A_DAY + 1, *one_day, *csv), listing(records + 1, *csv)
        return {
            "log_records": records,
            "log_file_mb": file.stat().st_size / 1e6,
            "log_day_s": day_s,
            "log_export_s": export.cpu_s,
            "log_export_mb": export.peak_mb,
            "log_day_export_mb": day_export.peak_mb,
            "log_verify_s": cost_of([NPR, "log", state, "--verify"]).cpu_s,
        }


def _write_records(state, days):
    file = state / "station.sqlite"
    with closing(Store(file, "station", 1, days * RECORDS_A_DAY)) as store:
        for first in range(0, days * RECORDS_A_DAY, RECORDS_A_DAY):
            store.append([_entry(number) for number in range(first, first + RECORDS_A_DAY)])
    return file


def _entry(number):
    uptime_ms = number * _DAY_MS // RECORDS_A_DAY
    wall_ms = int(FIRST_DAY.timestamp()) * 1000 + uptime_ms
    return make_entry(uptime_ms, wall_ms, "state", "boom.Z1", _POSITIONS[number % 4], "131.4")
