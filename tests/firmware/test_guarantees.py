"""Ordinary events in an unusual order, by their guarantee in docs/reference/behaviour.md."""

import pytest
from pytest import approx
from support.plays import do, fault, play, reset, route, shunting, site_named, stop, train

FIRST, SECOND, Z1 = "P5082", "P5083", "boom.Z1"
UNDER_WAY = "a train may still be on its way to the road"
ARRIVING = route(0, "A1"), train(1, 130.56, "up", track=1)


def opening(at_s, crossing=None):
    return do(at_s, "emergency_open", **({"crossing": crossing} if crossing else {}))


def restart(at_s, unit):
    if unit == "station":
        return fault(at_s, "station_dead", for_s=2)
    return fault(at_s, "channel_dead", unit, for_s=2)


def on_the_model(at_s, front_km, direction, **keys):
    return train(at_s, front_km, direction, 36, length_m=12, axles=4, **keys)


# 1. An invited train gets its whole warning.


def test_a_follower_that_cannot_stop_on_a_short_approach_is_warned_of():
    trains = on_the_model(0.5, 0.945, "up"), on_the_model(0.5, 0.865, "up")
    run = play("tabletop", 30, route(0, "A1"), *trains)
    assert [passage.warning_s > 4 for passage in run.verdict.passages] == [True, True]


@pytest.mark.parametrize("forcing", [reset(88), opening(88, FIRST)])
def test_nothing_opens_the_road_ahead_of_a_train_at_line_speed(forcing):
    run = play("bolehost", 110, train(1, 35.8, "down"), forcing)
    assert run.answers == [UNDER_WAY]


@pytest.mark.parametrize(
    "before",
    [[train(66, 35.8, "down")], [fault(0, "extra_axle", "PB6"), train(1, 35.8, "down")]],
    ids=["another train", "a miscount"],
)
def test_a_train_is_under_way_though_its_section_was_occupied_already(before):
    parts = *before, train(100, 35.8, "down"), opening(116, SECOND)
    run = play("bolehost", 145, *parts, crossing=SECOND)
    assert run.answers == [UNDER_WAY]


def test_a_reset_does_not_take_back_a_closing_whose_train_is_moving():
    move = train(1, 44.6, "down", 40, obeys_signals=False)
    run = play("kolobrzeg", 140, do(0, "close_for_train"), move, reset(50))
    assert run.answers[1] == UNDER_WAY


@pytest.mark.parametrize("forcing", [reset(66), opening(45)])
def test_the_station_remembers_a_train_through_the_restart_of_both_channels(forcing):
    leaving = route(0, "11"), train(1, 132.3, "down", 40), do(40, "cancel_route")
    run = play("grosuplje", 90, *leaving, restart(10, "A"), restart(30, "B"), forcing, safe=False)
    assert run.answers[-1] == UNDER_WAY
    assert run.final(Z1) == "down"


@pytest.mark.parametrize(
    ("stops", "mode"),
    [([stop(32.15, 60)], do(75, "traffic_rest")), ([], do(80, "exclusion", crossing=SECOND))],
)
def test_no_mode_hides_a_train_that_a_restarted_station_has_forgotten(stops, mode):
    leaving = route(0, "L1"), train(1, 31.85, "up", 30, stops=stops)
    run = play("bolehost", 85, *leaving, restart(70, "station"), mode, crossing=SECOND)
    assert run.answers[-1] != "accepted"


def test_a_train_that_overruns_l1_as_the_line_goes_to_rest_is_warned_of_at_both_crossings():
    run = play("bolehost", 135, route(0, "L1"), train(1, 31.6, "up"), do(8, "traffic_rest"))
    assert run.answers == ["accepted", "accepted"]
    assert len(run.verdict.passages) == 2


def test_a_held_exit_that_is_put_back_keeps_the_road_closed_through_a_reset():
    running = train(0, 41.81, "up", 60, track=1)
    parts = route(0, "H"), running, do(32, "cancel_route"), reset(63)
    run = play("kolobrzeg", 125, *parts)
    assert run.verdict.passages[0].warning_s > 48


