"""Two tracks, exit booms, driver's signals and traffic lights, judged from the world's trace."""

from itertools import pairwise, product

import pytest
from pytest import approx
from support.plays import do, fault, play, site_named, stop, train

from npr.tools.files.site.model import Preempt

SITE = "double-track"
WAYS = list(product(("up", "down"), repeat=2))
START_KM = {"up": 17.84, "down": 22.16}


def on_track(at_s, track, direction, speed_kmh=120, **keys):
    return train(at_s, START_KM[direction], direction, speed_kmh, track=track, axles=4, **keys)


def changed(**keys):
    site = site_named(SITE)
    return site.model_copy(update={"crossings": (site.crossings[0].model_copy(update=keys),)})


def check_two_trains(first, second, spacing_s):
    run = play(SITE, spacing_s + 85, on_track(0, "1", first), on_track(spacing_s, "2", second))
    reached_s = [t for t, each in run.series("train") if each["did"] == "reached"]
    for time_s in reached_s:
        (closing,) = [each for each in run.reds if each.start_s < time_s < each.end_s]
        assert time_s - closing.start_s >= 46
    assert all(later.start_s - earlier.end_s >= 10 for earlier, later in pairwise(run.reds))
    # No boom starts to rise, only to fall again.
    assert len(run.times("boom.E1", "raising")) == len(run.reds)
    assert (len(reached_s), run.values("status"), run.final("warning")) == (2, ["ok"], False)
    return len(run.reds)


@pytest.mark.parametrize(("spacing_s", "closings"), [(73.4, 1), (73.7, 2)])
def test_the_road_stays_closed_for_a_second_train_or_opens_for_long_enough(spacing_s, closings):
    assert check_two_trains("up", "down", spacing_s) == closings


@pytest.mark.slow
@pytest.mark.parametrize(("first", "second"), WAYS)
def test_two_trains_at_any_spacing(first, second):
    spacings_s = (0, 3, 20, 46, 49, 55, 68, 73.5, 73.6, 80, 120)
    assert {check_two_trains(first, second, each) for each in spacings_s} == {1, 2}


def test_a_train_that_stands_in_an_annulled_section_hides_none_on_the_other_track():
    standing = on_track(0, "1", "up", stops=[stop(21.3, 300)])
    run = play(SITE, 215, standing, on_track(140, "2", "down"))
    assert [round(each.warning_s) for each in run.verdict.passages][1:] == [46]
    assert (run.value_at("section.east-1", 214), run.value_at("warning", 150)) == (
        "occupied",
        False,
    )


def test_one_channel_alone_holds_the_road_for_the_second_train():
    trains = on_track(0, "1", "up"), on_track(70, "2", "down")
    run = play(SITE, 155, *trains, fault(71, "channel_dead", "A"))
    assert (len(run.reds), run.final("status"), run.final("warning")) == (1, "motnja", False)


def test_a_driver_who_is_not_shown_protected_crosses_at_a_crawl():
    run = play(SITE, 110, on_track(0, "1", "up"), fault(5, "power_lost"), safe=False)
    (passage,) = run.verdict.passages
    assert run.values("driver_signal.1.up") == ["dark"]
    assert passage.arrived_s == approx(34.8 + 2 * 996.5 / (140 / 3.6), abs=0.05)
    assert run.value_at("preempt", 6)


@pytest.mark.parametrize("stop_km", [19.2, 19.9, 20.02])
def test_such_a_driver_still_makes_each_stop(stop_km):
    halting = on_track(0, "1", "up", stops=[stop(stop_km, 500)])
    run = play(SITE, 100, halting, fault(5, "power_lost"), safe=False)
    assert run.outcome.runs[0][-1][1] == approx(stop_km)


def test_an_obstacle_that_stays_is_the_cause_of_exit_booms_that_are_not_down():
    run = play(SITE, 70, on_track(0, "1", "up"), fault(40, "obstacle"), safe=False)
    assert run.excuses == {("booms_down", "obstacle")}
    assert (run.values("boom.X1"), run.values("secured")) == (["up"], [False])
    assert run.final("driver_signal.1.up") in ("dark", "unprotected")


def test_with_both_channels_lost_the_exit_booms_fall_with_the_others():
    run = play(SITE, 15, fault(1, "channel_dead", "A"), fault(1, "channel_dead", "B"), safe=False)
    assert run.times("boom.X1", "down") == run.times("boom.E1", "down") != []
    assert {rule for rule, _ in run.excuses} == {"pre_warning", "exit_order"}


def test_so_they_do_when_the_power_fails():
    run = play(SITE, 3, fault(1, "power_lost"), safe=False)
    assert ("exit_order", "no power") in run.excuses


def test_a_channel_that_starts_cold_while_the_entry_booms_fall_lets_no_exit_boom_fall():
    cold = [fault(1, "channel_dead", name, for_s=2) for name in "AB"]
    parts = do(6, "emergency_open"), do(25, "emergency_open", on=False)
    run = play(SITE, 62, *cold, *parts, fault(38.5, "channel_dead", "A", for_s=2), safe=False)
    assert run.times("boom.X1", "lowering")[-1] - run.times("boom.E1", "down")[-1] >= 5


def test_a_cold_start_lifts_no_exit_boom_though_another_is_jammed():
    parts = fault(1, "boom_stuck", "X1"), fault(2, "power_lost", for_s=3)
    assert play(SITE, 14, *parts, safe=False).values("boom.X2") == ["up", "lowering", "down"]


def test_a_channel_that_restarts_calls_no_junction():
    run = play(SITE, 12, fault(1, "channel_dead", "B", for_s=2))
    assert (run.values("preempt"), run.final("alive.B")) == ([False], True)


def test_the_advance_comes_out_of_the_run_from_the_strike_in_point():
    site = changed(preempt=Preempt(advance_s=5), secured_s=41)
    run = play(site, 70, on_track(0, "1", "up"))
    assert run.reds[0].start_s - run.times("preempt")[0] == approx(5, abs=0.02)
    assert run.values("status") == ["ok"]


@pytest.mark.parametrize(
    ("planted", "rule"),
    [
        ("rules.hold.Hold.follow", "least_open"),
        ("channel.warning.Sequence.entry_booms_down", "exit_order"),
        ("channel.fittings.traffic_lights.TrafficLights._levels", "preempt_called"),
    ],
)
def test_the_monitor_fails_a_planted_mistake(mocker, planted, rule):
    mocker.patch(f"npr.firmware.{planted}", return_value=True)
    run = play(SITE, 92, on_track(0, "1", "up"), on_track(70, "2", "down"), safe=False)
    assert {each.rule for each in run.verdict.failures} == {rule}


@pytest.mark.parametrize(
    ("planted", "trouble", "rule"),
    [
        ("driver_signals.DriverSignals._levels", ("boom_broken", "E2"), "protected_is_true"),
        ("obstacle_detector.ObstacleDetector.look", ("obstacle",), "exit_order"),
    ],
)
def test_and_one_that_ignores_a_fault(mocker, planted, trouble, rule):
    mocker.patch(f"npr.firmware.channel.fittings.{planted}", return_value=0b11)
    run = play(SITE, 55, on_track(0, "1", "up"), fault(30, *trouble), safe=False)
    assert rule in {each.rule for each in run.verdict.failures}
