"""What the station shows of each fault in the field, and for how long."""

import pytest
from pytest import approx
from support.plays import MODEL_ENTRY, do, fault, play, reset, route, site_named

from npr.firmware.faults import FAULTS
from npr.firmware.station.remedies import ADVICE
from npr.tools.files.scenario.faults import Injection
from npr.tools.lab.sim.simulator import Simulator
from npr.tools.service.station.snapshot import take_snapshot


@pytest.mark.parametrize(
    ("name", "target", "status", "alarm"),
    [
        ("mains_lost", None, "motnja", ("mains", "crossing")),
        ("rectifier_failed", "2", "motnja", ("rectifier", "rectifier 2")),
        ("battery_low", None, "motnja", ("battery_low", "crossing")),
        ("hut_overheated", None, "motnja", ("temperature", "crossing")),
        ("lamp_out", "CS1.left", "motnja", ("filament", "crossing")),
        ("door_open", None, "ok", ("door", "crossing")),
        ("battery_exhausted", None, "napaka", ("battery_exhausted", "crossing")),
        ("boom_broken", "Z2", "napaka", ("boom_broken", "Z2")),
        ("crank", "Z1", "napaka", ("crank", "Z1")),
    ],
)
def test_a_status_stays_until_its_cause_is_gone_and_acknowledged(name, target, status, alarm):
    parts = fault(1, name, target, for_s=9), do(5, "acknowledge"), do(20, "acknowledge")
    run = play("tabletop", 21, route(0, "A1"), *parts, safe=False)
    assert alarm in run.alarms
    assert [run.value_at("status", time_s) for time_s in (3, 6, 19, 21)] == [status] * 3 + ["ok"]
    held = "stop" if status == "napaka" else "proceed"
    assert [run.value_at("signal.A1", time_s) for time_s in (19, 21)] == [held, "proceed"]
    assert run.value_at("block_departure", 19) is (status == "napaka")


def test_one_red_out_is_motnja_and_names_the_lamp_until_it_is_replaced():
    parts = (
        fault(0, "lamp_out", "CS2.right", for_s=20),
        do(15, "acknowledge"),
        do(21, "acknowledge"),
    )
    run = play("tabletop", 22, *MODEL_ENTRY, *parts)
    assert ("lamp_out", "CS2.right") in run.alarms
    assert run.times("status", "ok") == [21]
    assert run.values("secured") == [False, True, False]


def test_both_reds_out_is_napaka():
    out = fault(0, "lamp_out", "CS2.left"), fault(0, "lamp_out", "CS2.right")
    run = play(
        "tabletop", 15, *out, do(1, "close"), do(5, "release"), do(14, "acknowledge"), safe=False
    )
    assert run.times("status", "napaka") == approx([2.4], abs=0.15)
    assert ("reds_out", "CS2") in run.alarms
    assert run.final("status") == "napaka"


def test_a_boom_not_down_two_seconds_late_is_napaka_until_it_is_proved_down():
    first = fault(0, "boom_stuck", "Z2", for_s=50), do(1, "close"), do(35, "release")
    again = do(55, "acknowledge"), do(56, "close"), do(85, "acknowledge")
    run = play("grosuplje", 86, *first, *again)
    assert run.times("status", "napaka") == approx([run.reds[0].start_s + 29.1], abs=0.06)
    assert run.rhythm("bell")[0].end_s > 41
    assert run.alarms == {("boom_not_down", "Z2")}
    assert run.times("status", "ok") == [85]


def test_a_reset_does_not_forget_a_boom_that_failed_to_come_down():
    first = fault(0, "boom_stuck", "Z2"), do(1, "close"), do(8, "release")
    run = play("tabletop", 25, *first, reset(13), do(14, "acknowledge"), route(15, "A1"))
    assert run.values("status") == ["ok", "napaka"]
    assert run.values("signal.A1") == ["stop"]


def test_a_boom_that_does_not_rise_is_motnja_and_keeps_the_reds_on():
    run = play("tabletop", 20, *MODEL_ENTRY, fault(6, "boom_stuck", "Z1", for_s=10))
    assert run.times("status", "motnja") == approx([12.4], abs=0.1)
    assert run.alarms == {("boom_not_up", "Z1")}
    assert run.reds[0].end_s == approx(17, abs=0.05)


def test_a_napaka_that_only_the_unheard_channel_finds_reaches_the_station():
    parts = fault(0, "station_link_cut", "A"), fault(3, "input_stuck_off", "A.boom.Z1.intact")
    run = play("tabletop", 5, *parts)
    assert ("partner_napaka", "crossing") in run.alarms
    assert run.final("status") == "napaka"