@pytest.mark.parametrize("shunts", [False, True])
@pytest.mark.parametrize(
    ("name", "signal", "first_km", "second_km", "direction"),
    [("kolobrzeg", "H", 41.8, 41.2, "up"), ("grosuplje", "11", 133.0, 133.6, "down")],
)
def test_a_train_that_follows_past_an_exit_signal_gets_its_whole_warning(
    name, signal, first_km, second_km, direction, shunts
):
    site = shunting(site_named(name)) if shunts else site_named(name)
    waiting = (
        fault(0, "section_stuck_occupied", "Jt1", for_s=31) if signal == "H" else do(0, "release")
    )
    trains = [train(30, km, direction, track=1) for km in (first_km, second_km)]
    run = play(site, 180, route(0, signal), waiting, *trains)
    assert len(run.verdict.passages) == 2


def test_nothing_opens_the_road_ahead_of_a_train_that_follows_past_a1():
    run = play("grosuplje", 100, *ARRIVING, train(1, 129.95, "up", track=2), opening(45))
    assert run.answers[-1] == UNDER_WAY


@pytest.mark.parametrize("forcing", [reset(36), opening(25, SECOND)])
def test_the_station_remembers_a_train_that_needs_no_signal_through_a_cold_start(forcing):
    lost = fault(10, "power_lost", for_s=1, crossing=SECOND)
    run = play("bolehost", 45, train(1, 35.7, "down"), lost, forcing, safe=False, crossing=SECOND)
    assert run.answers[-1] != "accepted"
    assert run.reds[-1].start_s == 11


@pytest.mark.parametrize(
    "parts",
    [
        (route(0, "L1"), train(1, 31.85, "up"), fault(6, "sensor_dead", "PB1"), opening(12, FIRST)),
        (
            fault(1, "sensor_dead", "PB5", crossing=FIRST),
            train(1, 35.7, "down"),
            opening(60, FIRST),
        ),
    ],
    ids=["past L1", "at the other crossing"],
)
def test_a_blind_crossing_is_not_opened_ahead_of_a_train_that_shows_elsewhere(parts):
    assert play("bolehost", 62, *parts, safe=False).answers[-1] == UNDER_WAY


def test_a_closing_for_a_train_outlives_the_restart_of_both_channels():
    parts = do(1, "close_for_train"), restart(10, "A"), restart(14, "B"), opening(30)
    run = play("grosuplje", 32, *parts, safe=False)
    assert run.answers[-1] == "the road was ordered closed; end that order first"


def test_a_closing_for_a_train_holds_under_that_train_at_a_crossing_at_rest():
    parts = do(0, "traffic_rest"), do(1, "close_for_train"), train(2, 35.7, "down", length_m=500)
    assert play("bolehost", 130, *parts).values("boom.ZA")[-2:] == ["raising", "up"]


def test_a_train_may_overrun_l1_unseen_while_the_station_is_lost():
    leaving = route(0, "L1"), train(1, 31.6, "up"), do(8, "exclusion", crossing=SECOND)
    run = play("bolehost", 140, *leaving, fault(10, "station_frozen", for_s=25), crossing=SECOND)
    assert len(run.verdict.passages) == 2


def test_a_train_that_has_passed_a1_does_not_use_up_a_closing_for_another():
    halting = route(0, "A1"), train(1, 130.56, "up", track=1, stops=[stop(131.39, 70)])
    parts = *halting, do(60, "cancel_route"), do(62, "close_for_train")
    assert play("grosuplje", 185, *parts).values(Z1) == ["up", "lowering", "down"]


def test_a_reset_does_not_take_back_a_closing_for_a_train_that_had_struck_in():
    move = train(1, 130.6, "up", 20, obeys_signals=False)
    run = play("grosuplje", 62, move, do(25, "close_for_train"), reset(60))
    assert run.answers[1] == UNDER_WAY


def test_a_signal_that_napaka_put_back_is_held_once_its_train_has_struck_in():
    dark = [fault(4, "lamp_out", f"CS1.{side}", for_s=80) for side in ("left", "right")]
    run = play("grosuplje", 140, *ARRIVING, *dark, do(87, "acknowledge"), safe=False)
    assert run.excuses == {("pre_warning", "lamp_out CS1.left and lamp_out CS1.right")}
    assert run.verdict.passages[0].warning_s > 32


