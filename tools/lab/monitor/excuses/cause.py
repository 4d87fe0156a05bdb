"""What an excuse is made of."""

from typing import NamedTuple

from npr.tools.lab.monitor.breach import Breach
from npr.tools.lab.monitor.equipment import Fault
from npr.tools.lab.monitor.facts import Facts
from npr.tools.lab.monitor.history import Span
from npr.tools.lab.monitor.limits import REACTION_S, RIDE_THROUGH_S
from npr.tools.lab.monitor.trains import Way

AT_A_TRAIN = ("warning_time", "reds_under_train", "booms_down")
OPENED_EARLY = ("reds_under_train", "booms_down", "release_delay")


class Trigger(NamedTuple):
    """The faults or commands of that name and target that were given in that time."""

    name: str
    target: str | None
    span: Span


Part = frozenset[Trigger]


class Cause(NamedTuple):
    text: str
    # The breach must go when any one part is left out. A train's own misdeed has none: without
    # it there would be no passage to judge.
    parts: tuple[Part, ...] = ()
    shows_s: float | None = None  # napaka is due soon after this; None if nobody need be told


def part_of(*faults: Fault) -> Part:
    return frozenset(Trigger(*fault) for fault in faults)


def names_of(*faults: Fault) -> str:
    return " and ".join(dict.fromkeys(map(str, faults)))


def train_of(facts: Facts, breach: Breach) -> Way | None:
    """The train that met an unprotected road."""
    if breach.rule not in (*AT_A_TRAIN, *OPENED_EARLY):
        return None
    return facts.trains.last_arrived(breach.time_s)


def sensed_s(facts: Facts, breach: Breach) -> float:
    """When a breach that nothing foretold could first be known at the crossing."""
    way = train_of(facts, breach)
    return max(breach.time_s, facts.first_axle_s(way) if way else 0)


def only_late(facts: Facts, breach: Breach, notice_s: float) -> bool:
    """The road was protected as soon as it could be, for a train first known of at `notice_s`."""
    warned_s = notice_s + REACTION_S + facts.jitter_s
    until_s = min(breach.until_s, facts.history.end_s)
    if breach.rule == "booms_down":
        closing_s = facts.crossing.booms_down_s + RIDE_THROUGH_S
        return until_s <= warned_s + closing_s
    return breach.rule in AT_A_TRAIN and until_s <= warned_s
