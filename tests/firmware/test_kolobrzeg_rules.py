"""The four kinds of move, the bells and the demand proof, at Kołobrzeg."""

import pytest
from pytest import approx
from support.plays import do, fault, play, route, shunting, site_named, stop, train

N1 = "boom.N1"
ON_THE_RUN = route(0, "M"), train(2, 44.52, "down")


@pytest.mark.parametrize(("track", "signal"), [(1, "H"), (2, "J"), (3, "K"), (5, "L")])
def test_an_exit_warns_once_its_train_is_there_and_is_held_for_26_s(track, signal):
    run = play("kolobrzeg", 120, route(0, signal), train(5, 41.78, "up", track=track))
    assert run.reds[0].start_s == approx(run.times(f"section.Jt{track}", "occupied")[0], abs=0.05)
    assert run.times(f"signal.{signal}", "proceed") == approx([run.reds[0].start_s + 26], abs=0.1)
    assert run.verdict.passages[0].warning_s >= 48
    assert run.times(N1, "raising") == approx([run.times("axles.WD2", False)[0] + 6], abs=0.05)


def test_an_exit_stays_at_stop_unless_the_booms_are_down():
    waiting = train(0, 42.59, "up", standing=True)
    run = play("kolobrzeg", 60, fault(0, "boom_stuck", "N6"), waiting, route(1, "H"))
    assert run.values("signal.H") == ["stop"]


def test_entry_on_the_run():
    run = play("kolobrzeg", 80, *ON_THE_RUN)
    assert run.times("signal.M", "proceed")[0] < 0.3
    assert run.reds[0].start_s == approx(run.times("section.JtTb", "occupied")[0], abs=0.05)
    assert run.times("signal.M", "stop") == run.times("section.JtMb", "occupied")
    assert run.times(N1, "lowering") == approx([run.reds[0].start_s + 13.02], abs=0.02)
    assert run.times(N1, "raising") == approx([run.times("axles.WD1", False)[0] + 6], abs=0.05)


def test_m_goes_back_to_stop_if_the_warning_is_not_confirmed():
    dark = fault(3.1, "lamp_out", "S1.left"), fault(3.1, "lamp_out", "S1.right")
    run = play("kolobrzeg", 100, *dark, *ON_THE_RUN, safe=False)
    assert run.times("signal.M", "stop")[0] < run.reds[0].start_s + 3
    assert run.verdict.passages == []


@pytest.mark.parametrize(
    "waiting",
    [train(0, 44.52, "down"), train(0, 43.31, "down", standing=True),
     train(0, 43.37, "down", track="201", standing=True)],
)  # fmt: skip
def test_a_train_that_is_nearer_when_the_route_is_set_is_held_for_43_s(waiting):
    run = play("kolobrzeg", 140, waiting, route(10, "M"))
    assert run.reds[0].start_s == approx(10, abs=0.1)
    assert run.times("signal.M", "proceed") == approx([53.1], abs=0.1)
    assert run.final(N1) == "up"


def test_a_train_out_of_a_siding_puts_a_clear_m_back_to_stop():
    run = play("kolobrzeg", 60, route(0, "M"), train(2, 43.39, "down", 10, track="201"))
    occupied_s = run.times("section.Jz201", "occupied")[0]
    assert run.times("signal.M", "stop")[0] == approx(occupied_s, abs=0.15)
    assert run.times("signal.M", "proceed")[1] == approx(occupied_s + 43, abs=0.15)
    assert run.values("section.JtTa") == ["clear"]


def test_a_route_set_again_for_the_same_train_still_reopens_after_it():
    again = do(20, "cancel_route"), route(30, "M")
    run = play("kolobrzeg", 110, train(0, 43.31, "down", standing=True), route(1, "M"), *again)
    assert run.values(N1) == ["up", "lowering", "down", "raising", "up"]


def test_a_long_train_with_two_axles_keeps_the_booms_down_between_them():
    crawling = train(0, 43.31, "down", 10, length_m=200, axles=2, standing=True)
    run = play("kolobrzeg", 200, crawling, route(1, "M"))
    assert run.values("section.JX") == ["clear", "occupied", "clear", "occupied", "clear"]
    assert run.values(N1) == ["up", "lowering", "down", "raising", "up"]


def test_an_axle_at_the_sensors_with_no_warning_is_napaka():
    unseen = fault(0, "section_stuck_clear", "JtMa"), train(1, 43.1, "up", 40)
    run = play("kolobrzeg", 30, *unseen, safe=False)
    assert run.reds[0].start_s == approx(run.times("axles.WD1")[0], abs=0.05)
    assert run.codes == {"unannounced", "uninvited", "missed_section"}


def test_the_bells_stop_when_the_train_reaches_the_sensors():
    run = play("kolobrzeg", 80, *ON_THE_RUN)
    ((_, bells_end_s),) = run.rhythm("bell")
    assert bells_end_s == approx(run.times("axles.WD2")[0], abs=0.5)


def test_the_bells_go_on_when_another_train_is_coming():
    halting = train(2, 44.52, "down", stops=[stop(43.15, 20)])
    run = play("kolobrzeg", 130, route(0, "M"), halting, do(85, "close_for_train"))
    assert run.rhythm("bell")[1].start_s == approx(85, abs=0.6)
    assert run.final(N1) == "down"


def test_a_channel_that_only_followed_its_partner_is_motnja():
    # B misses the route's demand, but for too short a time to count as a plain disagreement.
    shunt = train(0, 43.13, "up", 20, standing=True, stops=[stop(43.13, 2)])
    key = fault(12, "input_stuck_off", "A.key_normal", for_s=0.5)
    run = play(shunting(site_named("kolobrzeg")), 60, shunt, key, safe=False)
    assert "demand_not_proved" in run.codes
    assert "demand_not_proved" not in play("kolobrzeg", 80, *ON_THE_RUN).codes


@pytest.mark.parametrize("behind_s", [15, 45])
def test_a_train_that_follows_under_the_same_signal_keeps_the_road_closed(behind_s):
    run = play("kolobrzeg", 170, *ON_THE_RUN, train(2 + behind_s, 44.52, "down"), route(120, "M"))
    first, second = run.verdict.passages
    assert run.when(N1, "down").at(first.arrived_s).end_s > second.left_s
    assert run.rhythm("bell")[-1].end_s == approx(second.arrived_s, abs=1.5)


def test_a_long_trains_own_tail_is_not_another_train():
    run = play("kolobrzeg", 110, route(0, "M"), train(2, 44.52, "down", length_m=700))
    assert run.rhythm("bell")[-1].end_s == approx(run.times("axles.WD2")[0], abs=0.5)
    assert run.final(N1) == "up"


def test_a_dead_strike_in_point_closes_the_road():
    run = play("kolobrzeg", 30, fault(1, "sensor_dead", "WD3"), safe=False)
    assert (run.final(N1), run.final("status")) == ("down", "napaka")