def test_a_reset_waits_for_a_slow_train_in_an_approach_section():
    run = play("bolehost", 165, train(1, 35.7, "down", 20), reset(100))
    assert run.answers == [UNDER_WAY]


def test_no_opening_ahead_of_an_ordered_train_that_a_failed_section_hides():
    hidden = fault(0, "section_stuck_occupied", "K9"), do(10, "close_for_train")
    move = train(12, 132.23, "down", 60, track=1, obeys_signals=False)
    assert play("grosuplje", 70, *hidden, move, opening(40)).answers[1] == UNDER_WAY


def test_a_train_that_may_have_left_unseen_is_not_taken_for_the_next_one():
    trains = (
        train(1, 132.26, "down", 40, track=1),
        train(30, 132.23, "down", 40, standing=True, track=1),
    )
    frozen = fault(2, "station_frozen", for_s=26), do(31, "acknowledge")
    run = play("grosuplje", 140, route(0, "11"), *trains, *frozen)
    assert [passage.warning_s > 32 for passage in run.verdict.passages] == [True, True]


@pytest.mark.parametrize(
    ("site", "parts"),
    [
        ("grosuplje", [do(0, "close_for_train"), fault(5, "station_frozen", for_s=20)]),
        ("kolobrzeg", [train(0, 43.6, "down", 10), do(5, "close_for_train")]),
        ("bolehost", [fault(0, "sensor_dead", "PB6", for_s=2), train(3, 35.66, "down", 25)]),
    ],
    ids=["ordered, without the station", "ordered, already moving", "in a disturbed section"],
)
def test_a_reset_waits_for_a_train_that_may_be_on_its_way(site, parts):
    assert play(site, 71, *parts, reset(70), safe=False).answers[-1] == UNDER_WAY


def test_a_section_that_flickers_does_not_use_up_a_closing_for_a_train():
    flicker = do(0, "close_for_train"), fault(2, "section_stuck_occupied", "JtW", for_s=2)
    leaving = train(0, 42.59, "up", standing=True), route(6, "H")
    assert play("kolobrzeg", 110, *flicker, *leaving).values("boom.N1")[-1] == "down"


def test_an_opening_with_a_blind_point_ends_when_the_other_crossing_sees_a_train():
    blind = fault(1, "sensor_dead", "PB5", crossing=FIRST), opening(10, FIRST)
    run = play("bolehost", 25, *blind, train(20, 35.7, "down"), safe=False)
    assert run.times("emergency_open", False) == approx(run.times("axles.PB6"), abs=0.3)


def test_one_trains_passage_does_not_make_an_unseen_one_overdue():
    first = route(0, "11"), train(1, 132.23, "down", 40, track=1), do(1.5, "cancel_route")
    second = route(25, "31"), train(26, 132.23, "down", 15, track=3)
    frozen = fault(27, "station_frozen", for_s=60), do(90, "cancel_route")
    run = play("grosuplje", 195, *first, *second, *frozen, reset(194), safe=False)
    assert run.answers[-1] == UNDER_WAY


def test_a_closing_may_be_for_a_train_that_is_already_where_nothing_shows_it():
    runaway = train(1, 132.23, "down", 15, obeys_signals=False)
    run = play("grosuplje", 116, runaway, do(90, "close_for_train"), reset(115))
    assert run.answers[-1] == UNDER_WAY


def test_losing_the_station_does_not_end_a_passage_that_no_section_has_shown():
    standing = route(0, "11"), on_the_model(1, 1.06, "down", stops=[stop(0.995, 60)])
    faults = fault(0, "section_stuck_clear", "KA"), fault(25, "station_frozen", for_s=3)
    assert play("tabletop", 45, *standing, *faults, safe=False).final(Z1) == "down"


