"""What the controller must make of a train that is not as it should be (guarantees 2 and 8)."""

from collections.abc import Iterator

from npr.tools.files.site.holds import hold_s
from npr.tools.files.site.rules import DistantExit
from npr.tools.lab.monitor.breach import Breach
from npr.tools.lab.monitor.facts import Facts
from npr.tools.lab.monitor.limits import IN_FLIGHT_S, OVERRUN_S, REACTION_S, UNMEASURABLE_S
from npr.tools.lab.monitor.orders import WORKS_MODES
from npr.tools.lab.monitor.trains import Sighting, Way


def uninvited(facts: Facts) -> Iterator[Breach]:
    if facts.crossing.shunting:
        return
    for way in facts.trains.ways:
        sighting = None if way.invited else facts.notice(way)
        if not sighting or sighting.time_s > way.arrived_s:
            continue
        seen_s, by_s = sighting.time_s, sighting.time_s + REACTION_S + facts.jitter_s
        if facts.orders.for_train.given.at(seen_s):
            continue
        seen = f"{sighting.detector.name} showed train {way.number}, which no signal held"
        if by_s < facts.history.end_s and not facts.road.running.touches(seen_s, by_s):
            yield Breach("uninvited_warned", seen_s, f"{seen}, and no warning started", by_s)
        if not (_looks_invited(facts, way, sighting) or facts.told(seen_s, seen_s)):
            yield Breach("uninvited_shown", seen_s, f"{seen}, and there was no napaka")


def _looks_invited(facts: Facts, way: Way, sighting: Sighting) -> bool:
    """No detector can tell it from a train at a strike-in point, or one that could not stop."""
    if (way.direction, sighting.detector.name) in facts.layout.strike_ins:
        return True
    if _joins_passage(facts, way, sighting) or _follows_unreported(facts, way):
        return True
    proceed = facts.history.when(f"signal.{way.ignored}", "proceed").last_from(sighting.time_s)
    if not proceed:
        return _about_to_clear(facts, way)
    used = any(
        (move["did"], move["place"]) in (("passed", way.ignored), ("overran", way.ignored))
        for time_s, move in facts.history.series("movement")
        if proceed.start_s <= time_s <= sighting.time_s
    )
    rule = next(rule for rule in facts.crossing.signal_rules if rule.signal == way.ignored)
    overrun_s = rule.overrun_s if isinstance(rule, DistantExit) else OVERRUN_S
    return not used and sighting.time_s <= proceed.end_s + overrun_s


def _about_to_clear(facts: Facts, way: Way) -> bool:
    """The channels had just let its signal clear, and the station had yet to hear of that."""
    routed = facts.history.when("route", way.ignored).at(way.signal_s)
    if not (way.ignored and routed):
        return False
    rule = next(rule for rule in facts.crossing.signal_rules if rule.signal == way.ignored)
    warned = facts.road.running.at(way.signal_s)
    held_s = warned.start_s + hold_s(facts.site, facts.crossing, rule) if warned else 0
    return any(abs(way.signal_s - due_s) < IN_FLIGHT_S for due_s in (routed.start_s, held_s))


def _joins_passage(facts: Facts, way: Way, sighting: Sighting) -> bool:
    """Its axles follow another train's within one occupation of a section, as one train's do."""
    when_at = facts.trains.when_at
    return sighting.detector.kind == "point" and any(
        (when_at("section", name, other.number) | when_at("section", name, way.number)).covers(
            other.arrived_s, sighting.time_s
        )
        for other in facts.trains.arrivals
        if other.invited or other.ordered_s is not None
        if other.direction == way.direction and other.arrived_s < sighting.time_s
        for name in facts.layout.sections
    )


def _follows_unreported(facts: Facts, way: Way) -> bool:
    """It was counted in before an invited train had crossed, whose tail no section could show."""
    return any(
        other.invited
        and other.direction == way.direction
        and way.sightings[0].time_s < other.left_s < way.arrived_s
        and not facts.equipment.heard.covers(other.arrived_s, other.left_s)
        for other in facts.trains.arrivals
    )


def passage_judged(facts: Facts) -> Iterator[Breach]:
    road = facts.road
    failings = [
        (passage.arrived_s, "a short warning")
        for passage in road.passages
        if passage.warning_s < road.least_warning_s - UNMEASURABLE_S
    ]
    failings += [
        (span.start_s, "a boom that was not down") for span in road.occupied & ~road.barred
    ]
    for time_s, what in failings:
        way = facts.trains.last_arrived(time_s)
        if not facts.told(time_s, max(time_s, facts.first_axle_s(way) if way else 0)):
            yield Breach("passage_judged", time_s, f"a train met {what}, and there was no napaka")


def axle_in_works(facts: Facts) -> Iterator[Breach]:
    for mode in WORKS_MODES:
        binding = facts.orders.modes[mode].binding
        for way in facts.trains.ways:
            counted = (
                each
                for each in way.sightings
                if each.detector.kind == "point" and each.time_s <= way.arrived_s
                if binding.at(each.time_s) and facts.works(each.detector).at(each.time_s)
            )
            if (first := next(counted, None)) and not facts.told(first.time_s, first.time_s):
                text = (
                    f"{first.detector.name} counted an axle towards the road in "
                    f"{mode.replace('_', ' ')}, and there was no napaka"
                )
                yield Breach("axle_in_works", first.time_s, text)


RULES = (uninvited, passage_judged, axle_in_works)
