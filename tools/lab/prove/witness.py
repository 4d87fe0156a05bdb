"""Takes a run of the search to the full simulator: to confirm a violation, or to compare."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from npr.tools.files.scenario.model import (
    CommandEvent,
    Expectation,
    FaultEvent,
    Playable,
    Scenario,
    Train,
)
from npr.tools.lab.monitor.verdict import Finding
from npr.tools.lab.prove.explorer import NO_WAY_OUT, Run, Violation
from npr.tools.lab.prove.walker import Walker
from npr.tools.lab.sim.simulator import simulate
from npr.tools.lab.trace import Change

# Keep-alives shift the full simulator's messages a little, so a race may need a nudge.
_NUDGES_MS = (0, -40, 40, -100, 100, -200, 200)
_AFTER_BREACH_S = 5
_SIDES = ("left", "right")
_COMPARED = ("boom.", "signal.", "status", "warning", "secured", "route", "section.")
# A time-out ends up to one keep-alive sooner or later, and a lamp is proved by its next flash.
_AGREES_S = 0.7


class Witness(NamedTuple):
    scenario: Scenario
    rule: str
    text: str
    confirmed: bool  # it fails in the full simulator too


class Witnesses:
    def __init__(self, walker: Walker, site_name: str) -> None:
        self._walker, self._site_name = walker, site_name

    def confirm(self, violation: Violation) -> Witness:
        rule, text, (played, until_ms) = violation
        for nudge_ms in _NUDGES_MS:
            nudged = [*played[:-1], *((at_ms + nudge_ms, action) for at_ms, action in played[-1:])]
            scenario = self._scenario(Run(sorted(nudged, key=lambda each: each[0]), until_ms))
            if rule == NO_WAY_OUT:
                scenario = self._expecting_open_road(scenario)
            if failure := self._failure(scenario):
                # Without the remedies, the road would stay closed for a good reason.
                short = scenario if rule == NO_WAY_OUT else self._shorten(scenario, failure)
                return Witness(short, rule, str(self._failure(short)), confirmed=True)
        return Witness(self._scenario(violation.run), rule, text, confirmed=False)

    def compare(self, run: Run) -> Witness | None:
        """What differs between the two simulators, if anything."""
        scenario = self._scenario(run)
        bare = _courses(self._walker.simulator.changes)
        full = _courses(simulate(scenario, self._walker.site).changes)
        for key in sorted(bare, key=str):
            for one, other in ((bare[key], full[key]), (full[key], bare[key])):
                for time_s, value in _unmatched(one, other, scenario.duration_s):
                    text = f"{key[1]} became {value} at {time_s:.2f} s in only one simulator"
                    return Witness(scenario, "disagreement", text, confirmed=False)
        return None

    def _scenario(self, run: Run) -> Scenario:
        """It plays the run again, to learn when its dispatcher acknowledged."""
        walker = self._walker
        walker.start.restore()
        parts: list[Playable] = []
        for at_ms, action in run.played:
            walker.run_to(at_ms)
            walker.play(action)
            at_s = max(0, at_ms - walker.origin_ms) / 1000
            if action.repairs:
                parts = [_repaired(part, action.parts, at_s) for part in parts]
            else:
                parts += [_later(part, at_s) for part in action.parts]
        walker.run_to(run.until_ms)
        parts += [
            CommandEvent(at_s=round(at_s, 3), do="acknowledge")
            for at_s in walker.simulator.acknowledged_s
        ]
        parts.sort(key=lambda part: part.at_s)
        return self._made_of(parts, max(1, run.until_ms - walker.origin_ms) / 1000)

    def _made_of(self, parts: Sequence[Playable], duration_s: float) -> Scenario:
        played = [part for part in parts if part.at_s <= duration_s]
        trains = [part for part in played if isinstance(part, Train)]
        events = [part for part in played if not isinstance(part, Train)]
        return Scenario.model_validate(
            {"site": self._site_name, "duration_s": duration_s, "train": trains, "event": events}
        )

    def _expecting_open_road(self, scenario: Scenario) -> Scenario:
        expected = [
            Expectation(at_s=scenario.duration_s, name=name, value=False, crossing=each.name)
            for each in self._walker.site.crossings
            for name in ("warning", *(f"red.{each.road_signals[0]}.{side}" for side in _SIDES))
        ]
        return scenario.model_copy(update={"expectations": tuple(expected)})

    def _failure(self, scenario: Scenario, rule: str | None = None) -> Finding | None:
        failures = simulate(scenario, self._walker.site).verdict.failures
        return next((each for each in failures if rule in (None, each.rule)), None)

    def _shorten(self, scenario: Scenario, failure: Finding) -> Scenario:
        parts: list[Playable] = [*scenario.trains, *scenario.events]
        early = self._made_of(parts, math.ceil(failure.time_s) + _AFTER_BREACH_S)
        if early.duration_s < scenario.duration_s and self._failure(early, failure.rule):
            scenario = early
        for part in (*scenario.events[::-1], *scenario.trains):
            others = [each for each in (*scenario.trains, *scenario.events) if each is not part]
            shorter = self._made_of(others, scenario.duration_s)
            if self._failure(shorter, failure.rule):
                scenario = shorter
        return scenario


def _later(part: Playable, by_s: float) -> Playable:
    return part.model_copy(update={"at_s": round(part.at_s + by_s, 3)})


def _repaired(part: Playable, faults: Sequence[Playable], at_s: float) -> Playable:
    if not isinstance(part, FaultEvent) or part.for_s:
        return part
    for fault in faults:
        same = isinstance(fault, FaultEvent) and (fault.fault, fault.target) == (
            part.fault, part.target,
        )  # fmt: skip
        if same and part.crossing in (None, getattr(fault, "crossing", None)):
            return part.model_copy(update={"for_s": max(0.001, round(at_s - part.at_s, 3))})
    return part


Course = list[tuple[float, object]]


def _courses(changes: list[Change]) -> dict[tuple[str | None, str], Course]:
    courses: dict[tuple[str | None, str], Course] = defaultdict(list)
    for time_s, crossing, name, value in changes:
        if name.startswith(_COMPARED):
            courses[crossing, name].append((time_s, value))
    return courses


def _unmatched(one: Course, other: Course, end_s: float) -> Iterator[tuple[float, object]]:
    """Each value of the one that lasts, and that the other does not have at about that time."""
    for (time_s, value), (next_s, _) in zip(one, [*one[1:], (end_s, None)], strict=False):
        from_s, to_s = time_s + _AGREES_S, min(next_s, end_s) - _AGREES_S
        held = [each for at_s, each in other if at_s <= from_s][-1:]
        if from_s < to_s and held != [value]:
            yield time_s, value