def test_an_opening_under_a_train_is_napaka():
    standing = route(0, "11"), train(1, 132.23, "down", stops=[stop(131.39, 400)])
    run = play("grosuplje", 362, *standing, opening(90), opening(360), safe=False)
    assert (run.answers[-2:], run.codes) == ([UNDER_WAY, "accepted"], {"boom_up"})


def test_no_rest_ahead_of_a_train_that_an_excluded_crossing_has_counted_in():
    parts = do(0, "exclusion", crossing=SECOND), train(1, 35.7, "down"), do(15, "traffic_rest")
    assert "may be coming this way" in play("bolehost", 16, *parts, safe=False).answers[-1]


def test_a_dip_of_the_supply_lifts_no_boom():
    run = play("grosuplje", 45, *ARRIVING, fault(34.5, "power_lost", for_s=0.1), safe=False)
    assert run.values(Z1) == ["up", "lowering", "down"]


# 2. An uninvited train gets all the warning there is.


def test_no_emergency_opening_ahead_of_a_train_that_passed_its_signal_at_stop():
    run = play("grosuplje", 45, train(1, 132.3, "down", obeys_signals=False), opening(10))
    assert run.answers == [UNDER_WAY]


def test_a_vehicle_that_creeps_past_a1_is_napaka_though_the_road_is_closed():
    creeping = train(30, 131.35, "up", 10, obeys_signals=False, stops=[stop(131.37, 60)])
    run = play("grosuplje", 40, do(0, "close"), creeping)
    assert run.times("status", "napaka") == approx(run.times("section.KA", "occupied"), abs=0.2)


def test_a_station_that_shunts_is_warned_only_of_invited_trains():
    stops = [stop(132.1, 1, reverse=True)]
    shunt = train(1, 132.23, "down", 25, track=1, obeys_signals=False, stops=stops)
    leaving = route(80, "31"), train(81, 132.3, "down", track=3)
    run = play(shunting(site_named("grosuplje")), 125, shunt, *leaving)
    assert run.reds[0].start_s == approx(run.times("section.K7", "occupied")[0], abs=0.1)
    assert run.values("status") == ["ok"]


def test_a_train_that_runs_on_through_two_sections_while_the_station_is_away_is_no_alarm():
    arriving = route(0, "M"), train(1, 44.6, "down", length_m=200)
    away = fault(57, "station_dead", for_s=13), do(100, "acknowledge")
    run = play("kolobrzeg", 101, *arriving, *away)
    assert (run.final("status"), run.final("warning")) == ("ok", False)


def test_a_train_that_turns_back_is_napaka_though_the_road_is_closed():
    turning = train(1, 35.7, "down", stops=[stop(34.5, 1, reverse=True)])
    run = play("bolehost", 125, do(0, "close"), turning, crossing=SECOND)
    assert run.codes == {"uninvited"}


def test_a_section_that_flickers_under_a_lawful_train_stays_napaka_while_the_road_is_closed():
    leaving = route(0, "31"), train(2, 132.3, "down", track=3)
    flicker = fault(2.5, "section_stuck_occupied", "K9", for_s=0.3)
    run = play("grosuplje", 90, *leaving, flicker, do(85, "acknowledge"))
    assert (run.final("status"), run.final(Z1)) == ("napaka", "down")


# 3. A signal clears over an open road only while nothing is in doubt.


def test_a_section_that_missed_a_train_has_every_route_close_first_until_it_shows_one():
    first = fault(0, "section_stuck_clear", "K1", for_s=20), route(0, "11")
    second = do(20, "cancel_route"), do(61, "acknowledge"), route(62, "11")
    trains = on_the_model(1, 1.06, "down"), on_the_model(70, 1.06, "down")
    run = play("tabletop", 90, *first, *second, *trains, do(89, "acknowledge"), safe=False)
    assert ("missed_section", "K1") in run.alarms
    assert (run.value_at("status", 62), run.final("status")) == ("motnja", "ok")
    assert run.reds[1].start_s == approx(62, abs=0.1)


