"""Approach sections, annulment, the white light and the suspensions, at Bolehošť."""

from itertools import pairwise

import pytest
from pytest import approx
from support.plays import do, fault, play, reset, route, stop, train

FIRST, SECOND = "P5082", "P5083"
UP, DOWN = train(1, 32.2, "up"), train(1, 35.68, "down")


@pytest.mark.parametrize(
    ("running", "crossing", "strike_in", "beyond"),
    [(UP, FIRST, "PB1", "PB3"), (UP, SECOND, "PB2", "PB5"),
     (DOWN, SECOND, "PB6", "PB4"), (DOWN, FIRST, "PB5", "PB2")],
)  # fmt: skip
def test_the_warning_runs_from_the_approach_until_the_last_axle_is_beyond_the_road(
    running, crossing, strike_in, beyond
):
    run = play("bolehost", 150, running, crossing=crossing)
    ((start_s, end_s),) = run.reds
    assert start_s == approx(run.times(f"axles.{strike_in}")[0], abs=0.05)
    raising_s = 7 if crossing == FIRST else 0
    assert end_s == approx(run.times(f"axles.{beyond}", False)[0] + raising_s, abs=0.05)
    assert run.values("status") == ["ok"]


def test_barriers_fall_after_the_clearing_time_and_bells_ring_throughout_without_them():
    run = play("bolehost", 120, UP)
    assert run.times("boom.ZA", "lowering") == approx([run.reds[0].start_s + 24.28], abs=0.02)
    assert run.rhythm("bell")[0].end_s < run.times("boom.ZB", "down")[0] + 0.05
    lights_only = run.at(SECOND)
    assert lights_only.rhythm("bell") == [approx(lights_only.reds[0], abs=0.5)]


def test_the_white_light_flashes_forty_times_a_minute_only_with_both_approaches_clear():
    run = play("bolehost", 130, train(30, 32.2, "up", length_m=20, axles=4), crossing=FIRST)
    flashes_s = [time_s for time_s in run.times("white") if 3 < time_s < 30]
    assert [b - a for a, b in pairwise(flashes_s)] == approx([1.5] * 17, abs=0.01)
    assert not run.when("white").touches(run.times("axles.PB1")[0] + 0.05, 130)
    assert play("bolehost", 112, UP).rhythm("white")[1].start_s == approx(108.2, abs=0.8)


@pytest.mark.parametrize(
    "cause",
    [fault(5, "crank", "ZA"), do(5, "traffic_rest"), do(5, "exclusion", crossing=FIRST),
     do(5, "emergency_open", crossing=FIRST),
     fault(5, "output_stuck_off", "A.white", crossing=FIRST)],
)  # fmt: skip
def test_the_white_light_is_dark_while_anything_is_in_doubt(cause):
    run = play("bolehost", 15, route(0, "L1"), cause)
    one_channel = cause[1].get("fault") == "output_stuck_off"  # it withdraws, and B lights it
    assert run.when("white").touches(8, 15) is one_channel
    assert (run.final("signal.L1") == "proceed") is one_channel


def test_a_train_that_overstays_restarts_the_warning_at_the_limit():
    standing = train(1, 32.2, "up", stops=[stop(34.0, 400)])
    run = play("bolehost", 600, standing)
    assert run.reds[1].start_s == approx(run.times("axles.PB2")[0] + 420, abs=0.05)
    assert run.times("boom.ZA", "raising")[1] == approx(run.times("axles.PB5", False)[0], abs=0.05)


def test_an_axle_towards_the_crossing_ends_annulment():
    backing = train(1, 32.2, "up", stops=[stop(34.85, 5, reverse=True)])
    run = play("bolehost", 160, backing)
    assert 0 < run.reds[1].start_s - 137 < 6
    assert run.value_at("section.T2", run.reds[1].start_s - 1) == "occupied"


def test_l1_waits_for_annulment_at_both_crossings():
    run = play("bolehost", 150, UP, route(55, "L1"))
    assert run.times("signal.L1", "proceed") == approx([run.times("axles.PB6", False)[0]], abs=0.4)


def test_traffic_rest_starts_no_warning_and_is_refused_during_one():
    run = play("bolehost", 150, do(0, "traffic_rest"), UP, safe=False)
    assert run.reds == run.at(SECOND).reds == []
    assert {excuse for _, excuse in run.excuses} == {"traffic rest"}
    assert play("bolehost", 9, DOWN, do(8, "traffic_rest")).answers == ["a warning is running"]


def test_ending_traffic_rest_warns_of_the_train_that_came_meanwhile():
    run = play("bolehost", 12, do(0, "traffic_rest"), UP, do(10, "traffic_rest", on=False))
    assert run.reds[0].start_s == approx(10, abs=0.1)


