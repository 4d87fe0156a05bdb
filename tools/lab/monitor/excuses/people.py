"""What a driver or an operator did."""

import math
from collections.abc import Iterator

from npr.tools.lab.monitor.breach import Breach
from npr.tools.lab.monitor.excuses.cause import (
    OPENED_EARLY,
    Cause,
    Trigger,
    only_late,
    sensed_s,
    train_of,
)
from npr.tools.lab.monitor.facts import Facts
from npr.tools.lab.monitor.history import Span
from npr.tools.lab.monitor.limits import REACTION_S, UNMEASURABLE_S, VERDICT_S
from npr.tools.lab.monitor.orders import WORKS_MODES
from npr.tools.lab.monitor.trains import Sighting, Way

_QUEUED_S = 2 * VERDICT_S  # the longest from giving a command to its verdict


def misdeed(facts: Facts, breach: Breach) -> Iterator[Cause]:
    """Only for the warning that no detector could give."""
    way = train_of(facts, breach)
    if not way or not way.misdeed or _annulment_forfeit(facts, way):
        return
    notice_s = min(facts.notice_s(way), math.inf if way.ordered_s is None else way.ordered_s)
    if breach.time_s == way.arrived_s and only_late(facts, breach, notice_s):
        yield Cause(way.misdeed, (), _told_s(facts, breach))


def reset(facts: Facts, breach: Breach) -> Iterator[Cause]:
    way = train_of(facts, breach)
    if not way:
        return
    trains = facts.trains
    for reset_s in facts.orders.resets_s:
        near = trains.when_at("near", facts.crossing.name, way.number).at(reset_s)
        if not near or not reset_s <= breach.time_s <= near.end_s or _shown(facts, way, reset_s):
            continue
        late = only_late(facts, breach, facts.notice_s(way, after_s=reset_s))
        if late and not _under_way(facts, way, reset_s):
            given = Trigger("reset", None, Span(reset_s - _QUEUED_S, reset_s))
            yield Cause("a reset with a train near", (frozenset([given]),), _told_s(facts, breach))


def mode(facts: Facts, breach: Breach) -> Iterator[Cause]:
    """The station shows a mode for as long as it is on, so it needs no telling."""
    for name, order in facts.orders.modes.items():
        for start_s, end_s in order.given:
            if start_s - VERDICT_S > breach.time_s:
                break
            way = train_of(facts, breach)
            if way and _under_way(facts, way, start_s, before_signal=way.overran):
                continue
            if way and name in WORKS_MODES and way.by_signal:
                continue  # a crossing goes to rest only behind a train that was let in
            opened = breach.rule == "release_delay" and breach.time_s <= end_s + REACTION_S
            if opened or only_late(facts, breach, end_s):
                given = Span(start_s - _QUEUED_S, end_s)
                triggers = frozenset(Trigger(do, None, given) for do in (name, f"local_{name}"))
                yield Cause(name.replace("_", " "), (triggers,))


def _under_way(facts: Facts, way: Way, given_s: float, *, before_signal: bool = False) -> bool:
    """An invited train that a detector had shown, and that kept going. Nobody may overrule that."""
    seen_s = min(
        (
            each.time_s
            for each in way.sightings
            if facts.shows(way, each) or _still_shows(facts, way, each, given_s)
        ),
        default=math.inf,
    )
    invited_s = max(seen_s, way.signal_s) if way.by_signal and not before_signal else seen_s
    return way.invited and invited_s + VERDICT_S < given_s < way.arrived_s <= way.due_s


def _still_shows(facts: Facts, way: Way, sighting: Sighting, time_s: float) -> bool:
    """A section past its signal holds the train, though another train may have entered it first."""
    section = sighting.detector
    if not (section.kind == "section" and sighting.unheld and facts.works(section).at(time_s)):
        return False
    return any(
        number == way.number and span.start_s < time_s < span.end_s
        for number, span in facts.trains.visits("section", section.name)
    )


def _told_s(facts: Facts, breach: Breach) -> float | None:
    short_s = facts.road.least_warning_s - (breach.time_s - breach.until_s)
    unmeasurable = breach.rule not in OPENED_EARLY and short_s <= UNMEASURABLE_S
    return None if unmeasurable else sensed_s(facts, breach)


def _shown(facts: Facts, way: Way, time_s: float) -> bool:
    return any(
        facts.trains.when_at("section", name, way.number).at(time_s)
        and not facts.equipment.when("section_stuck_clear", name).at(time_s)
        for name in facts.layout.sections
    )


def _annulment_forfeit(facts: Facts, way: Way) -> bool:
    """From an unannounced train until a reset, the warning goes on behind every train."""
    if not (facts.layout.strike_ins and "reversed" in (way.misdeed or "")):
        return False
    since_s = max((t for t in facts.orders.resets_s if t < way.arrived_s), default=0)
    return any(
        since_s <= passage.arrived_s < way.from_s
        and passage.warning_s < facts.road.least_warning_s - UNMEASURABLE_S
        and not facts.orders.works.at(passage.arrived_s)
        for passage in facts.road.passages
    )


EXCUSES = (misdeed, reset, mode)