def test_a_train_that_vanishes_between_two_sections_has_the_next_route_close_first():
    hidden = (
        fault(0, "section_stuck_clear", "JtTa"),
        train(0, 44.52, "down", stops=[stop(43.5, 99)]),
    )
    run = play("kolobrzeg", 130, *hidden, route(80, "M"))
    assert run.times("signal.M", "proceed") == approx([123.1], abs=0.2)


def test_after_a_failed_filament_check_one_route_closes_first_though_the_lamp_is_replaced():
    lamp = fault(1, "lamp_out", "CS2.right", for_s=1), do(3, "acknowledge")
    run = play(
        "tabletop", 32, *lamp, route(4, "11"), on_the_model(9, 1.06, "down"), route(30, "11")
    )
    assert run.times("signal.11", "proceed") == approx([8.1, 30.1], abs=0.1)


def test_a_warning_counts_only_from_when_every_road_signal_is_lit():
    dark = [fault(0, "lamp_out", f"CS1.{side}", for_s=20) for side in ("left", "right")]
    run = play("tabletop", 30, *dark, route(1, "A1"), do(22.5, "acknowledge"), safe=False)
    assert 24 < run.times("signal.A1", "proceed")[0] < 25.5


def test_a_red_that_sticks_on_puts_the_white_light_out():
    welded = fault(0.5, "output_stuck_on", "A.red_left", crossing=SECOND)
    run = play("bolehost", 3, welded, crossing=SECOND)
    assert run.when("white").at(0.5).end_s == approx(0.52)


# 4. A command's answer is true.


@pytest.mark.parametrize("moved", [False, True])
def test_an_accepted_reset_acts_late_only_if_nothing_has_moved_since(moved):
    cut = [fault(5.07, "station_link_cut", name, for_s=50) for name in "AB"]
    meanwhile = [on_the_model(10, 0.945, "up", stops=[stop(0.98, 100)])] if moved else []
    cold = fault(0, "power_lost", for_s=1)
    run = play("tabletop", 65, cold, reset(5), *cut, *meanwhile, safe=False)
    assert run.answers == ["accepted"]
    assert (run.value_at(Z1, 54), run.final(Z1)) == ("down", "down" if moved else "up")


def test_a_closing_outlives_the_restart_of_every_unit_at_once():
    parts = do(1, "close"), fault(10, "power_lost", for_s=5), restart(11, "station"), reset(50)
    run = play("tabletop", 60, *parts, safe=False)
    assert (run.answers, run.final(Z1)) == (["accepted", "accepted"], "down")


# 5. Knowledge is lost only by proof.


def test_a_train_that_only_one_channel_counted_is_not_lost_with_that_channel():
    blind = [fault(0, "input_stuck_on", f"A.wheel.VM1.{line}") for line in (1, 2)]
    parts = train(1, 130.5, "up"), restart(70, "B"), route(90, "A1")
    run = play("grosuplje", 110, *blind, *parts)
    assert "missed_order" in run.codes
    assert (run.values("signal.A1"), run.final(Z1)) == (["stop"], "down")


@pytest.mark.parametrize("order", [("A", "B", "station"), ("station", "B", "A")])
def test_a_blind_point_outlives_every_restart_and_a_test_plate_clears_it(order):
    lame = fault(0, "input_stuck_on", "B.wheel.VM1.1", for_s=20), on_the_model(0.5, 0.945, "up")
    restarts = [restart(20 + 10 * number, unit) for number, unit in enumerate(order)]
    mended = reset(85), do(90, "test_plate", point="VM1"), reset(125), do(135, "acknowledge")
    run = play("tabletop", 136, route(0, "A1"), *lame, *restarts, *mended, safe=False)
    standing = [
        each["on"] for t, each in run.series("alarm") if each["code"] == "blind_point" and t < 90
    ]
    assert standing[-1]
    assert (run.final("status"), run.final("alive.A"), run.final("alive.B")) == ("ok", True, True)


def test_a_point_that_let_a_train_out_uncounted_is_blind_once_a_reset_says_that_it_has_gone():
    blind = [fault(0, "input_stuck_on", f"{c}.wheel.VM1.{line}") for c in "AB" for line in (1, 2)]
    parts = route(0, "11"), on_the_model(1, 1.06, "down"), reset(45)
    run = play("tabletop", 55, *blind, *parts, safe=False)
    assert ("blind_point", "channel A, VM1") in run.alarms
    assert (run.final("status"), run.final(Z1)) == ("napaka", "down")


