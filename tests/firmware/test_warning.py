"""The warning sequence, as the road sees it at Grosuplje."""

from itertools import pairwise

import pytest
from pytest import approx
from support.plays import ENTRY, do, fault, play, route, stop, train

Z1 = "boom.Z1"
TRAINS = [(90, 100, 16), (90, 600, 200), (90, 10, 2), (40, 300, 48), (10, 100, 2), (10, 100, 200)]


def assert_closes_on_time(run, demand_s):
    ((reds_s, _),) = run.reds
    assert abs(reds_s - demand_s) <= 0.1  # a wheel is on the sensor a little before its middle
    for boom in ("boom.Z1", "boom.Z2", "boom.Z3"):
        assert 17 <= run.times(boom, "lowering")[0] - reds_s < 17.05
        assert 27 <= run.times(boom, "down")[0] - reds_s < 27.05


@pytest.mark.parametrize(("speed_kmh", "length_m", "axles"), TRAINS)
def test_an_up_train_gets_the_sites_times(speed_kmh, length_m, axles):
    entering = train(1, 130.6, "up", speed_kmh, length_m=length_m, axles=axles)
    run = play("grosuplje", (820 + length_m) * 3.6 / speed_kmh + 20, route(0, "A1"), entering)
    assert_closes_on_time(run, run.times("axles.VM1")[0])
    assert run.times(Z1, "raising") == approx([run.times("axles.IM", False)[0] + 7], abs=0.06)
    assert run.reds[0].end_s == approx(run.times(Z1, "up")[0], abs=0.05)
    assert run.values("status") == ["ok"]


@pytest.mark.parametrize(("speed_kmh", "length_m", "axles"), TRAINS)
def test_a_down_train_reopens_no_sooner_than_its_tail_has_passed_a1(speed_kmh, length_m, axles):
    leaving = train(1, 132.22 + (speed_kmh / 3.6) ** 2 / 1000, "down", speed_kmh, track="4",
                    length_m=length_m, axles=axles)  # fmt: skip
    run = play("grosuplje", (1700 + length_m) * 3.6 / speed_kmh + 50, route(0, "41"), leaving)
    assert_closes_on_time(run, run.times("signal.41", "stop")[0])
    later_s = max(run.times("axles.IM", False)[0] + 7, run.times("section.KA", "clear")[0])
    assert run.times(Z1, "raising") == approx([later_s], abs=0.1)
    assert run.values("section.T1") == ["clear", "occupied", "clear"]
    assert run.values("route") == ["none", "41", "none"]


def test_the_reds_alternate_sixty_times_a_minute_and_the_bells_keep_time():
    run = play("grosuplje", 26, *ENTRY)
    left, right = run.times("red.CS3.left"), run.times("red.CS3.right")
    assert [later - earlier for earlier, later in pairwise(left)] == approx([1] * 22, abs=0.002)
    assert right == approx([time_s + 0.5 for time_s in left], abs=0.002)
    assert run.times("red.CS3.left", False) == right
    assert run.times("bell") == approx(left, abs=0.002)


def test_boom_lights_burn_while_the_booms_are_not_upright_and_bells_stop_when_they_are_down():
    run = play("grosuplje", 60, *ENTRY)
    assert run.times("boom_lights") == approx(run.times(Z1, "lowering"), abs=0.03)
    assert run.times("boom_lights", False) == approx(run.times(Z1, "up"), abs=0.03)
    ((_, bells_end_s),) = run.rhythm("bell")
    assert bells_end_s == approx(run.times(Z1, "down")[0], abs=0.03)


def test_secured_needs_the_sites_time():
    run = play("grosuplje", 40, do(1, "close"))
    assert run.times("secured") == approx([run.reds[0].start_s + 32], abs=0.06)


@pytest.mark.parametrize(
    "faults", [[("boom_stuck", "Z3")], [("lamp_out", "CS2.left"), ("lamp_out", "CS2.right")]]
)
def test_secured_needs_proof(faults):
    broken = [fault(0, *each) for each in faults]
    assert play("grosuplje", 45, *broken, do(1, "close"), safe=False).values("secured") == [False]


def test_a_demand_during_the_release_delay_keeps_the_booms_down():
    run = play("grosuplje", 70, *ENTRY, do(45, "close"))
    assert run.values(Z1) == ["up", "lowering", "down"]


@pytest.mark.parametrize("demand_s", [46.1, 46.3, 49, 53])
def test_a_demand_while_they_rise_runs_a_full_pre_warning(demand_s):
    run = play("grosuplje", 90, *ENTRY, do(demand_s, "close"))
    assert len(run.reds) == 1
    assert run.times(Z1, "lowering")[1] == approx(demand_s + 17.05, abs=0.1)
    assert run.rhythm("bell")[1].start_s < demand_s + 0.6


def test_a_demand_that_ends_in_the_pre_warning_never_moves_the_booms():
    run = play("grosuplje", 30, do(1, "close"), do(5, "release"))
    assert run.values(Z1) == ["up"]
    assert run.reds[0].end_s == approx(12, abs=0.1)


def test_a_demand_that_ends_while_they_fall_turns_them_back():
    run = play("grosuplje", 40, do(1, "close"), do(15, "release"))
    assert run.values(Z1) == ["up", "lowering", "raising", "up"]


@pytest.mark.parametrize(
    ("kept", "ended"), [("close", "local_release"), ("local_close", "release")]
)
def test_ending_one_demand_never_ends_another(kept, ended):
    both = do(1, "close"), do(1, "local_close")
    assert play("grosuplje", 60, *both, do(30, ended)).final(Z1) == "down"
    both_ended = do(30, "release"), do(30, "local_release")
    assert play("grosuplje", 60, do(1, kept), *both_ended).final(Z1) == "up"


def test_no_timer_opens_the_road_but_a_long_warning_is_motnja():
    standing = train(1, 130.5, "up", stops=[stop(131.2, 700)])
    run = play("grosuplje", 700, route(0, "A1"), standing)
    assert run.final(Z1) == "down"
    assert run.times("status", "motnja") == approx([run.reds[0].start_s + 600], abs=0.1)
    assert run.codes == {"long_warning"}


def test_a_boom_that_leaves_upright_lights_the_reds_of_a_channel_that_has_no_demand():
    # B alone sees the key turned, and A must still follow what the booms do.
    alone = fault(0, "cross_link_cut"), fault(3, "input_stuck_off", "B.key_normal")
    run = play("grosuplje", 45, *alone, fault(22, "channel_dead", "B"))
    assert run.values(Z1) == ["up", "lowering", "raising", "up"]
    assert run.reds[0].end_s == approx(run.times(Z1, "up")[0], abs=0.05)
    assert run.rhythm("bell")[0].end_s > 23
    assert run.times("boom_lights", False) == approx(run.times(Z1, "up"), abs=0.05)


def test_booms_that_the_partner_lowered_do_not_rise_for_a_pre_warning():
    alone = fault(0, "cross_link_cut"), fault(3, "input_stuck_off", "B.key_normal", for_s=40)
    run = play("grosuplje", 70, *alone, do(40, "close"))
    assert run.values(Z1) == ["up", "lowering", "down"]
