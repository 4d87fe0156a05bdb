"""What must hold of a crossing's optional equipment, where it has any."""

import math
from collections.abc import Iterator

from npr.tools.files.site.driver_signals import driver_signals_of
from npr.tools.lab.monitor.breach import Breach
from npr.tools.lab.monitor.facts import Facts
from npr.tools.lab.monitor.history import Spans, all_of, any_of
from npr.tools.lab.monitor.limits import REACTION_S, RIDE_THROUGH_S, TELLING_S, WARNING_ALLOWANCE_S
from npr.tools.lab.monitor.trains import Way


def least_open(facts: Facts) -> Iterator[Breach]:
    crossing, road = facts.crossing, facts.road
    for way in facts.trains.ways if facts.layout.outer_points else ():
        if (struck_s := _struck_in_s(facts, way)) is None:
            continue
        closed_s = road.running.first_from(struck_s)
        # The booms invite the traffic on as they rise, though the reds may never go out.
        if crossing.booms:
            rose = road.driven("raising").last_from(closed_s)
            opened_s = rose.start_s + crossing.raising_s if rose else -math.inf
        else:
            before = road.running.last_from(struck_s - REACTION_S)
            opened_s = before.end_s if before and before.end_s <= closed_s else -math.inf
        open_s = closed_s - opened_s
        if open_s < crossing.least_open_s - WARNING_ALLOWANCE_S - facts.jitter_s:
            text = f"the road opened for {max(0, open_s):.2f} s, not {crossing.least_open_s:g} s"
            yield Breach("least_open", closed_s, f"{text}, before train {way.number}")


def _struck_in_s(facts: Facts, way: Way) -> float | None:
    """Of a train that an outer point counted in, and that no operator has set aside since."""
    firsts = {each.detector.name: each for each in reversed(way.sightings) if each.first}
    layout, orders = facts.layout, facts.orders
    outer = [each for name, each in firsts.items() if (way.direction, name) in layout.outer_points]
    inner = [each for name, each in firsts.items() if (way.direction, name) in layout.strike_ins]
    if not (outer and inner and facts.works(outer[0].detector).at(outer[0].time_s)):
        return None
    from_s, to_s = outer[0].time_s - facts.crossing.raising_s, inner[0].time_s
    set_aside = any_of(order.possible for order in orders.modes.values()).touches(from_s, to_s)
    return None if set_aside or any(from_s <= t <= to_s for t in orders.resets_s) else to_s


def exit_order(facts: Facts) -> Iterator[Breach]:
    crossing, history = facts.crossing, facts.history
    if not crossing.exit_booms:
        return
    entries_down = all_of(history.when(f"boom.{name}", "down") for name in crossing.entry_booms)
    # One that is cranked up again, or breaks, need not stop the others.
    raised = facts.road.driven("raising", crossing.entry_booms)
    for fell_s, _ in facts.road.driven("lowering", crossing.exit_booms):
        down, rose = entries_down.last_from(fell_s), raised.last_from(fell_s)
        waited_s = fell_s - down.start_s if down and not (rose and rose > down) else 0
        if waited_s < crossing.exit_delay_s - facts.jitter_s - 1e-6:
            text = (
                f"an exit boom fell {waited_s:.2f} s after the entry booms were down, "
                f"not {crossing.exit_delay_s:g} s"
            )
            yield Breach("exit_order", fell_s, text)
    lowering = facts.road.driven("lowering", crossing.exit_booms)
    for start_s, _ in facts.longer(lowering & _obstacle_seen(facts), REACTION_S):
        yield Breach("exit_order", start_s, "an exit boom fell while an obstacle was seen")


def protected_is_true(facts: Facts) -> Iterator[Breach]:
    signals = driver_signals_of(facts.site, facts.crossing)
    if not signals:
        return
    road, equipment = facts.road, facts.equipment
    protected = any_of(facts.history.when(each.name, "protected") for each in signals)
    untrue = [
        ("the road was open", ~road.running, 0.0),
        ("the station showed napaka", facts.napaka & equipment.all_heard, REACTION_S),
    ]
    for name, warned in road.warned_by.items():
        provable = all_of(equipment.can_see(f"lamp.{name}.{side}") for side in ("left", "right"))
        untrue.append((f"{name} was dark", ~warned & provable, TELLING_S))
    for name in facts.crossing.booms:
        broken = equipment.when("boom_broken", name) & equipment.can_see(f"boom.{name}.intact")
        untrue.append((f"{name} was broken", broken, REACTION_S))
    for what, spans, allowed_s in untrue:
        for start_s, _ in facts.longer(protected & spans, max(allowed_s, RIDE_THROUGH_S)):
            text = f"a driver's signal showed protected while {what}"
            yield Breach("protected_is_true", start_s, text)


def preempt_called(facts: Facts) -> Iterator[Breach]:
    if not facts.crossing.preempt:
        return
    called, road = facts.history.when("preempt"), facts.road
    held = facts.equipment.during(*facts.equipment.named("boom_stuck", "crank"))
    closed = road.any_boom("lowering", "down") & ~held
    for start_s, _ in facts.longer(closed & ~road.any_boom("raising") & ~called, REACTION_S):
        yield Breach("preempt_called", start_s, "the road was closed, and the junction not called")
    for way in facts.trains.ways:
        struck = (
            each.time_s
            for each in way.sightings
            if each.first and (way.direction, each.detector.name) in facts.layout.strike_ins
            if facts.shows(way, each)
        )
        by_s = next(struck, math.inf) + REACTION_S + facts.jitter_s
        if by_s < min(facts.history.end_s, way.until_s) and not called.touches(by_s - 1, by_s):
            text = f"train {way.number} struck in, and the junction was not called"
            yield Breach("preempt_called", by_s, text)


def obstacle_heeded(facts: Facts) -> Iterator[Breach]:
    if not facts.crossing.obstacle_detector:
        return
    secured = facts.history.when("secured")
    for start_s, _ in facts.longer(secured & _obstacle_seen(facts), TELLING_S):
        yield Breach("secured_is_true", start_s, "secured was shown while an obstacle was seen")


def _obstacle_seen(facts: Facts) -> Spans:
    """The detector cannot tell one from a train."""
    seen = facts.equipment.when("obstacle") & facts.equipment.can_see("no_obstacle")
    axles = any_of(facts.history.when(f"axles.{name}") for name in facts.crossing.passage.points)
    return seen & ~(axles | facts.road.occupied).moved(0, TELLING_S)


RULES = (least_open, exit_order, obstacle_heeded, protected_is_true, preempt_called)
