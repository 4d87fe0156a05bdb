"""The road is not kept closed for nothing, and there is a way out of doubt."""

import math
from collections.abc import Iterator

from npr.tools.lab.monitor.breach import Breach
from npr.tools.lab.monitor.equipment import CHANNELS, OF_LINES, STOPPED, Fault
from npr.tools.lab.monitor.facts import Facts
from npr.tools.lab.monitor.history import Span, Spans, any_of, next_after, until
from npr.tools.lab.monitor.limits import OVERRUN_S, REOPENING_SLACK_S, TAKEOVER_S
from npr.tools.lab.monitor.rules.commands import shows_unheld

# The other channel covers any one of these so well that the road must not notice.
SEAMLESS = (*STOPPED, *OF_LINES, "i2c_stuck", "expander_reset")
_HARMLESS = ("door_open", "hut_overheated", "battery_low", "rectifier_failed")


def reopening(facts: Facts) -> Iterator[Breach]:
    history = facts.history
    shown = any_of(~history.when(f"section.{name}", "clear") for name in facts.layout.own_sections)
    shown |= any_of(shows_unheld(facts, each) for each in facts.layout.sections.values())
    shown |= facts.napaka | (~facts.ok & ~_one_seamless_fault(facts))
    # After a reset or a repair, the booms need their time again.
    mended_s = facts.orders.resets_s + [fault.span.end_s for fault in facts.equipment.faults]
    mended = Spans(Span(time_s, time_s + 0.001) for time_s in mended_s)
    allowed_s = _opening_s(facts)
    unexplained = facts.road.any_red & ~(shown | _wanted_closed(facts) | mended)
    for start_s, _ in facts.longer(unexplained, allowed_s):
        text = "the road stayed closed with no train near, and the station showed no reason"
        yield Breach("reopening", start_s + allowed_s, text)


def way_out(facts: Facts) -> Iterator[Breach]:
    if not facts.orders.resets_s:
        return
    allowed_s = _opening_s(facts) + TAKEOVER_S + facts.jitter_s
    occupied = any_of(shows_unheld(facts, each) for each in facts.layout.sections.values())
    needless = facts.road.any_red & ~(_wanted_closed(facts) | occupied)
    if facts.site.interlocking == "external":  # a reset cannot cancel a route that stands there
        needless &= facts.history.when("interlocking.route", "none")
    sound = {name: _could_run_alone(facts, name) & needless for name in CHANNELS}
    for reset_s in facts.orders.resets_s:
        by_s = reset_s + allowed_s
        names = [name for name in CHANNELS if sound[name].covers(reset_s, by_s)]
        if names and by_s < facts.history.end_s:
            text = f"the road stayed closed after a reset, though channel {names[0]} was sound"
            yield Breach("way_out", by_s, text)


def _opening_s(facts: Facts) -> float:
    return facts.crossing.release_delay_s + facts.crossing.raising_s + REOPENING_SLACK_S


def _wanted_closed(facts: Facts) -> Spans:
    """A train is near or is waited for, or an order stands."""
    history, orders = facts.history, facts.orders
    wanted = history.when("train_near") | history.when("key_close") | ~history.when("route", "none")
    # An announced train is waited for until it passes, or a reset says that there is none.
    announced = Spans(
        Span(set_s, min(_crossed_s(facts, name, set_s), _called_off_s(facts, name, set_s)))
        for name in (signal.name for signal in facts.layout.signals)
        for set_s in history.accepted("set_route", route=name)
    )
    return wanted | announced | _turned_back(facts) | orders.close.given | orders.for_train.given


def _crossed_s(facts: Facts, route: str, set_s: float) -> float:
    """When the first train came that can have been this route's, and did not turn back."""
    direction = facts.site.signal(route).direction
    ways = (
        way
        for way in facts.trains.arrivals
        if way.direction == direction and min(way.signal_s, way.arrived_s) >= set_s
    )
    return next((way.arrived_s for way in ways if way.left_s < way.until_s), math.inf)


def _turned_back(facts: Facts) -> Spans:
    """A train that came under a route and has not crossed may come again, unseen."""
    routed = ~facts.history.when("route", "none")
    return until(
        (
            way.until_s
            for way in facts.trains.ways
            if way.until_s < way.left_s
            if any(routed.at(sighting.time_s) for sighting in way.sightings)
        ),
        facts.orders.resets_s,
    )


def _called_off_s(facts: Facts, route: str, set_s: float) -> float:
    """By a reset, which never ends the watch for an overrun."""
    reset_s = next_after(facts.orders.resets_s, set_s)
    cleared = facts.history.when(f"signal.{route}", "proceed")
    if facts.site.interlocking == "external":  # a channel knows only what it has permitted
        cleared |= facts.history.when(f"contact.may_clear.{route}")
    proceed = cleared.last_from(reset_s)
    return max(reset_s, proceed.end_s + OVERRUN_S if proceed else 0)


def _one_seamless_fault(facts: Facts) -> Spans:
    """Until anything else has gone wrong, its motnja is no reason for a closed road."""
    faults = facts.equipment.faults
    if not faults or faults[0].name not in SEAMLESS:
        return Spans()
    ends_s = [fault.span.start_s for fault in faults[1:]]
    ends_s += [span.start_s for span in facts.napaka]
    return Spans([Span(0, min(ends_s, default=math.inf))])


def _could_run_alone(facts: Facts, channel: str) -> Spans:
    equipment = facts.equipment
    hindered = [
        Span(fault.span.start_s, _proved_gone_s(facts, fault))
        for fault in equipment.faults
        if fault.name not in _HARMLESS and not _partner_gives_way(fault, channel)
    ]
    # A channel needs a moment to start, and to be heard.
    return ~(Spans(hindered) | equipment.unpowered).moved(0, REOPENING_SLACK_S)


def _partner_gives_way(fault: Fault, channel: str) -> bool:
    """The other channel is stopped by it, or knows that it is the faulty one."""
    if fault.channel in (None, channel) or (fault.target or "").endswith(".alive"):
        return False
    return fault.name in (*SEAMLESS, "sensor_dead") or fault.name.startswith("output_stuck")


def _proved_gone_s(facts: Facts, fault: Fault) -> float:
    """A point that may have missed a train stays failed until it has counted an axle."""
    repaired_s = fault.span.end_s
    for point in facts.layout.points:
        if f".wheel.{point}." in (fault.target or ""):
            counted_s = facts.history.accepted("test_plate", point=point)
            counted_s += [span.end_s for _, span in facts.trains.visits("point", point)]
            return min((time_s for time_s in counted_s if time_s > repaired_s), default=math.inf)
    return repaired_s


RULES = (reopening, way_out)
