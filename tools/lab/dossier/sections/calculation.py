"""Each crossing's design calculation: its inputs, its steps and its results."""

from collections.abc import Iterator
from typing import NamedTuple

from pydantic import BaseModel

from npr.tools.design import Calculation
from npr.tools.design.calculation import figure
from npr.tools.design.report import result_as_text
from npr.tools.design.site import calculations
from npr.tools.files.site.model import Site


class Input(NamedTuple):
    key: str
    value: str
    given: bool  # in the site file; otherwise it is npr's default


class Worked(NamedTuple):
    sheet: Calculation
    inputs: list[Input]
    results: dict[str, str]


def by_crossing(site: Site) -> dict[str, Worked]:
    worked, sheets = {}, calculations(site)
    for crossing in site.crossings:
        if crossing.design:
            sheet = sheets[crossing.name]
            results = {name: result_as_text(name, value) for name, value in sheet.results.items()}
            worked[crossing.name] = Worked(sheet, list(_inputs(crossing.design)), results)
    return worked


def _inputs(table: BaseModel, prefix: str = "") -> Iterator[Input]:
    for key, value in table:
        if isinstance(value, BaseModel):
            yield from _inputs(value, f"{prefix}{key}.")
        elif isinstance(value, tuple):
            for number, row in enumerate(value, start=1):
                yield from _inputs(row, f"{prefix}{key}[{number}].")
        elif value is not None and key not in ("format", "rules"):
            yield Input(prefix + key, _as_text(value), key in table.model_fields_set)


def _as_text(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return figure(value) if isinstance(value, int | float) else str(value)
