"""Turns what was seen into figures and a verdict. It reads nothing of npr's own opinion."""

import math
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

NEAR_S = 10  # a train is near from this long before it reaches the road, until its tail has left


class Case(NamedTuple):
    name: str
    npr: bool
    junction: bool = False
    preempt: bool = False


NO_PREEMPT = Case("Junction: npr", npr=True, junction=True)
PREEMPT = Case("Junction: npr, `preempt`", npr=True, junction=True, preempt=True)
CASES = (
    Case("SUMO's own", npr=False),
    Case("npr", npr=True),
    Case("Junction: SUMO's own", npr=False, junction=True),
    NO_PREEMPT,
    PREEMPT,
)


class Span(NamedTuple):
    from_s: float
    to_s: float


@dataclass
class Seen:
    """One case with one seed."""

    seed: int
    duration_s: float  # in which traffic sets off
    closings: list[Span] = field(default_factory=list)
    trains: dict[str, Span] = field(default_factory=dict)  # on the road
    cars: dict[str, Span] = field(default_factory=dict)  # on the rails
    stood: list[str] = field(default_factory=list)  # the cars that stopped on the rails
    shut_in: list[str] = field(default_factory=list)  # those that an exit boom stopped
    delays_s: list[float] = field(default_factory=list)
    main_road_delays_s: list[float] = field(default_factory=list)
    alarms: list[tuple[float, str, str]] = field(default_factory=list)  # time, severity, code


def warning_s(seen, train):
    """Nothing, unless the road stays closed until the train has left it."""
    for closing in seen.closings:
        if closing.from_s <= train.from_s and train.to_s <= closing.to_s:
            return train.from_s - closing.from_s
    return 0.0


def openings_s(seen):
    return [after.from_s - before.to_s for before, after in pairwise(seen.closings)]


def closed_s(seen):
    end_s = seen.duration_s
    return sum(min(each.to_s, end_s) - min(each.from_s, end_s) for each in seen.closings)


def margin_s(car, trains):
    """From a car leaving the rails to the next train. 0 if both are at the crossing together."""
    coming = (train for train in trains if train.to_s >= car.from_s)
    return min((max(0.0, train.from_s - car.to_s) for train in coming), default=math.inf)


def margins_s(seen):
    return {name: margin_s(car, seen.trains.values()) for name, car in seen.cars.items()}


def near_a_train(seen):
    return [name for name, left_s in margins_s(seen).items() if left_s < NEAR_S]


def failures(runs, least_warning_s):
    """`runs` has a list of `Seen` for each case, in the same order of seeds."""
    found = []
    for case in CASES:
        for seen, reference in zip(runs[case], runs[CASES[0]], strict=True):
            reasons = [*_unfair(seen, reference), *_unsafe(case, seen, least_warning_s)]
            found += [f"{case.name}, seed {seen.seed}: {reason}" for reason in reasons]
    if not any(set(near_a_train(seen)) & set(seen.stood) for seen in runs[NO_PREEMPT]):
        found.append(
            "Without `preempt` no car queued on the rails near a train, so this run cannot show"
            " that `preempt` helps: give it more seeds or more minutes"
        )
    return found


def _unfair(seen, reference):
    if not (seen.trains and seen.cars):
        yield "no train or no car crossed: give it more minutes"
    if seen.trains != reference.trains or seen.cars.keys() != reference.cars.keys():
        yield "the traffic differs from that of the first case"


def _unsafe(case, seen, least_warning_s):
    if case.npr:
        for name, train in seen.trains.items():
            if (got_s := warning_s(seen, train)) < least_warning_s:
                yield f"{name} had {got_s:.3f} s of warning, at {train.from_s:.1f} s"
    if case.preempt:
        for name in near_a_train(seen):
            yield f"{name} was on the rails near a train, until {seen.cars[name].to_s:.1f} s"
