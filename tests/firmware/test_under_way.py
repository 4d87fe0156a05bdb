"""No reset and no emergency opening takes the warning from a train that is still on its way."""

import pytest
from support.plays import do, fault, play, reset, route, stop, train

from npr.firmware.channel.objections import Objections

pytestmark = pytest.mark.slow

UNDER_WAY = "a train may still be on its way to the road"
SHORT = {"length_m": 30, "axles": 4}


def arrival(*stops, speed_kmh=60):
    return route(0, "A1"), train(1, 130.56, "up", speed_kmh, track="1", stops=list(stops), **SHORT)


def test_a_long_train_is_timed_from_its_strike_in_and_not_from_the_outer_point():
    long_train = train(0, 17.84, "up", 120, length_m=550, axles=20)
    assert play("double-track", 48, long_train, do(47, "emergency_open")).answers == [UNDER_WAY]


def test_no_opening_between_two_axles_of_a_train_that_crawls_over_the_road():
    crawling = train(0, 32.215, "up", 12, length_m=196, axles=13)
    run = play("bolehost", 351, crawling, do(350, "emergency_open", crossing="P5082"))
    assert run.answers == [UNDER_WAY]


def test_an_ordered_train_is_waited_for_though_a_failed_section_was_taken_for_it():
    parts = do(0, "close_for_train"), fault(10, "section_stuck_occupied", "K9")
    ordered = train(305, 130.56, "up", 40, track="3", obeys_signals=False)
    run = play("grosuplje", 336, *parts, ordered, do(335, "emergency_open"))
    assert run.answers[-1] == UNDER_WAY


def test_an_ordered_train_may_be_one_that_sets_back_out_of_the_exit_section():
    parts = *arrival(stop(132.19, 400, reverse=True), speed_kmh=30), do(240, "close_for_train")
    assert play("grosuplje", 671, *parts, reset(670)).answers[-1] == UNDER_WAY


def test_an_ordered_train_may_be_one_that_was_in_the_gap_when_the_station_restarted():
    parts = *arrival(stop(132.05, 500)), fault(110, "station_dead", for_s=5)
    run = play("grosuplje", 171, *parts, do(130, "close_for_train"), reset(170))
    assert run.answers[-1] == UNDER_WAY


@pytest.mark.parametrize("overrule", [reset(485), do(485, "emergency_open")], ids=["reset", "open"])
def test_a_train_that_stood_beyond_its_signal_is_under_way_again_when_it_moves(overrule):
    leaving = train(1, 132.5, "down", 60, stops=[stop(132.2, 395)], **SHORT)
    parts = route(0, "11"), leaving, do(60, "cancel_route"), overrule
    assert play("grosuplje", 486, *parts).answers[-1] == UNDER_WAY


@pytest.mark.parametrize(
    ("site", "parts", "opening_s"),
    [
        (
            "grosuplje",
            [
                route(0, "31"),
                train(2, 132.3, "down", track="3", **SHORT),
                train(2, 132.476, "down", 60, track="3", stops=[stop(132.125, 300)], **SHORT),
            ],
            356,
        ),
        (
            "kolobrzeg",
            [
                route(0, "H"),
                train(0, 41.81, "up", 60, track="1", stops=[stop(42.85, 300)], **SHORT),
                train(39, 42.58, "up", 60, track="1", **SHORT),
            ],
            400,
        ),
    ],
)
def test_so_is_a_second_train_that_overran_behind_it(site, parts, opening_s):
    run = play(site, opening_s + 1, *parts, do(opening_s, "emergency_open"))
    assert run.answers[-1] == UNDER_WAY


def test_a_follower_that_the_station_shows_as_it_comes_back_is_under_way():
    long = {"length_m": 50, "axles": 8, "track": "1"}
    trains = train(0, 41.81, "up", 40, **long), train(60, 42.58, "up", **long)
    parts = route(0, "H"), *trains, fault(59.5, "station_dead", for_s=63)
    assert play("kolobrzeg", 128, *parts, do(127, "emergency_open")).answers[-1] == UNDER_WAY


def test_a_point_that_fails_after_the_order_may_hide_the_ordered_train():
    parts = do(0, "close_for_train"), fault(5, "sensor_dead", "W"), train(10, 19.0, "up", 60)
    assert play("half-barrier", 36, *parts, do(35, "emergency_open")).answers[-1] == UNDER_WAY


def test_a_test_plate_at_the_road_is_not_the_ordered_train():
    parts = do(0, "close_for_train"), train(1, 130.59, "up", 20, obeys_signals=False)
    run = play("grosuplje", 81, *parts, do(40, "test_plate", point="IM"), reset(80))
    assert run.answers[-1] == UNDER_WAY


def test_nor_does_it_keep_the_train_behind_it_from_ending_the_order():
    parts = do(20, "test_plate", point="RE"), do(21, "close_for_train")
    assert not play("half-barrier", 55, train(0, 20.93, "down", 100), *parts).final("warning")


def test_a_routes_train_that_its_first_section_missed_is_not_timed_as_a_failed_section():
    slow = train(0, 42.59, "up", 15, track="1", standing=True)
    parts = fault(0, "section_stuck_clear", "JtW"), slow, route(1, "H"), do(40, "cancel_route")
    assert play("kolobrzeg", 133, *parts, do(132, "emergency_open")).answers[-1] == UNDER_WAY


