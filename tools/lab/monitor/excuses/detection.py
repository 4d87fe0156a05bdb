"""Faults that hide a train. Each excuses the one train that it hid."""

from collections.abc import Iterator

from npr.tools.lab.monitor.breach import Breach
from npr.tools.lab.monitor.equipment import CHANNELS, MISCOUNTS, Fault
from npr.tools.lab.monitor.excuses.cause import (
    OPENED_EARLY,
    Cause,
    names_of,
    only_late,
    part_of,
    sensed_s,
    train_of,
)
from npr.tools.lab.monitor.facts import Facts
from npr.tools.lab.monitor.trains import Sighting, Way


def blind_point(facts: Facts, breach: Breach) -> Iterator[Cause]:
    for way, sighting in _passed(facts, breach, "point"):
        point, time_s = sighting.detector.name, sighting.time_s
        by_channel = [
            _first_met(facts, facts.equipment.deaf_lines(point, channel), sighting)
            for channel in _live(facts, time_s)
        ]
        if not (by_channel and all(by_channel)):
            continue
        notice_s = facts.notice_s(way, after_s=time_s)
        if any(len(faults) == 1 for faults in by_channel):  # the other line still pulses
            passing = facts.trains.when_at("point", point, way.number).at(time_s)
            notice_s = min(notice_s, passing.end_s if passing else time_s)
        if only_late(facts, breach, notice_s) or _opened_early(facts, breach, way):
            yield _cause(facts, breach, [fault for faults in by_channel for fault in faults])


def miscount(facts: Facts, breach: Breach) -> Iterator[Cause]:
    for way, sighting in _passed(facts, breach, "point"):
        point = sighting.detector.name
        faults = facts.equipment.named(*MISCOUNTS)
        by_channel = [
            _first_met(
                facts, [f for f in faults if f.target in (point, f"{point}.{name}")], sighting
            )
            for name in _live(facts, breach.time_s)
        ]
        if by_channel and all(by_channel) and _opened_early(facts, breach, way):
            yield _cause(facts, breach, [fault for faults in by_channel for fault in faults])


def section_stuck_clear(facts: Facts, breach: Breach) -> Iterator[Cause]:
    passage = facts.crossing.passage
    holding = (*passage.over_road, *passage.behind_up, *passage.behind_down)
    for way, sighting in _passed(facts, breach, "section"):
        name = sighting.detector.name
        stuck = facts.equipment.of("section_stuck_clear", name)
        late = way.invited and only_late(facts, breach, facts.notice_s(way, sighting.time_s))
        if late and (faults := _first_met(facts, stuck, sighting)):
            yield _cause(facts, breach, faults)
        elif name in holding and _opened_early(facts, breach, way):
            # It may also fail under the train, and so let go of it.
            inside = facts.trains.when_at("section", name, way.number).at(sighting.time_s)
            faults = _first_met(facts, stuck, sighting) or [
                each for each in stuck if inside and inside[0] < each.span.start_s < inside[1]
            ]
            if faults:
                yield _cause(facts, breach, faults)


def _passed(facts: Facts, breach: Breach, kind: str) -> Iterator[tuple[Way, Sighting]]:
    if way := train_of(facts, breach):
        for each in way.sightings:
            if each.first and each.detector.kind == kind and each.time_s <= breach.time_s:
                yield way, each


def _live(facts: Facts, time_s: float) -> list[str]:
    return [name for name in CHANNELS if facts.equipment.live[name].at(time_s)]


def _first_met(facts: Facts, faults: list[Fault], sighting: Sighting) -> list[Fault]:
    """Those that stood as the train came, and that no train had come to before."""
    time_s = sighting.time_s
    others_s = [span.start_s for _, span in facts.trains.visits(*sighting.detector[:2])]
    return [
        fault
        for fault in faults
        if fault.span.start_s <= time_s < fault.span.end_s
        if not any(fault.span.start_s <= other_s < time_s for other_s in others_s)
    ]


def _opened_early(facts: Facts, breach: Breach, way: Way) -> bool:
    """The road was closed for the train, and opened before it had gone."""
    return breach.rule in OPENED_EARLY and breach.time_s > way.arrived_s


def _cause(facts: Facts, breach: Breach, faults: list[Fault]) -> Cause:
    return Cause(names_of(*faults), (part_of(*faults),), sensed_s(facts, breach))


EXCUSES = (blind_point, miscount, section_stuck_clear)
