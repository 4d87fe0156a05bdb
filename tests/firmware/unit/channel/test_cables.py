"""A channel at the cables of an outside interlocking: its demand, its timer, and the answers."""

import pytest
from support.lone_channel import LoneChannel

from npr.firmware.link.messages import DISPUTED, EMERGENCY_OPEN, EXCLUSION, FAULT, INTERLOCKING

HOLD_MS = 5000
CABLES = [
    {"direction": "up", "hold_ms": HOLD_MS, "routes": [1, 2]},
    {"direction": "down", "hold_ms": HOLD_MS, "routes": [5]},
]
DOWN = 2


def channel(**keys):
    keys = {"cables": CABLES, "order": {"route": 5, "route_serial": 1}} | keys
    return LoneChannel("kolobrzeg external", **keys).wait(2500)


def demand(unit, *, runs_out_ms):
    unit.force({"no_demand.down": 0}).wait(runs_out_ms).force({"timing.down": 0}).wait(3000)
    return unit.force({"no_demand.down": None, "timing.down": None}).wait(100)


def failed_cables(unit):
    return unit.faults.get("demand_cable", 0)


def test_a_demand_starts_the_warning_and_is_confirmed_once_the_lamps_are_proved():
    unit = channel()
    assert unit.lit == {"hold", "healthy"}
    unit.force({"no_demand.down": 0}).wait(1200)
    assert (unit.phase, unit.report.demands) == ("pre_warning", INTERLOCKING)
    assert "confirmed" not in unit.lit
    assert {"confirmed", "healthy"} <= unit.wait(100).lit
    assert "confirmed" not in unit.force({"no_demand.down": None}).wait(800).lit


def test_a_dark_road_signal_is_never_confirmed():
    unit = channel().force({"lamp.S1.left": 0, "lamp.S1.right": 0, "no_demand.down": 0})
    assert not {"confirmed", "healthy"} & unit.wait(1500).lit


def test_napaka_anywhere_takes_its_health_away():
    assert "healthy" not in channel().station_says(napaka=1).lit
    assert "healthy" not in channel().force({"boom.N1.intact": 0}).lit


def test_a_crossing_without_cables_drives_neither_answer():
    unit = LoneChannel("kolobrzeg").command("close").wait(1500)
    assert not {"confirmed", "healthy"} & unit.outputs.keys()


@pytest.mark.parametrize(
    ("runs_out_ms", "failed"),
    [(HOLD_MS - 2100, DOWN), (HOLD_MS - 1900, 0), (HOLD_MS + 1900, 0), (HOLD_MS + 2100, DOWN)],
)
def test_the_timer_must_run_out_on_time(runs_out_ms, failed):
    assert failed_cables(demand(channel(), runs_out_ms=runs_out_ms)) == failed


def test_a_timer_that_runs_out_with_no_demand_shows_a_welded_relay():
    unit = channel().force({"timing.down": 0}).wait(1100)
    assert (failed_cables(unit), unit.phase, unit.duty) == (DOWN, "open", "working")


def test_a_failure_stands_through_a_reset_until_a_timer_runs_out_on_time():
    unit = demand(channel(), runs_out_ms=100).station_says(route=0).wait(31_000).command("reset")
    assert (unit.report.command_refusal, failed_cables(unit)) == (0, DOWN)
    unit.station_says(route=5)
    assert failed_cables(demand(unit, runs_out_ms=HOLD_MS + 1500)) == DOWN
    assert failed_cables(demand(unit, runs_out_ms=HOLD_MS)) == 0


def test_a_demand_that_began_before_the_channel_did_is_not_timed():
    unit = channel(forced={"no_demand.down": 0, "timing.down": 0}, alone=True)
    assert (unit.phase != "open", failed_cables(unit.wait(3000))) == (True, 0)


def test_a_demand_for_no_route_closes_the_road_and_shows_for_as_long_as_it_lasts():
    unit = channel().force({"no_demand.up": 0})
    assert unit.around(2000, failed_cables) == (0, 1)
    assert unit.phase != "open"
    assert failed_cables(unit.force({"no_demand.up": None})) == 0


@pytest.mark.parametrize(
    ("forced", "latches", "reason"), [({"no_demand.up": 0}, 0, INTERLOCKING), ({}, DISPUTED, FAULT)]
)
def test_only_an_emergency_opening_sets_a_demand_or_a_dispute_aside(forced, latches, reason):
    unit = channel(order={}).station_says(latches_on=EXCLUSION).force(forced)
    assert unit.station_says(latches_on=EXCLUSION | latches).report.demands == reason
    unit.wait(4000).command("emergency_open")
    assert (unit.report.latches & EMERGENCY_OPEN, unit.report.demands) == (EMERGENCY_OPEN, 0)
