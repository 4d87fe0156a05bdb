"""A train that a signal let in, or could not stop, once that signal and its route have gone."""

import pytest
from support.plays import do, fault, play, reset, route, shunting, site_named, stop, train

UNDER_WAY = "a train may still be on its way to the road"
BEHIND_11 = [train(1, km, "down", track=1) for km in (132.3, 132.75)]


def moved(site, section, **kms):
    sections = [
        each.model_copy(update=kms) if each.name == section else each for each in site.sections
    ]
    return site.model_copy(update={"sections": tuple(sections)})


def test_a_follower_may_overrun_an_exit_signal_while_the_station_is_lost():
    frozen = fault(22, "station_frozen", for_s=20)
    run = play("grosuplje", 80, route(0, "11"), *BEHIND_11, frozen)
    assert [passage.warning_s > 32 for passage in run.verdict.passages] == [True, True]


def test_a_follower_that_overruns_does_not_use_up_a_closing_for_another_train():
    run = play("grosuplje", 110, route(0, "11"), *BEHIND_11, do(10, "close_for_train"))
    assert (len(run.verdict.passages), run.final("boom.Z1")) == (2, "down")


def test_a_closing_outlasts_its_train_if_that_could_be_one_that_overran():
    parts = route(0, "11"), do(2, "cancel_route"), do(3, "close_for_train")
    ordered = train(40, 132.3, "down", track=1, obeys_signals=False)
    assert play("grosuplje", 130, *parts, ordered).final("boom.Z1") == "down"


def test_each_loss_of_the_station_may_hide_another_train():
    trains = [train(at_s, 132.23, "down", 40, track=1) for at_s in (2, 42)]
    frozen = [fault(at_s, "station_frozen", for_s=22) for at_s in (3, 43)]
    run = play("grosuplje", 130, route(0, "11"), *trains, *frozen, do(28, "acknowledge"))
    assert [passage.warning_s > 32 for passage in run.verdict.passages] == [True, True]


@pytest.mark.parametrize("forgets", [do(20, "cancel_route"), fault(20, "station_dead", for_s=2)])
def test_a_train_past_a_line_signal_does_not_use_up_a_closing_for_another(forgets):
    parts = route(0, "L1"), train(1, 31.85, "up", 60), forgets, do(25, "close_for_train")
    run = play("bolehost", 270, *parts)
    assert (run.final("warning"), run.at("P5083").final("warning")) == (True, True)


def test_no_crossing_rests_ahead_of_a_train_between_a_line_signal_and_its_approach():
    site = moved(site_named("bolehost"), "1K", to_km=31.95)
    leaving = route(0, "L1"), train(1, 31.89, "up", length_m=20, axles=2, stops=[stop(32.1, 90)])
    parts = fault(35, "station_dead", for_s=2), do(45, "traffic_rest")
    run = play(site, 215, *leaving, *parts)
    assert run.verdict.passages[0].warning_s > 45


def test_a_train_that_arrived_in_an_occupied_section_explains_no_later_one():
    site = site_named("kolobrzeg")
    (throat,) = [each for each in site.sections if each.name == "JtW"]
    halves = [
        throat.model_copy(update={"name": name, "tracks": tracks})
        for name, tracks in (("JtW", ("1", "2")), ("JtV", ("3", "5")))
    ]
    others = [each for each in site.sections if each is not throat]
    site = site.model_copy(update={"sections": (*halves, *others)})
    first = route(0, "M"), train(1, 44.6, "down", track=1, stops=[stop(42.55, 500)])
    second = route(80, "M"), train(81, 44.6, "down", track=2, stops=[stop(42.7, 500)])
    heedless = train(220, 42.5, "up", 30, track=3, obeys_signals=False)
    run = play(site, 240, *first, *second, heedless)
    assert run.reds[-1].start_s == pytest.approx(232, abs=0.3)


@pytest.mark.parametrize(
    "lost",
    [
        [fault(6, "station_dead", for_s=33)],
        [fault(6, "station_link_cut", name, for_s=15) for name in "AB"],
    ],
    ids=["both unseen", "the second seen"],
)
def test_two_trains_may_overrun_while_the_station_is_lost(lost):
    trains = [train(1, km, "down", track=1) for km in (132.4, 132.8)]
    run = play("grosuplje", 80, route(0, "11"), *trains, *lost)
    assert (len(run.verdict.passages), "unseen_train" in run.codes) == (2, True)


@pytest.mark.parametrize(
    "then",
    [[do(146, "cancel_route"), do(147, "emergency_open")], [train(168, 132.3, "down", track=1)]],
    ids=["an opening", "a second train"],
)
def test_a_section_that_is_known_to_miss_trains_is_not_trusted_to_show_the_next(then):
    first = fault(0, "section_stuck_clear", "K9"), route(1, "11")
    second = do(99, "cancel_route"), do(100, "acknowledge"), route(101, "11")
    trains = [train(at_s, 132.3, "down", track=1) for at_s in (2, 140)]
    run = play("grosuplje", 210, *first, *second, *trains, *then, safe=False)
    assert {passage.warning_s > 32 for passage in run.verdict.passages[1:]} == {True}


@pytest.mark.parametrize("by", ["emergency_open", "local_emergency_open"])
def test_a_blind_crossing_is_not_opened_ahead_of_a_train_that_overran_its_line_signal(by):
    leaving = route(0, "L1"), train(1, 31.6, "up"), fault(5, "sensor_dead", "PB1")
    run = play("bolehost", 80, *leaving, do(7, "cancel_route"), do(19, by, crossing="P5082"))
    assert run.verdict.passages[0].warning_s > 45


