"""A trace as a Value Change Dump, for PulseView, sigrok-cli and GTKWave."""

import io
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from vcd.writer import Variable, VCDWriter

from npr.tools.files.writing import save
from npr.tools.lab.trace import Change
from npr.tools.lab.trace.series import Series, split_series, word

EVENT_PULSE_MS = 1

Levels = dict[int, bool]  # by millisecond


def write_vcd(changes: Iterable[Change], duration_s: float, path: Path | str) -> None:
    """Write one-bit wires only, since PulseView skips every other kind of variable."""
    all_series = split_series(changes, duration_s)
    several_crossings = len({series.crossing for series in all_series} - {None}) > 1
    text = io.StringIO()
    writer = VCDWriter(text, timescale="1 ms", date="", version="npr")
    taken: set[str] = set()
    wires: list[Variable[Any]] = []
    edges: list[tuple[int, int, bool]] = []
    for series in all_series:
        scope = _identifier(f"crossing_{series.crossing}") if series.crossing else "site"
        # PulseView ignores scopes, so the name alone has to tell the crossings apart.
        prefix = series.crossing if several_crossings else None
        for suffix, levels in _wires(series).items():
            name = _unique(
                _identifier("_".join(filter(None, (prefix, series.name, suffix)))), taken
            )
            edges += [(ms, len(wires), level) for ms, level in levels.items()]
            wires.append(writer.register_var(scope, name, "wire", size=1, init=0))
    end_ms = _ms(duration_s)
    for ms, index, level in sorted(edges):
        writer.change(wires[index], ms, int(level))
        end_ms = max(end_ms, ms + 1)  # sigrok takes no sample at the last timestamp
    writer.close(end_ms)
    save(path, text.getvalue())


def _wires(series: Series) -> dict[str, Levels]:
    if series.is_switch:
        return {"": {_ms(t): value for t, value in series.steps}}
    wires: dict[str, Levels] = defaultdict(dict)
    if series.is_events:
        for t, value in series.steps:
            wires[word(value)].update({_ms(t): True, _ms(t) + EVENT_PULSE_MS: False})
        return wires
    previous = None
    for t, value in series.steps:
        if previous is not None:
            wires[previous][_ms(t)] = False
        previous = word(value)
        wires[previous][_ms(t)] = True
    return wires


def _ms(seconds: float) -> int:
    return max(0, round(seconds * 1000))


def _identifier(text: str) -> str:
    unaccented = "".join(
        c for c in unicodedata.normalize("NFD", text) if not unicodedata.combining(c)
    )
    name = re.sub(r"[^A-Za-z0-9]+", "_", unaccented)[:80]
    return name if name[:1].isalpha() else f"_{name}"


def _unique(name: str, taken: set[str]) -> str:
    candidate, count = name, 1
    while candidate in taken:
        count += 1
        candidate = f"{name}_{count}"
    taken.add(candidate)
    return candidate
