"""A calculation as text for an engineer, and as JSON for a program."""

import textwrap
from dataclasses import asdict
from typing import Any

from npr.tools.design.calculation import Calculation, figure, unit

_PLACES = {"s": 2, "m": 1, "Ah": 2, "A": 2, "VA": 2}
_FATES = {True: "since replaced", False: "in force", None: "npr does not know if it is in force"}
# A road is measured to the centimetre.
_FINER = {"crossing_length_m": 2, "crossing_width_m": 2}


def as_json(sheet: Calculation) -> dict[str, Any]:
    return {
        "format": 1,
        "rules": sheet.rules,
        "source": sheet.source,
        "edition": sheet.edition.name,
        "replaced": sheet.edition.replaced,
        **sheet.results,
        "steps": [asdict(step) for step in sheet.steps],
        "notes": sheet.notes,
    }


def site_as_json(sheets: dict[str, Calculation]) -> dict[str, Any]:
    crossings = {name: {"crossing": name, **as_json(sheet)} for name, sheet in sheets.items()}
    return {**next(iter(crossings.values())), "crossings": crossings}


def as_text(sheet: Calculation) -> str:
    edition = f"Edition: {sheet.edition.name}; {_FATES[sheet.edition.replaced]}"
    lines = [f"Rules {sheet.rules}: {sheet.source}", edition, ""]
    for number, step in enumerate(sheet.steps, 1):
        indent = " " * (4 + len(step.name))
        lines += [
            f"{number:2}. {step.title}",
            f"    {step.name} = {step.formula}",
            f"{indent} = {step.values}",
            f"{indent} = {figure(step.result)} {step.unit}",
        ]
    lines += ["", "Results"]
    for name, result in sheet.results.items():
        lines.append(f"    {name:18} {result_as_text(name, result)}")
    if sheet.notes:
        lines += ["", "Notes"]
        for note in sheet.notes:
            lines += textwrap.wrap(note, 96, initial_indent="  - ", subsequent_indent="    ")
    return "\n".join(lines)


def result_as_text(name: str, result: float | list[float]) -> str:
    places = _FINER.get(name, _PLACES[unit(name)])
    values = result if isinstance(result, list) else [result]
    return ", ".join(f"{figure(value, places)} {unit(name)}" for value in values) or "none"


def site_as_text(sheets: dict[str, Calculation]) -> str:
    return "\n\n".join(f"Crossing {name}\n{as_text(sheet)}" for name, sheet in sheets.items())
