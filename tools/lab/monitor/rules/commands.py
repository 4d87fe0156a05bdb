"""A command's answer is true, and a reset does not contradict the evidence (guarantees 4 and 6)."""

from collections.abc import Iterator

from npr.tools.lab.monitor.breach import Breach
from npr.tools.lab.monitor.facts import Facts
from npr.tools.lab.monitor.history import Span, Spans, all_of, any_of
from npr.tools.lab.monitor.layout import Detector
from npr.tools.lab.monitor.limits import (
    FLASH_GAP_S,
    REACTION_S,
    RESET_QUIET_S,
    TELLING_S,
    VERDICT_S,
)

_IN_FLIGHT_S = 0.5  # what changes this soon before a verdict may have crossed with the command


def closings_hold(facts: Facts) -> Iterator[Breach]:
    key = facts.history.when("key_close") & facts.equipment.can_see("key_normal")
    closings = {
        "close": facts.orders.close.binding,
        "close_for_train": facts.orders.for_train.binding & ~_way_out(facts),
        "local_close": key.moved(REACTION_S, 0),
    }
    for name, binding in closings.items():
        for start_s, end_s in facts.longer(binding & ~facts.road.running, FLASH_GAP_S):
            yield Breach("order_holds", start_s, f"no warning ran under an accepted {name}", end_s)


def _way_out(facts: Facts) -> Spans:
    """Failed detection can never end a `close_for_train`, so an opening may, with no train near."""
    detectors = (*facts.layout.points.values(), *facts.layout.sections.values())
    failed = ~all_of(map(facts.equipment.works, detectors))
    openings = facts.orders.modes["emergency_open"].possible
    near = facts.history.when("train_near")
    return Spans(span for span in openings if failed.at(span.start_s) and not near.touches(*span))


def modes_hold(facts: Facts) -> Iterator[Breach]:
    heard = facts.equipment.all_heard
    for mode, order in facts.orders.modes.items():
        on, off = facts.history.when(mode), facts.history.when(mode, False)
        for start_s, _ in facts.longer(order.binding & off & heard, TELLING_S):
            yield Breach("order_holds", start_s, f"an accepted {mode} was not in force")
        for start_s, _ in facts.longer(on & ~order.possible & heard, TELLING_S):
            yield Breach("only_as_ordered", start_s, f"{mode} was in force, and not ordered")


def refused_reset_is_void(facts: Facts) -> Iterator[Breach]:
    """A reset shows by the caution that it leaves, unless an axle or a fault gave cause for it."""
    history = facts.history
    causes_s = [t for name in ("movement", "fault") for t, _ in history.series(name)]
    causes_s += history.accepted("reset", "test_plate")
    explained = Spans(Span(t - VERDICT_S, t + 2 * VERDICT_S) for t in causes_s)
    explained |= facts.equipment.during(*facts.equipment.named("lamp_out"))
    refused = Spans(
        Span(time_s - VERDICT_S, time_s + REACTION_S)
        for time_s, verdict in history.series("command")
        if (verdict["do"], verdict["result"]) == ("reset", "refused")
    )
    for start_s, _ in history.when("cautious"):
        if refused.at(start_s) and not explained.at(start_s):
            yield Breach("only_as_ordered", start_s, "a refused reset acted")


def reset_fits_evidence(facts: Facts) -> Iterator[Breach]:
    if not facts.orders.resets_s:
        return
    unheld = {name: shows_unheld(facts, each) for name, each in facts.layout.sections.items()}
    changes = sorted(_changes(facts))
    for reset_s in facts.orders.resets_s:
        decided_s = reset_s - _IN_FLIGHT_S - facts.jitter_s
        against = [
            f"while {name} showed a vehicle that no signal held"
            for name, spans in unheld.items()
            if spans.covers(decided_s, reset_s)
        ]
        against += [
            f"{reset_s - time_s:.1f} s after {what}"
            for time_s, what in reversed(changes)
            if reset_s - RESET_QUIET_S + _IN_FLIGHT_S + facts.jitter_s < time_s <= decided_s
        ]
        if against:
            yield Breach("reset_evidence", reset_s, f"a reset was accepted {against[0]}")


def shows_unheld(facts: Facts, section: Detector) -> Spans:
    history, layout = facts.history, facts.layout
    direction = layout.way_to_road(section)
    held = all_of(
        any_of(
            history.when(f"signal.{signal.name}", "stop")
            for signal in layout.signals_ahead(section, direction, track)
        )
        for track in section.tracks or (None,)
    )
    return history.when(f"section.{section.name}", "occupied") & ~held


def _changes(facts: Facts) -> Iterator[tuple[float, str]]:
    history, live = facts.history, facts.equipment.any_live
    for section in facts.site.reported_sections + facts.site.sections_of(facts.crossing):
        axles = any_of(history.when(f"axles.{point}") for point in section.points)
        for time_s, _ in history.series(f"section.{section.name}")[1:]:
            # A counted section also changes with a reset, or with the channels that are heard.
            if not section.points or (axles & live).touches(time_s - _IN_FLIGHT_S, time_s):
                yield time_s, f"{section.name} changed"
    for signal in facts.layout.signals:
        for _, end_s in history.when(f"signal.{signal.name}", "proceed"):
            yield end_s, f"{signal.name} was put back"


RULES = (closings_hold, modes_hold, refused_reset_is_void, reset_fits_evidence)