def test_a_battery_runs_down_through_low_and_exhausted_to_closed_booms():
    site = site_named("tabletop")
    supply = site.crossings[0].supply.model_copy(update={"battery_ah": 0.2})
    crossing = site.crossings[0].model_copy(update={"supply": supply})
    small = site.model_copy(update={"crossings": (crossing,)})
    run = play(small, 260, fault(0, "mains_lost"), safe=False)
    found = [each["code"] for _, each in run.series("alarm") if each["on"]]
    assert found[:3] == ["mains", "battery_low", "battery_exhausted"]
    assert "no_channel" in found
    assert run.final("boom.Z1") == "down"
    assert "pre_warning" not in {rule for rule, _ in run.excuses}


def test_the_station_shows_the_supply_and_the_hours_left():
    site = site_named("grosuplje")
    simulator = Simulator(site)

    def hut():
        simulator.run_for(2)
        return take_snapshot(site, simulator.station, 0)["crossings"][0]["hut"]

    assert hut() | {"mains": True, "battery_v": 28.2, "hours_left": None} == hut()
    simulator.world.inject(Injection("131.4", "mains_lost", None))
    assert hut() | {"battery_v": 25.6, "battery_a": 3.5, "hours_left": 30.9} == hut()
    assert (hut()["temperature_c"], hut()["door_open"]) == (20, False)


CUT_OFF = fault(1, "station_link_cut", "A", for_s=5), fault(1, "station_link_cut", "B", for_s=5)


@pytest.mark.parametrize("at_s", [1.1, 4])
@pytest.mark.parametrize("closing", ["close", "close_for_train"])
def test_a_closing_that_no_channel_can_hear_is_kept_until_one_does(closing, at_s):
    run = play("tabletop", 12, *CUT_OFF, do(at_s, closing), do(at_s + 0.1, "acknowledge"))
    assert run.answers[0] == "accepted"
    assert 6 < run.reds[0].start_s < 7
    assert run.final("boom.Z1") == "down"


@pytest.mark.parametrize("at_s", [1.1, 4])
def test_a_reset_that_no_channel_can_hear_is_refused_and_never_acts(at_s):
    run = play("tabletop", 12, do(0, "close_for_train"), *CUT_OFF, reset(at_s))
    assert run.answers == ["accepted", "no working channel of model is heard"]
    assert run.final("boom.Z1") == "down"


@pytest.mark.parametrize("seed_s", [0.1, 0.4, 0.7])
def test_a_command_acts_once_however_often_its_frame_is_repeated(seed_s):
    noise = [fault(seed_s, "link_noise", line) for line in ("A", "cross")]
    # Were it to act again as the train arrives, the road would wait for a second one.
    passing = train_without_route()
    run = play("tabletop", 22, *noise, do(5, "close"), do(9.3, "close_for_train"),
               do(9.4, "release"), passing)  # fmt: skip
    assert run.final("boom.Z1") == "up"


def train_without_route():
    table, keys = MODEL_ENTRY[1]
    return table, keys | {"at_s": 5.2, "obeys_signals": False}


def test_every_fault_has_a_cause_and_a_remedy():
    assert set(FAULTS) < set(ADVICE)
    link_faults = {"cross_link", "station_link", "silent"}  # their remedy depends on what is heard
    assert {code for code, advice in ADVICE.items() if not advice.remedy} == link_faults


def test_cancelling_a_route_does_not_wait_behind_an_unanswered_command():
    parts = fault(2, "channel_frozen", "A"), do(2.1, "close"), do(2.2, "cancel_route")
    run = play("tabletop", 5, route(0, "A1"), *parts)
    assert run.times("signal.A1", "stop") == [2.2]


def test_a_fault_in_the_field_stays_on_show_while_no_channel_can_report_it():
    cut = [fault(2, "station_link_cut", name, for_s=5) for name in "AB"]
    run = play("tabletop", 10, fault(1, "mains_lost", for_s=4), *cut)
    (gone_s,) = [t for t, each in run.series("alarm") if each["code"] == "mains" and not each["on"]]
    assert 7 < gone_s < 8


def test_an_accepted_reset_that_another_command_overtakes_still_puts_the_track_in_doubt():
    cuts = [fault(10.06, "station_link_cut", name, for_s=10) for name in "AB"]
    run = play("tabletop", 24, reset(10), *cuts, do(16, "close"))
    assert (run.answers, run.final("cautious")) == (["accepted"] * 2, True)