def test_no_reset_ahead_of_a_train_that_only_a_channel_out_of_service_has_counted():
    faults = (
        fault(0, "channel_dead", "A", for_s=5, crossing="P5082"),
        fault(3, "sensor_dead", "PB5.B", crossing="P5082"),
    )
    run = play("bolehost", 85, *faults, train(10, 35.7, "down"), reset(83))
    assert run.answers == [UNDER_WAY]


def test_no_reset_of_a_cold_crossing_ahead_of_a_train_that_has_passed_the_one_before():
    cold = [fault(150, "channel_dead", name, for_s=2, crossing="P5083") for name in "AB"]
    leaving = route(0, "L1"), train(1, 31.8, "up", 40), do(160, "cancel_route")
    assert play("bolehost", 217, *leaving, *cold, reset(215), safe=False).answers[-1] == UNDER_WAY


def test_a_second_train_in_one_approach_is_judged_too():
    trains = train(0, 35.7, "down", 60), train(40, 35.7, "down", 60, stops=[stop(33.45, 180)])
    opening = [do(t, "emergency_open", crossing="P5082", on=t < 300) for t in (240, 375)]
    assert "boom_up" in play("bolehost", 405, *trains, *opening, safe=False).codes


def test_a_strike_in_point_that_only_the_other_channel_can_check_is_found_blind():
    deaf = [fault(0, "input_stuck_on", f"A.wheel.WD3.{line}") for line in (1, 2)]
    run = play("kolobrzeg", 20, *deaf, route(1, "M"), train(2, 44.55, "down"))
    assert ("blind_point", "channel A, WD3") in run.alarms


def test_a_train_whose_route_a_restart_has_lost_still_ends_its_precaution():
    leaving = route(0, "L1"), train(1, 31.85, "up"), fault(60, "station_dead", for_s=50)
    dark = fault(70, "lamp_out", "A.left", crossing="P5083", for_s=50)
    run = play("bolehost", 165, *leaving, dark, crossing="P5083")
    assert run.final("warning") is False


def test_a_short_loss_of_the_station_may_hide_the_gap_between_two_trains():
    trains = train(2, 132.3, "down"), train(2, 132.51, "down", stops=[stop(131.7, 5)])
    run = play("grosuplje", 102, route(1, "11"), *trains, fault(13, "station_dead", for_s=2))
    assert len(run.verdict.passages) == 2


def test_the_key_does_not_open_a_blind_crossing_ahead_of_a_train_that_the_station_knows_of():
    blind, key = fault(1, "sensor_dead", "PB5", crossing="P5082"), "local_emergency_open"
    run = play("bolehost", 98, blind, train(1, 35.66, "down"), do(80, key, crossing="P5082"))
    assert run.values("boom.ZA") == ["up", "lowering", "down"]


@pytest.mark.parametrize("forcing", [reset(54), do(15, "emergency_open", crossing="P5083")])
def test_a_channel_out_of_service_may_have_the_only_point_that_shows_a_train(forcing):
    faults = (
        fault(1, "channel_dead", "B", for_s=6, crossing="P5083"),
        fault(4, "sensor_dead", "PB6.A", crossing="P5083"),
    )
    short = train(20, 35.66, "down", 60, length_m=40, axles=4)
    assert play("bolehost", 78, *faults, short, forcing).verdict.passages[0].warning_s > 33


def test_a_test_plate_is_no_train_that_ends_a_watch():
    early = route(0, "H"), fault(1, "section_stuck_occupied", "Jt1", for_s=1)
    orders = do(37.1, "cancel_route"), do(37.3, "test_plate", point="WD2"), reset(69.5)
    run = play("kolobrzeg", 135, *early, train(30, 41.8, "up", track=1), *orders)
    assert run.verdict.passages[0].warning_s > 48


def test_where_vehicles_shunt_a_follower_behind_a_slow_train_is_still_coming():
    first = train(0, 42.59, "up", 40, track=1, standing=True)
    second = train(7.5, 42.2, "up", 40, track=1, stops=[stop(42.8, 70)])
    run = play(shunting(site_named("kolobrzeg")), 130, route(0, "H"), first, second)
    assert run.final("boom.N1") == "down"


def test_a_vehicle_that_comes_too_early_is_not_the_train_that_was_seen_to_set_out():
    back = route(0, "A1"), train(1, 130.56, "up", track=5, stops=[stop(132.17, 2, reverse=True)])
    run = play("grosuplje", 185, *back, route(140, "11"), train(141, 132.23, "down"), safe=False)
    assert [passage.warning_s > 31 for passage in run.verdict.passages] == [True, False, True]


def test_an_arrival_that_no_section_shows_is_no_reason_to_doubt_the_next_exit():
    arriving = route(0, "A1"), train(1, 130.56, "up")
    run = play("grosuplje", 120, *arriving, route(60, "11"), train(61, 132.25, "down", track=1))
    assert (run.values("status"), run.final("boom.Z1")) == (["ok"], "up")


def test_a_train_that_was_ahead_of_one_let_in_does_not_stand_in_for_it():
    short = {"length_m": 30, "axles": 2}
    ahead, let_in = (
        train(1, 31.895, "up", obeys_signals=False, **short),
        train(39.3, 31.26, "up", **short),
    )
    run = play("bolehost", 188, ahead, route(39, "L1"), let_in, do(125, "close_for_train"))
    assert run.at("P5083").final("warning")
