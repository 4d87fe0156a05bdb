"""From when each fault has shown itself, so that the controller must know of it."""

import math
from collections.abc import Iterator

from npr.tools.lab.monitor.equipment import CHANNELS, STATION_STOPPED, STOPPED, Fault
from npr.tools.lab.monitor.facts import Facts
from npr.tools.lab.monitor.history import Span, Spans, any_of

_AT_ONCE = (
    *STOPPED, *STATION_STOPPED, "cross_link_cut", "station_link_cut", "sensor_dead", "power_lost",
)  # fmt: skip
_BY_A_CONTACT = {
    "boom_broken": "boom.{}.intact",
    "crank": "boom.{}.crank_out",
    "lamp_out": "filaments",
    "mains_lost": "mains",
    "rectifier_failed": "rectifier.{}",
}
_BOOM_LATE_S = 2.5


def evident_faults(facts: Facts) -> Iterator[tuple[Fault, Spans]]:
    """Each with the time for which it both stood and was known."""
    equipment = facts.equipment
    for fault in equipment.faults:
        stands = Spans([fault.span])
        if fault.name in _AT_ONCE:
            yield fault, stands
        elif contact := _BY_A_CONTACT.get(fault.name):
            yield fault, stands & equipment.can_see(contact.format(fault.target))
        elif fault.name == "boom_stuck":
            yield fault, _remembered(facts, fault, _jam_shown_s(facts, fault))
    for point in facts.layout.points:
        for channel in CHANNELS:
            for fault in equipment.deaf_lines(point, channel):
                yield fault, _remembered(facts, fault, _missed_s(facts, fault, point, channel))


def _remembered(facts: Facts, fault: Fault, shown_s: Iterator[float]) -> Spans:
    """From each time that it showed, until it is repaired or both channels are out together."""
    blank = ~facts.equipment.any_live
    known = (Span(time_s, blank.first_from(time_s)) for time_s in shown_s)
    return Spans(span for span in known if span.start_s < span.end_s) & Spans([fault.span])


def _jam_shown_s(facts: Facts, fault: Fault) -> Iterator[float]:
    """The other booms were at an end, and it was not. A lone boom stayed up through a warning."""
    history, crossing, stands = facts.history, facts.crossing, Spans([fault.span])
    is_exit = fault.target in crossing.exit_booms
    alike = crossing.exit_booms if is_exit else crossing.entry_booms
    others = [name for name in alike if name != fault.target]
    own = f"boom.{fault.target}"
    for end in ("up", "down"):
        free = (
            history.when(f"boom.{name}", end) & ~facts.equipment.when("boom_stuck", name)
            & ~facts.equipment.when("crank", name)
            for name in others
        )  # fmt: skip
        behind = any_of(free) & ~history.when(own, end) & stands
        behind &= facts.equipment.can_see(f"{own}.{end}")
        yield from (span.start_s + _BOOM_LATE_S for span in facts.longer(behind, _BOOM_LATE_S))
    if not (others or is_exit):
        due_s = crossing.pre_warning_s + crossing.lowering_s + _BOOM_LATE_S
        stayed_up = facts.road.running & history.when(own, "up") & stands
        yield from (span.start_s + due_s for span in facts.longer(stayed_up, due_s))


def _missed_s(facts: Facts, fault: Fault, point: str, channel: str) -> Iterator[float]:
    """A train passed it, and the other line, the other channel or the next point said so."""
    equipment, stands = facts.equipment, Spans([fault.span])
    live = equipment.live[channel]
    partner = equipment.counts(point, "B" if channel == "A" else "A") & equipment.cross_link
    for number, (from_s, to_s) in facts.trains.visits("point", point):
        if to_s == math.inf or not (stands.covers(from_s, to_s) and live.at(from_s)):
            continue
        deaf = [each for each in equipment.deaf_lines(point, channel) if each.span[0] < to_s]
        one_line = len({each.target for each in deaf if each.span.end_s > from_s}) == 1
        if one_line or partner.covers(from_s, to_s):
            yield to_s
        elif (way := facts.trains.next_arrival(number, to_s)) and way.from_s <= from_s:
            counted_s = facts.notice_s(way, after_s=to_s)
            if live.covers(from_s, counted_s):
                yield max(counted_s, facts.first_axle_s(way))
