"""A second train, too close behind the first to stop at the signal that goes back between them."""

import pytest
from pytest import approx
from support.plays import do, fault, play, reset, route, stop, train

UNDER_WAY = "a train may still be on its way to the road"


def test_no_opening_ahead_of_one_that_overran_slowly():
    trains = train(1, 132.9, "down"), train(1, 133.52, "down")
    run = play("grosuplje", 110, route(0, "11"), *trains, do(108, "emergency_open"))
    assert run.answers[-1] == UNDER_WAY


@pytest.mark.parametrize(
    ("other", "warned"),
    [(train(1, 31.25, "up", stops=[stop(32.1, 40)]), 4), (do(60, "test_plate", point="PB4"), 2)],
    ids=["a second train", "a test plate"],
)
def test_a_crossing_rests_only_behind_every_train_that_overran(other, warned):
    parts = route(0, "L1"), train(1, 31.55, "up"), do(5, "traffic_rest")
    passages = play("bolehost", 300 if warned > 2 else 135, *parts, other).verdict.passages
    assert [passage.warning_s > 44 for passage in passages] == [True] * warned


def test_it_is_looked_for_at_its_own_signal_though_another_is_watched():
    cancelled = train(0, 42.59, "up", track=2, standing=True, stops=[stop(42.591, 1000)])
    orders = route(1, "J"), do(35, "cancel_route"), route(36, "H")
    trains = [train(37, km, "up", track=1) for km in (41.6, 40.98)]
    assert len(play("kolobrzeg", 175, cancelled, *orders, *trains).verdict.passages) == 2


def test_it_is_remembered_through_the_restart_of_each_unit_in_turn():
    trains = [train(1, km, "down", 36, length_m=10, axles=4) for km in (1.16, 1.258)]
    restarts = [fault(at_s, "channel_dead", name, for_s=1) for at_s, name in ((14, "A"), (26, "B"))]
    run = play(
        "tabletop", 45, route(0, "11"), *trains, *restarts, fault(28, "station_dead", for_s=10)
    )
    assert len(run.verdict.passages) == 2


def test_a_count_that_one_train_left_negative_does_not_hide_the_next_from_a_reset():
    trains = train(0, 32.1, "up"), train(130, 32.2, "up", 40)
    run = play("bolehost", 194, fault(0, "sensor_dead", "PB1", for_s=30), *trains, reset(192))
    assert run.answers == [UNDER_WAY]


def test_it_is_not_taken_for_an_arrival_that_no_section_showed():
    arrivals = [fault(0, "section_stuck_clear", "K9", for_s=200)]
    for at_s, track in ((0, "1"), (100, "2")):
        stands = [stop(132.9, 900)]
        arrivals += route(at_s, "A1"), train(at_s + 1, 130.56, "up", track=track, stops=stands)
    short = {"track": "3", "length_m": 50, "axles": 4}
    leaving = train(211, 132.9, "down", **short), train(234, 132.45, "down", 55, **short)
    run = play("grosuplje", 315, *arrivals, route(210, "31"), *leaving)
    assert run.verdict.passages[3].warning_s > 32


def test_an_arrival_soon_after_a_departure_is_not_taken_for_one():
    departure = route(0, "21"), train(1, 132.4, "down", track="2")
    run = play("grosuplje", 155, *departure, route(85, "A1"), train(86, 130.56, "up", track="2"))
    assert (run.values("status"), run.final("warning")) == (["ok"], False)


def test_a_train_that_overruns_just_after_an_arrival_has_crossed_is_not_taken_for_it():
    overrunning = train(1, 132.95, "down", track="2", stops=[stop(132.2, 60)])
    arrival = route(8.5, "A1"), train(8.5, 130.58, "up", track="1")
    run = play("grosuplje", 180, route(0, "21"), overrunning, do(8, "cancel_route"), *arrival)
    assert run.verdict.passages[1].warning_s > 32


def test_the_guard_takes_a_late_arrival_in_a_watched_section_for_what_it_is():
    arrival = route(0, "A1"), train(1, 130.56, "up", track="1", stops=[stop(131.9, 70)])
    run = play("grosuplje", 200, *arrival, route(70, "11"), do(75, "cancel_route"))
    assert run.values("status") == ["ok"]


def heedless(at_s, front_km, direction):
    return train(at_s, front_km, direction, length_m=30, axles=2, obeys_signals=False)


def test_a_train_that_comes_under_the_tail_of_a_crossing_one_is_uninvited():
    first = train(1.1, 44.51, "down", length_m=30, axles=2)
    parts = route(0.8, "M"), first, heedless(25.403, 44.5, "down"), do(27.558, "cancel_route")
    run = play("kolobrzeg", 77, *parts)
    assert run.times("status", "napaka") == approx([73.5], abs=0.2)


def test_a_section_that_a_crossing_train_cannot_have_reached_shows_another():
    halting = train(1.1, 44.51, "down", length_m=30, axles=2, stops=[stop(43.175, 30)])
    run = play("kolobrzeg", 86, route(0.8, "M"), halting, heedless(82.1, 42.595, "up"))
    assert run.times("status", "napaka") == approx([82.4], abs=0.2)


@pytest.mark.parametrize(("km", "shown_s"), [(43.03, 107.6), (42.75, 120.5)])
def test_a_train_that_turns_back_does_not_take_the_route_of_one_that_waits(km, shown_s):
    turning = train(1.1, 44.51, "down", length_m=30, axles=2, stops=[stop(km, 2, reverse=True)])
    waiting = train(67.3, 41.96, "up", length_m=30, axles=2)
    run = play("kolobrzeg", shown_s + 4, route(0.8, "M"), turning, route(67, "H"), waiting)
    assert run.times("status", "napaka") == approx([shown_s], abs=0.2)