def test_exclusion_is_for_one_crossing_and_leaves_it_closable():
    parts = do(0, "exclusion", crossing=SECOND), UP, do(140, "close", crossing=SECOND)
    run = play("bolehost", 145, *parts, safe=False)
    assert len(run.reds) == 1
    assert run.at(SECOND).reds[0].start_s == approx(140, abs=0.1)


STANDING = train(1, 32.2, "up", 40, length_m=20, axles=4, stops=[stop(32.5, 400)])


@pytest.mark.parametrize("command", ["emergency_open", "local_emergency_open"])
def test_emergency_opening_ends_by_itself_and_keeps_the_counts(command):
    run = play("bolehost", 250, STANDING, do(50, command, crossing=FIRST))
    assert run.times("boom.ZA", "raising") == approx([50.05], abs=0.1)
    assert run.reds[1].start_s == approx(230.05, abs=0.1)
    assert run.values("section.T1") == ["clear", "occupied"]


@pytest.mark.parametrize(
    "end",
    [
        do(70, "emergency_open", crossing=FIRST, on=False),
        do(70, "close"),
        do(70, "close_for_train"),
        do(70, "local_close", crossing=FIRST),
        train(69, 31.875, "up", obeys_signals=False),
        train(69, 34.803, "down", length_m=10, axles=2),
    ],
)
def test_emergency_opening_ends_at_a_closing_or_a_new_detection(end):
    run = play("bolehost", 75, STANDING, do(50, "emergency_open", crossing=FIRST), end, safe=False)
    assert run.reds[1].start_s == approx(70, abs=0.1)
    assert run.final("emergency_open") is False


def test_emergency_opening_does_not_override_a_closing():
    run = play("bolehost", 60, do(1, "close"), do(40, "emergency_open", crossing=FIRST))
    assert run.final("boom.ZA") == "down"


def test_reset_is_common_and_refused_if_either_crossing_would_refuse():
    parts = (
        fault(0, "extra_axle", "PB2"),
        UP,
        reset(160),
        do(175, "reset", crossing=FIRST, reason="x"),
    )
    run = play("bolehost", 190, *parts, safe=False)
    assert run.answers == ["an axle was counted less than 30 s ago", "accepted"]
    assert [run.value_at(f"section.T{n}", 170) for n in (1, 2)] == ["clear", "occupied"]
    assert (run.final("warning"), run.at(SECOND).final("warning")) == (False, False)


def test_a_fault_of_one_crossing_leaves_the_other_ok():
    run = play("bolehost", 5, route(0, "L1"), fault(1, "power_lost", crossing=SECOND))
    assert (run.final("status"), run.at(SECOND).final("status")) == ("ok", "napaka")
    assert run.final("signal.L1") == "stop"


def test_detection_is_not_suspended_for_a_train_that_has_passed_l1():
    run = play("bolehost", 12, route(0, "L1"), train(1, 31.85, "up"), do(6, "traffic_rest"))
    assert run.answers[1] == "a train is still in route L1"


def test_a_closing_reaches_the_crossing_that_is_still_heard():
    run = play(
        "bolehost", 45, fault(0, "power_lost", crossing=SECOND), do(3, "close"), do(3, "release")
    )
    assert run.answers == ["accepted", "no working channel of P5083 is heard"]
    assert run.times("boom.ZA", "down") == approx([37.3], abs=0.1)


def test_an_emergency_key_that_sticks_in_one_channel_opens_nothing_and_is_motnja():
    stuck = fault(1, "input_stuck_on", "A.key_emergency", crossing=FIRST)
    run = play("bolehost", 6, stuck)
    assert (run.values("emergency_open"), run.final("status")) == ([False], "motnja")


def test_such_a_key_does_not_open_the_road_when_the_other_channel_dies_later():
    stuck = fault(50, "input_stuck_on", "A.key_emergency", crossing=FIRST)
    run = play("bolehost", 65, STANDING, stuck, fault(55, "channel_dead", "B", crossing=FIRST))
    assert run.final("boom.ZA") == "down"


@pytest.mark.parametrize(
    "then", [do(65, "traffic_rest", on=False), fault(65, "station_dead", for_s=1)]
)
def test_the_end_of_an_opening_stands_until_the_crossing_hears_it(then):
    cuts = [fault(50, "station_link_cut", name, crossing=FIRST, for_s=20) for name in "AB"]
    key = do(55, "local_emergency_open", crossing=FIRST)
    ended = do(60, "emergency_open", crossing=FIRST, on=False)
    assert play("bolehost", 72, STANDING, *cuts, key, ended, then).reds[1].start_s < 71


def test_a_relay_proof_is_no_death_to_a_channel_that_was_cut_off():
    halting = train(0, 32.15, "up", 60, track="1", stops=[stop(33.0, 90)])
    cut = {"crossing": FIRST, "for_s": 30}
    cuts = fault(95, "station_link_cut", "A", **cut), fault(95, "cross_link_cut", **cut)
    assert "missed_order" not in play("bolehost", 240, halting, *cuts).codes
