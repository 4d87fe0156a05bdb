"""Faults that take the protection itself away: booms, lamps, power, both channels, a line."""

from collections.abc import Iterator

from npr.tools.lab.monitor.breach import Breach, cranked_item
from npr.tools.lab.monitor.equipment import CHANNELS, OF_LINES, STATION_STOPPED, STOPPED, Fault
from npr.tools.lab.monitor.excuses.cause import Cause, names_of, only_late, part_of
from npr.tools.lab.monitor.facts import Facts
from npr.tools.lab.monitor.history import Span, Spans, all_of, any_of
from npr.tools.lab.monitor.limits import (
    LINE_TIME_OUT_S,
    REACTION_S,
    RIDE_THROUGH_S,
    TELLING_S,
    UNMEASURABLE_S,
)

_DARK = (
    "warning_time", "reds_under_train", "reds_with_booms", "pre_warning", "order_holds",
    "uninvited_warned",
)  # fmt: skip
_OF_THE_SUPPLY = ("power_lost", "mains_lost", "rectifier_failed")


def boom(facts: Facts, breach: Breach) -> Iterator[Cause]:
    if breach.rule != "booms_down":
        return
    # Once it is freed, it still has to fall.
    falling_s = facts.crossing.lowering_s + RIDE_THROUGH_S + facts.jitter_s
    faults = facts.equipment.named("boom_stuck", "crank", "boom_broken")
    faults = [fault for fault in faults if fault.target == breach.item]
    hindered = facts.equipment.during(*faults)
    hindered |= hindered.moved(0, falling_s) & facts.history.when(f"boom.{breach.item}", "lowering")
    if hindered.covers(breach.time_s, min(breach.until_s, facts.history.end_s)):
        for fault in faults:
            if fault.span.start_s <= breach.time_s <= fault.span.end_s + falling_s:
                yield Cause(str(fault), (part_of(fault),), breach.time_s)


def exit_held_up(facts: Facts, breach: Breach) -> Iterator[Cause]:
    """An exit boom waits for the entry booms, and for an obstacle to go."""
    crossing, equipment = facts.crossing, facts.equipment
    if breach.rule != "booms_down" or breach.item not in crossing.exit_booms:
        return
    falling_s = crossing.lowering_s + REACTION_S + facts.jitter_s
    after_s = dict.fromkeys(equipment.obstacles(), falling_s)
    for fault in equipment.named("boom_stuck", "crank"):
        if fault.target in crossing.entry_booms:
            after_s[fault] = falling_s + crossing.exits_later_s
    hindered = {fault: Spans([fault.span]).moved(0, late_s) for fault, late_s in after_s.items()}
    if any_of(hindered.values()).covers(breach.time_s, min(breach.until_s, facts.history.end_s)):
        for fault, spans in hindered.items():
            if spans.at(breach.time_s):
                yield Cause(str(fault), (part_of(fault),), breach.time_s)


def hand(facts: Facts, breach: Breach) -> Iterator[Cause]:
    for fault in _during(facts.equipment.named("crank"), breach.time_s, breach.time_s):
        if breach.item == cranked_item(fault.target or ""):
            yield Cause(f"{fault.target} was cranked by hand", (part_of(fault),), breach.time_s)


def both_reds(facts: Facts, breach: Breach) -> Iterator[Cause]:
    if breach.rule not in _DARK:
        return
    signals = [breach.item] if breach.item else facts.crossing.road_signals
    lamps = [f"{name}.{side}" for name in signals for side in ("left", "right")]
    for span in all_of(facts.equipment.when("lamp_out", lamp) for lamp in lamps):
        if _darkened(facts, breach, span):
            faults = [each for lamp in lamps for each in facts.equipment.of("lamp_out", lamp)]
            faults = _during(faults, _window_s(facts, span), span.start_s)
            yield Cause(names_of(*faults), (part_of(*faults),), breach.time_s)