def test_a_fault_that_one_channel_found_alone_reaches_the_other_through_the_station():
    missed = fault(0, "section_stuck_clear", "K1"), route(3, "11"), on_the_model(4, 1.06, "down")
    in_turn = fault(1, "channel_dead", "A", for_s=24), fault(20, "channel_dead", "B")
    run = play("tabletop", 30, *missed, *in_turn, do(29, "acknowledge"), safe=False)
    shown = [each["on"] for _, each in run.series("alarm") if each["code"] == "missed_section"]
    assert shown == [True]


def test_an_incident_outlives_a_restart_of_the_station():
    parts = on_the_model(1, 1.06, "down", obeys_signals=False), restart(30, "station")
    run = play("tabletop", 36, *parts, safe=False)
    assert [each["code"] for t, each in run.series("alarm") if t > 31].count("uninvited")


# 7. Doubt closes.


def test_the_road_is_closed_while_the_station_is_lost_during_a_watch():
    parts = route(0, "11"), do(2, "cancel_route"), fault(10, "station_frozen", for_s=1.9)
    run = play("grosuplje", 30, *parts)
    assert run.reds[0].start_s < 11.4
    assert run.final("warning") is False


def test_a_channel_that_is_cut_off_closes_even_if_it_reads_its_partners_relay_as_down():
    cut_off = fault(3, "cross_link_cut"), fault(3, "station_link_cut", "A")
    run = play("tabletop", 10, fault(1, "input_stuck_off", "A.alive.B"), *cut_off, safe=False)
    assert run.final(Z1) == "down"


def test_a_crossing_at_rest_warns_again_while_it_cannot_hear_the_station():
    cut = [fault(2, "station_link_cut", name, crossing=SECOND) for name in "AB"]
    parts = do(0, "traffic_rest"), *cut, do(5, "traffic_rest", on=False), train(6, 35.7, "down")
    assert play("bolehost", 50, *parts).verdict.passages[0].warning_s > 33


# There is always a way out.


@pytest.mark.parametrize(
    ("site", "failure"),
    [
        ("grosuplje", ("section_stuck_occupied", "KA")),
        ("grosuplje", ("section_stuck_occupied", "K7")),
        ("grosuplje", ("sensor_dead", "IM")),
        ("kolobrzeg", ("section_stuck_occupied", "JtMb")),
        ("kolobrzeg", ("sensor_dead", "WD3")),
        ("bolehost", ("sensor_dead", "PB2")),
    ],
)
def test_an_emergency_opening_overrides_a_fault_of_detection_until_its_limit(site, failure):
    crossing = site_named(site).crossings[0].name
    run = play(site, 225, fault(1, *failure), opening(40, crossing), safe=False)
    assert run.answers == ["accepted"]
    assert [run.value_at("warning", time_s) for time_s in (39, 60, 219, 221)] == [
        True, False, False, True,
    ]  # fmt: skip


def test_an_emergency_opening_overrides_a_closing_that_failed_detection_cannot_end():
    parts = fault(1, "sensor_dead", "IM"), do(2, "close_for_train"), opening(356)
    run = play("grosuplje", 378, *parts, do(376, "close_for_train"), safe=False)
    assert run.answers == ["accepted"] * 3
    assert (run.value_at(Z1, 375), run.final("warning")) == ("up", True)


def test_a_closing_for_a_train_that_is_given_after_a_cold_start_ends_with_its_train():
    orders = do(6, "close_for_train"), do(25, "close_for_train")
    move = on_the_model(10, 1.06, "down", obeys_signals=False)
    run = play("tabletop", 26, fault(1, "power_lost", for_s=1), *orders, move, safe=False)
    assert run.answers == ["accepted", "accepted"]


def test_a_channel_that_joins_during_an_opening_does_not_start_its_limit_afresh():
    cold = [restart(0.8, unit) for unit in "AB"]
    run = play("grosuplje", 192, *cold, opening(5.9), restart(8.8, "A"), safe=False)
    assert (run.verdict.failures, run.value_at("emergency_open", 187)) == ([], False)


