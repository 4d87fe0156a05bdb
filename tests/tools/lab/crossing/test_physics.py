"""The simulated crossing against figures worked by hand."""

import pytest
from pytest import approx
from support.plays import fault, play, route, scenario_of, site_named, stop, train

from npr.tools.lab.crossing.booms import Boom
from npr.tools.lab.crossing.line import Line
from npr.tools.lab.crossing.schedule import Schedule
from npr.tools.lab.crossing.watchdog import WatchdogRelay
from npr.tools.lab.sim.simulator import Simulator


def test_a_train_brakes_as_late_as_it_can_to_halt_10_m_before_a_signal():
    (path,) = play("grosuplje", 80, train(0, 130.4, "up")).outcome.runs
    # 625 m of braking from 25 m/s take 50 s, after 320 m at full speed.
    assert [point[:2] for point in path[1:3]] == [approx((12.8, 130.72)), approx((62.8, 131.345))]


def test_it_accelerates_at_half_a_metre_a_second_squared():
    run = play("grosuplje", 30, train(0, 130.51, "up", standing=True))
    assert run.times("axles.VM1") == approx([20], abs=0.001)


def test_an_ordered_stop_is_made_even_if_it_is_too_near():
    (path,) = play("grosuplje", 60, train(0, 130.4, "up", stops=[stop(130.5, 100)])).outcome.runs
    assert path[1][:2] == approx((8, 130.5))


def test_a_train_that_reverses_on_a_sensor_leaves_it_the_way_it_came():
    rocking = train(0, 130.6, "up", 10, stops=[stop(130.61, 3, reverse=True)])
    assert play("grosuplje", 30, rocking).values("section.T1") == ["clear", "occupied", "clear"]


def test_axles_are_counted_at_160_km_h_on_both_kinds_of_point():
    fast = train(1, 130.5, "up", 160, length_m=400, axles=200)
    run = play("grosuplje", 40, route(0, "A1"), fast, safe=False)
    assert run.values("section.T1") == ["clear", "occupied", "clear"]
    assert run.codes == {"short_warning", "boom_up"}  # it is too fast for the site, and no more


@pytest.mark.parametrize(("name", "left"), [("extra_axle", 17), ("missed_axle", 15)])
def test_a_miscount_is_one_axle_of_the_next_train_only(name, left):
    site = site_named("grosuplje")
    simulator = Simulator(site)
    parts = [fault(0, name, "VM1.B"), train(1, 130.6, "up"), train(9, 130.6, "up")]
    simulator.stage.book(scenario_of(site, 20, parts))
    simulator.run_for(20)
    a, b = simulator.station.crossings[0].channels
    assert (a.sections[0] & 0xFF, b.sections[0] & 0xFF) == (32, 16 + left)


def test_a_boom_turns_back_from_where_it_is_and_a_jammed_one_halts():
    schedule, seen = Schedule(), []
    boom = Boom(schedule, 10, 7, lambda: seen.append((schedule.now_us / 1e6, boom.state)))
    for at_s, held, free in [(0, False, True), (5, False, False), (6, True, True)]:
        schedule.run_until(at_s * 1_000_000)
        boom.drive(held=held, free=free)
    schedule.run_until(20_000_000)
    assert seen == [(0, "lowering"), (5, "halted"), (6, "raising"), (9.5, "up")]


def test_a_watchdog_relay_needs_two_edges_and_drops_300_ms_after_the_last():
    schedule, seen = Schedule(), []
    relay = WatchdogRelay(
        schedule, 300_000, lambda: seen.append((schedule.now_us // 1000, relay.up))
    )
    for at_ms in (0, 400, 500, 799):
        schedule.at(at_ms * 1000, relay.edge)
    schedule.run_until(2_000_000)
    assert seen == [(500, True), (1099, False)]


def test_bytes_take_their_time_on_a_line_and_queue_behind_each_other():
    schedule, seen = Schedule(), []
    line = Line(schedule, 19_200, "seed")
    line.deliver = lambda _: seen.append(schedule.now_us)
    line.transmit(bytes(192))
    line.transmit(bytes(96))
    schedule.run_until(1_000_000)
    assert seen == approx([100_000, 150_000], abs=2)
