"""A calculation as text for an engineer, and as JSON for a program."""

import textwrap
from dataclasses import asdict
from typing import Any

from npr.tools.design.calculation import Calculation, figure, unit

_PLACES = {"s": 2, "m": 1, "Ah": 2}


def as_json(sheet: Calculation) -> dict[str, Any]:
    return {
        "format": 1,
        "rules": sheet.rules,
        "source": sheet.source,
        **sheet.results,
        "steps": [asdict(step) for step in sheet.steps],
        "notes": sheet.notes,
    }


def site_as_json(sheets: dict[str, Calculation]) -> dict[str, Any]:
    crossings = {name: {"crossing": name, **as_json(sheet)} for name, sheet in sheets.items()}
    return {**next(iter(crossings.values())), "crossings": crossings}


def as_text(sheet: Calculation) -> str:
    lines = [f"Rules {sheet.rules}: {sheet.source}", ""]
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
        values = result if isinstance(result, list) else [result]
        figures = [f"{figure(value, _PLACES[unit(name)])} {unit(name)}" for value in values]
        lines.append(f"    {name:18} {', '.join(figures) or 'none'}")
    if sheet.notes:
        lines += ["", "Notes"]
        for note in sheet.notes:
            lines += textwrap.wrap(note, 96, initial_indent="  - ", subsequent_indent="    ")
    return "\n".join(lines)


def site_as_text(sheets: dict[str, Calculation]) -> str:
    return "\n\n".join(f"Crossing {name}\n{as_text(sheet)}" for name, sheet in sheets.items())