def test_a_section_that_drops_out_under_one_train_does_not_end_the_next():
    first, second = train(0, 132.3, "down"), train(18, 132.3, "down", 50, track=3)
    second[1]["obeys_signals"] = False
    drop_out = fault(37, "section_stuck_clear", "KA", for_s=0.3)
    run = play("grosuplje", 85, route(0, "11"), first, do(15, "close_for_train"), second, drop_out)
    assert run.verdict.passages[1].warning_s > 32
    assert run.value_at("status", 39) == "napaka"


def test_a_train_that_passed_an_exit_at_stop_while_the_lines_were_cut_is_warned_of_afterwards():
    cuts = [fault(6, "station_link_cut", name, for_s=11) for name in "AB"]
    run = play("grosuplje", 42, train(0, 132.4, "down", obeys_signals=False), *cuts, safe=False)
    assert run.reds[0].start_s == approx(17.4, abs=0.4)


def test_a_train_that_shows_after_a_long_loss_of_the_station_is_not_the_one_that_left():
    first = train(2, 44.52, "down", length_m=30, axles=2, stops=[stop(43.0, 5)])
    parts = route(0, "M"), first, fault(75, "station_dead", for_s=20)
    run = play("kolobrzeg", 100, *parts)
    assert ("uninvited" in run.codes, run.final("warning")) == (True, True)


def test_an_arrival_that_is_taken_for_an_exit_train_explains_no_other():
    arriving = train(1, 130.56, "up", track=2)
    runaway = train(90, 132.3, "down", track=3, obeys_signals=False)
    run = play("grosuplje", 97, route(0, "A1"), arriving, route(50, "11"), runaway)
    assert run.times("status", "napaka") == approx([93.4], abs=0.2)


def test_a_section_that_fails_occupied_beyond_a_signal_does_not_cut_short_the_wait_for_its_train():
    failure = fault(8.6, "section_stuck_occupied", "KA")
    run = play("grosuplje", 60, route(0, "A1"), train(1, 130.56, "up"), failure, opening(30))
    assert (run.answers[-1], len(run.verdict.passages)) == (UNDER_WAY, 1)


def test_a_closing_for_a_train_that_is_given_while_both_channels_start_is_kept():
    parts = restart(1, "A"), restart(1, "B"), do(3.9, "close_for_train"), opening(7)
    run = play("tabletop", 9, *parts, do(8, "close_for_train"), safe=False)
    assert "closed for a train already" in run.answers[-1]


def test_an_opening_waits_for_a_follower_that_shares_the_first_train_s_section():
    short = {"length_m": 20, "axles": 4, "track": 1}
    first = train(0, 41.81, "up", 40, stops=[stop(43.28, 200)], **short)
    parts = route(0, "H"), first, train(10, 41.81, "up", 40, **short), opening(129)
    run = play("kolobrzeg", 150, *parts)
    assert (run.answers[-1], run.verdict.passages[-1].warning_s > 48) == (UNDER_WAY, True)


def test_an_arrival_explains_no_exit_section_across_a_long_loss_of_the_station():
    cuts = [fault(66, "station_link_cut", name, for_s=50) for name in "AB"]
    runaway = train(80, 132.23, "down", 40, track=2, obeys_signals=False, standing=True)
    run = play("grosuplje", 170, *ARRIVING, *cuts, runaway, do(125, "acknowledge"))
    assert run.verdict.passages[1].warning_s > 32


def test_a_train_that_crosses_while_the_station_is_dead_explains_no_section_afterwards():
    first = train(0, 42.58, "up", track=1, standing=True, into_siding="201")
    runaway = train(75, 43.85, "down", 40, obeys_signals=False, stops=[stop(43.25, 25)])
    parts = route(0, "H"), first, fault(70, "station_dead", for_s=60), runaway
    run = play("kolobrzeg", 200, *parts, do(137, "acknowledge"))
    assert run.verdict.passages[1].warning_s > 48