def test_nor_is_a_second_uninvited_train():
    first = train(0, 132.25, "down", 40, track="1", obeys_signals=False)
    second = train(20, 132.25, "down", 15, track="3", obeys_signals=False, **SHORT)
    assert play("grosuplje", 191, first, second, reset(190)).answers == [UNDER_WAY]


def test_there_is_a_way_out_when_a_section_fails_behind_an_arrival_and_an_order_stands():
    parts = *arrival(), fault(98, "section_stuck_occupied", "K9"), do(120, "close_for_train")
    assert not play("grosuplje", 470, *parts, do(450, "emergency_open")).final("warning")


@pytest.mark.parametrize(
    "also", [[], [fault(0, "sensor_dead", "W"), train(20, 19.0, "up", 20)]], ids=["sound", "train"]
)
def test_the_monitor_allows_no_other_opening_over_an_order(mocker, also):
    mocker.patch.object(Objections, "_to_opening", return_value=0)
    parts = *also, do(1, "close_for_train"), do(10, "emergency_open")
    run = play("half-barrier", 60, *parts, safe=False)
    assert "order_holds" in {each.rule for each in run.verdict.failures}


def test_an_opening_ends_when_a_train_leaves_a_section_that_no_signal_holds():
    leaving = train(1, 132.5, "down", 60, stops=[stop(132.2, 395)], **SHORT)
    parts = route(0, "11"), leaving, do(60, "cancel_route"), do(400, "emergency_open")
    run = play("grosuplje", 500, *parts)
    assert (run.answers[-1], run.verdict.passages[0].warning_s > 32) == ("accepted", True)


def test_a_second_order_that_is_accepted_waits_for_a_second_train():
    cuts = [fault(3, "station_link_cut", name, for_s=5) for name in "AB"]
    orders = do(1, "close_for_train"), do(6, "close_for_train")
    trains = [train(at_s, 0.945, "up", 36, obeys_signals=False, length_m=12) for at_s in (12, 40)]
    run = play("tabletop", 60, *cuts, *orders, *trains)
    assert (len(run.reds), run.final("warning")) == (1, False)


def test_an_ordered_train_just_past_a_signal_that_is_due_to_clear_ends_its_order():
    ordered = train(1.57, 130.603, "up", obeys_signals=False, **SHORT)
    run = play("grosuplje", 55, do(0.8, "close_for_train"), ordered, route(3.7, "A1"))
    assert not run.final("warning")


def test_a_second_order_stands_if_the_station_restarts_before_it_is_delivered():
    cuts = [fault(3, "station_link_cut", name, for_s=9) for name in "AB"]
    orders = do(1, "close_for_train"), do(6, "close_for_train"), fault(10, "station_dead", for_s=1)
    trains = [train(at_s, 0.945, "up", 36, obeys_signals=False, length_m=12) for at_s in (15, 40)]
    run = play("tabletop", 60, *cuts, *orders, *trains)
    assert (len(run.reds), run.final("warning")) == (1, False)


def test_one_order_stays_one_if_the_station_dies_before_it_hears_that_it_was_taken():
    parts = do(1, "close_for_train"), fault(1.04, "station_dead", for_s=1)
    run = play("tabletop", 30, *parts, train(8, 0.945, "up", 36, obeys_signals=False, length_m=12))
    assert (len(run.reds), run.final("warning")) == (1, False)


def test_no_reset_lets_a_cold_crossing_go_to_rest_while_a_train_may_overrun():
    parts = route(0, "L1"), train(1, 31.065, "up"), do(10, "cancel_route"), do(11, "traffic_rest")
    run = play("bolehost", 48, *parts, fault(12, "power_lost", for_s=2), reset(47), safe=False)
    assert run.answers[-1] == UNDER_WAY


def test_a_train_that_the_other_crossing_saw_counts_though_the_failed_point_works_again():
    dead = fault(30, "sensor_dead", "PB5", crossing="P5082", for_s=14)
    assert play("bolehost", 77, train(1, 35.7, "down"), dead, reset(76)).answers == [UNDER_WAY]


def test_an_order_outlives_two_cold_starts():
    colds = [fault(at_s, "power_lost", for_s=2) for at_s in (30, 50)]
    parts = do(1, "close_for_train"), *colds, do(65, "emergency_open")
    assert play("kolobrzeg", 66, *parts, safe=False).answers[-1] != "accepted"


@pytest.mark.parametrize(
    "troubles",
    [
        [fault(10, "station_dead", for_s=2), fault(30, "power_lost", for_s=3)],
        [
            fault(10, "channel_dead", "A", for_s=40),
            fault(20, "channel_dead", "B", for_s=2),
            fault(70, "channel_dead", "B"),
        ],
    ],
    ids=["the station restarts first", "a channel joins a cold one"],
)
def test_an_order_outlives_a_cold_start(troubles):
    parts = do(1, "close_for_train"), *troubles, do(100, "emergency_open")
    assert play("kolobrzeg", 101, *parts, safe=False).answers[-1] != "accepted"