def no_power(facts: Facts, breach: Breach) -> Iterator[Cause]:
    for span in facts.equipment.unpowered:
        dropped = breach.rule == "exit_order" and 0 <= breach.time_s - span.start_s <= REACTION_S
        if dropped or _darkened(facts, breach, span) or _delayed_booms(facts, breach, span):
            faults = _during(
                facts.equipment.named(*_OF_THE_SUPPLY), _window_s(facts, span), span.start_s
            )
            yield Cause("no power", (part_of(*faults),), breach.time_s)


def both_channels(facts: Facts, breach: Breach) -> Iterator[Cause]:
    """The booms fall at once. With a watchdog relay welded, the outputs stay as they were."""
    equipment, time_s = facts.equipment, breach.time_s
    welds = [each for name in CHANNELS for each in equipment.of("output_stuck_on", f"{name}.alive")]
    for span in all_of(_lost(facts, name) for name in CHANNELS):
        falls = span.start_s <= time_s <= min(span.end_s, span.start_s + TELLING_S) + RIDE_THROUGH_S
        fell = breach.rule in ("pre_warning", "exit_order") and falls
        frozen = _darkened(facts, breach, span) or _delayed_booms(facts, breach, span)
        welded = [] if fell or not frozen else _during(welds, *span)
        # One may have been in its relay proof at first, and failed before it could come back.
        lost_s = max(span.start_s, min(time_s, span.start_s + RIDE_THROUGH_S))
        losses = [_why_lost(facts, name, lost_s) for name in CHANNELS]
        if (fell or welded) and all(losses):
            groups = [*losses, welded] if welded else losses
            text = names_of(*(group[-1] for group in groups))
            yield Cause(text, tuple(part_of(*group) for group in groups), time_s)
        elif fell and facts.jitter_s:  # in real time, a process can be killed from outside
            yield Cause("both channels were lost", (), time_s)


def time_out(facts: Facts, breach: Breach) -> Iterator[Cause]:
    if breach.rule != "warning_time":
        return
    warned_s = breach.until_s
    short_s = facts.road.least_warning_s - (breach.time_s - warned_s)
    faults = [
        fault
        for fault in _during(facts.equipment.faults, warned_s - REACTION_S, warned_s)
        if fault.channel or fault.name in (*OF_LINES, *STATION_STOPPED)
    ]
    if faults and short_s <= LINE_TIME_OUT_S:
        way = facts.trains.last_arrived(breach.time_s)
        shows_s = facts.first_axle_s(way) if way else breach.time_s
        told_s = shows_s if short_s > UNMEASURABLE_S else None
        yield Cause(names_of(*faults), (part_of(*faults),), told_s)


def _during(faults: list[Fault], from_s: float, to_s: float) -> list[Fault]:
    return [each for each in faults if each.span.start_s <= to_s and from_s <= each.span.end_s]


def _window_s(facts: Facts, dark: Span) -> float:
    """An earlier outage since then would have cut the same warning short."""
    return dark.start_s - facts.crossing.secured_s


def _darkened(facts: Facts, breach: Breach, dark: Span) -> bool:
    """The lights that the breach lacked were missing in that time, and came back with its end."""
    if breach.rule not in _DARK or dark.start_s > breach.time_s + REACTION_S:
        return False
    return min(breach.until_s, facts.history.end_s) <= dark.end_s + REACTION_S + facts.jitter_s


def _delayed_booms(facts: Facts, breach: Breach, lost: Span) -> bool:
    started = breach.rule == "booms_down" and lost.start_s <= breach.time_s
    return started and only_late(facts, breach, lost.end_s)


def _lost(facts: Facts, channel: str) -> Spans:
    """While it cannot hold the booms up."""
    equipment = facts.equipment
    dropped = facts.history.when(f"alive.{channel}", False)
    return (
        dropped | equipment.stopped[channel] | equipment.when("output_stuck_off", f"{channel}.hold")
    )


def _why_lost(facts: Facts, channel: str, time_s: float) -> list[Fault]:
    """Its own faults until then, with one that stops it outright last."""
    faults = [each for each in facts.equipment.faults if each.channel == channel]
    faults = [each for each in faults if each.span.start_s <= time_s]
    return sorted(faults, key=lambda each: (each.span.end_s >= time_s, each.name in STOPPED))


EXCUSES = (boom, exit_held_up, hand, both_reds, no_power, both_channels, time_out)
