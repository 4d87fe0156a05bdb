"""A calculation sheet: the steps in order, the results that they give, and notes."""

import math
import re
from dataclasses import dataclass, field
from typing import Any

_UNITS = {"s": "s", "m": "m", "ah": "Ah", "a": "A", "w": "W", "va": "VA"}
# Binary fractions leave dust in the last places. It must not round 18 s up to 19 s.
_EXACT_PLACES = 9


@dataclass(frozen=True)
class Step:
    title: str
    name: str
    formula: str
    values: str
    result: float
    unit: str


@dataclass(frozen=True)
class Edition:
    name: str
    replaced: bool | None  # None: npr does not know
    note: str


@dataclass
class Calculation:
    rules: str
    source: str
    edition: Edition
    known: dict[str, Any]
    """The inputs and the steps so far, by the names that formulas use."""
    results: dict[str, Any] = field(default_factory=dict)
    steps: list[Step] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.notes.append(self.edition.note)

    def step(self, title: str, name: str, formula: str, value: float, **given: float) -> float:
        """Write down a step. The formula names inputs, earlier steps and `given` figures."""
        figures = self.known | given
        values = re.sub(r"\b[a-z]\w*\b(?!\()", lambda symbol: figure(figures[symbol[0]]), formula)
        self.known[name] = exact = round(value, _EXACT_PLACES)
        self.steps.append(Step(title, name, formula, values, exact, unit(name)))
        return value

    def result(self, title: str, name: str, formula: str, value: float) -> float:
        """Write down a step that gives one of the results."""
        self.step(title, name, formula, value)
        self.results[name] = self.known[name]
        return value

    def strike_in(self, line_speed_kmh: float, warning_s: float) -> float:
        """The step that all rule sets share."""
        return self.result(
            "Distance from the strike-in point to the middle of the road",
            "strike_in_m",
            "line_speed_kmh / 3.6 * warning_s",
            line_speed_kmh / 3.6 * warning_s,
        )


def travel_s(distance_m: float, speed_kmh: float) -> float:
    return distance_m / (speed_kmh / 3.6)


def round_up(value: float) -> int:
    return math.ceil(round(value, _EXACT_PLACES))


def figure(value: float, places: int = 6) -> str:
    return f"{value:.{places}f}".rstrip("0").removesuffix(".")


def unit(name: str) -> str:
    return _UNITS[name.rpartition("_")[2]]
