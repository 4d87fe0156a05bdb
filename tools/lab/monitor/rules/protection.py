"""The road's protection: lights and booms, in their order and in time."""

from collections.abc import Iterator

from npr.tools.lab.monitor.breach import Breach, cranked_item
from npr.tools.lab.monitor.facts import Facts
from npr.tools.lab.monitor.history import Spans, any_of
from npr.tools.lab.monitor.limits import FLASH_GAP_S


def warning_time(facts: Facts) -> Iterator[Breach]:
    road, needed_s = facts.road, facts.crossing.secured_s
    for passage in road.passages:
        text = f"a train came after {passage.warning_s:.2f} s of warning, not {needed_s:g} s"
        for name, warned in road.warned_by.items():
            span = warned.at(passage.arrived_s)
            if not span or passage.arrived_s - span.start_s < road.least_warning_s:
                from_s = span.start_s if span else passage.arrived_s
                yield Breach("warning_time", passage.arrived_s, text, from_s, name)


def closed_under_train(facts: Facts) -> Iterator[Breach]:
    road, history = facts.road, facts.history
    for name, warned in road.warned_by.items():
        for start_s, end_s in history.lasting(road.occupied & ~warned, 0):
            # The last flash of a signal with one red out may have ended a gap before the run did.
            if start_s < history.end_s - FLASH_GAP_S:
                text = "a road signal was dark under a train"
                yield Breach("reds_under_train", start_s, text, end_s, name)
    for name, barred in road.barred_by.items():
        for start_s, end_s in road.occupied & ~barred:
            broken = facts.equipment.when("boom_broken", name).at(start_s)
            text = f"a boom was {'broken' if broken else 'not down'} under a train"
            yield Breach("booms_down", start_s, text, end_s, name)


def pre_warning(facts: Facts) -> Iterator[Breach]:
    road = facts.road
    # A jammed boom rises when it is freed, which is not the controller's doing.
    freed_s = [fault.span.end_s for fault in facts.equipment.named("boom_stuck", "crank")]
    raising = Spans(span for span in road.driven("raising") if span.start_s not in freed_s)
    yield from _early_falls(facts, road.driven("lowering"), raising)
    # Each hand is judged apart, so that it can neither hide nor spoil what the controller does.
    for name in facts.crossing.booms:
        falling, rising = road.cranked(name, "lowering"), road.cranked(name, "raising")
        for breach in _early_falls(facts, falling, rising | raising):
            yield breach._replace(item=cranked_item(name))


def _early_falls(facts: Facts, lowering: Spans, raising: Spans) -> Iterator[Breach]:
    needed_s = facts.crossing.pre_warning_s
    for fell_s, _ in lowering:
        # Booms that have begun to rise invite the traffic on, so the count starts again.
        rose = raising.last_from(fell_s)
        for name, warned in facts.road.warned_by.items():
            span = warned.at(fell_s)
            from_s = max(span.start_s if span else fell_s, rose.start_s if rose else 0)
            if fell_s - from_s < needed_s - facts.jitter_s - 1e-6:
                text = (
                    f"a boom fell after {fell_s - from_s:.2f} s of pre-warning, not {needed_s:g} s"
                )
                yield Breach("pre_warning", fell_s, text, from_s, name)


def release_delay(facts: Facts) -> Iterator[Breach]:
    points, needed_s = facts.crossing.passage.points, facts.crossing.release_delay_s
    axles = any_of(facts.history.when(f"axles.{name}") for name in points)
    rises: dict[str | None, Spans] = {None: facts.road.driven("raising")}
    for name in facts.crossing.booms:
        rises[cranked_item(name)] = facts.road.cranked(name, "raising")
    for item, raising in rises.items():
        for rose_s, _ in raising:
            last = axles.last_from(rose_s)
            if last and rose_s - last.end_s < needed_s - facts.jitter_s - 0.01:
                waited_s = max(0, rose_s - last.end_s)
                text = f"a boom rose {waited_s:.2f} s after the last axle, not {needed_s:g} s"
                yield Breach("release_delay", rose_s, text, rose_s, item)


def lights(facts: Facts) -> Iterator[Breach]:
    road = facts.road
    not_up = road.any_boom("lowering", "down", "raising", "halted")
    for start_s, end_s in facts.longer(not_up & ~road.any_red, FLASH_GAP_S):
        text = "a boom was not upright, and no red was lit"
        yield Breach("reds_with_booms", start_s, text, end_s)
    for start_s, end_s in facts.longer(facts.history.when("white") & road.red_lit, 0.02):
        yield Breach("white_with_red", start_s, "the white light showed with a red", end_s)


RULES = (warning_time, closed_under_train, pre_warning, release_delay, lights)
