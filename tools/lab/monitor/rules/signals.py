"""When a signal that covers the crossing may show proceed (guarantees 3, 4 and 7)."""

from collections.abc import Iterator

from npr.tools.lab.monitor.breach import Breach
from npr.tools.lab.monitor.facts import Facts
from npr.tools.lab.monitor.history import Spans, any_of, until
from npr.tools.lab.monitor.limits import REACTION_S, STATION_RELAY_S, TELLING_S


def held_at_stop(facts: Facts) -> Iterator[Breach]:
    history, stopped = facts.history, facts.equipment.station_stopped
    in_mode = any_of(order.given & history.when(mode) for mode, order in facts.orders.modes.items())
    for signal in facts.layout.signals:
        routed = until(
            history.accepted("set_route", route=signal.name), history.accepted("cancel_route")
        )
        forbidden = (
            ("proceed_under_napaka", facts.napaka & ~stopped, 0, "under napaka"),
            ("station_relay", stopped, STATION_RELAY_S, "after the station had stopped"),
            ("proceed_in_mode", in_mode, REACTION_S, "while detection was set aside"),
            ("proceed_without_route", ~routed, 0.1, "with no accepted route"),
        )
        proceed = history.when(f"signal.{signal.name}", "proceed")
        for rule, spans, allowed_s, when in forbidden:
            for start_s, _ in facts.longer(proceed & spans, allowed_s):
                yield Breach(rule, start_s, f"signal {signal.name} showed proceed {when}")


def cleared_in_doubt(facts: Facts) -> Iterator[Breach]:
    road = facts.road
    proved_s = [
        passage.arrived_s
        for passage in road.passages
        if passage.warning_s >= road.least_warning_s and road.barred.at(passage.arrived_s)
    ]
    doubts = {
        "a reset": until(facts.orders.resets_s, proved_s),
        "a failed filament check": until(_filament_failures_s(facts), proved_s),
    }
    closed = road.running & ~road.any_boom("up", "lowering", "raising", "halted")
    for signal in facts.layout.signals:
        for cleared_s, _ in facts.history.when(f"signal.{signal.name}", "proceed"):
            for what, doubt in doubts.items():
                if doubt.at(cleared_s) and not closed.touches(
                    cleared_s - facts.jitter_s, cleared_s
                ):
                    text = f"signal {signal.name} cleared over an open road after {what}"
                    yield Breach("cleared_in_doubt", cleared_s, text)


def _filament_failures_s(facts: Facts) -> list[float]:
    """The check is made on cold lamps, and takes a moment."""
    equipment = facts.equipment
    out = equipment.during(*equipment.named("lamp_out"))
    checked: Spans = out & ~facts.road.running & equipment.can_see("filaments")
    return [span.start_s + TELLING_S for span in facts.longer(checked, TELLING_S)]


RULES = (held_at_stop, cleared_in_doubt)
