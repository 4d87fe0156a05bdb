"""A whole channel, when a reset, an emergency opening or the guard overrules its rules."""

import pytest
from support.channel_desk import packed
from support.lone_channel import LoneChannel

from npr.firmware import commands
from npr.firmware.accounts.defects import Defects
from npr.firmware.link import messages
from npr.firmware.link.messages import CAUTIOUS, FAULT
from npr.firmware.rules.approach import Approach
from npr.firmware.rules.zones import Zone


def test_a_reset_ends_a_cold_start():
    lone = LoneChannel(cold=True, alone=True).wait(1500).command("reset")
    assert (lone.report.latches, lone.faults) == (CAUTIOUS, {"partner_down": 1})
    assert lone.around(700, "phase") == ("pre_warning", "open")


@pytest.mark.parametrize("level", [0, 1])
def test_a_reset_gives_a_stuck_output_another_chance(level):
    lone = LoneChannel(alone=True, forced={"readback.bell": level}).command("close").wait(800)
    assert lone.faults["output_stuck"] == 0b1000
    assert "output_stuck" not in lone.command("reset").faults


def test_a_reset_gives_a_suspect_input_another_chance():
    lone = LoneChannel().force({"lamp.CS1.left": 1}).wait(1250)
    assert (lone.faults, lone.command("reset").faults) == ({"lamp_proof": 1}, {})


def test_a_reset_clears_counts_and_trains_and_leaves_the_crossing_cautious():
    lone = LoneChannel().axle("VM1").command("close").command("close_for_train").booms("down")
    assert lone.around(30_000, "report.reset_refusal") == (commands.RECENT_AXLE, 0)
    report = lone.command("reset").report
    assert (lone.sections, report.demands, report.expected) == ((0,), messages.STATION, b"")
    assert report.latches == messages.CLOSED_BY_STATION | CAUTIOUS


def test_a_reset_finds_the_point_blind_that_did_not_count_a_train_out():
    lone = LoneChannel().axle("VM1").axle("VM1").station_says(occupied=1).booms("down")
    lone.station_says(occupied=0).booms("up").wait(30_000)
    assert lone.command("reset").faults == {"blind_point": 0b10, "disturbed": 1}


def test_a_reset_disarms_no_watch_and_drops_no_relay_proof():
    lone = LoneChannel(order={"your_defects": packed(Defects, proof_due=1)}, partner={"sound": 0})
    lone.station_says(route=2, route_serial=1).station_says(route=0).wait(30_000).command("reset")
    assert (lone.report.command_refusal, lone.report.watched) == (commands.ACCEPTED, 0b10)
    assert lone.partner_says(sound=1).around(1000, "duty") == ("working", "asking_pause")


def test_a_reset_keeps_a_stuck_output_that_is_not_driven():
    lone = LoneChannel(alone=True, forced={"readback.white": 1}, site="bolehost").wait(3000)
    assert lone.command("reset").faults["output_stuck"] == 0b100000


@pytest.fixture
def mistaken(monkeypatch):
    """A channel whose rules overlook a train that is coming."""
    monkeypatch.setattr(Approach, "annuls", lambda _: True)
    return LoneChannel("bolehost", release_delay_ms=0)


def test_the_guard_closes_the_road_with_napaka_when_the_rules_do_not_until_a_reset(mistaken):
    lone = mistaken.axle("PB1")
    assert (lone.phase, lone.report.demands, lone.faults) == ("pre_warning", FAULT, {"guard": 1})
    assert (lone.said.wants_closed, lone.said.napaka) == (1, 1)
    assert lone.axle("PB1", "down").booms("down").wait(30_000).phase == "closed"
    assert (lone.command("reset").phase, lone.faults) == ("raising", {})


def test_an_emergency_opening_overrides_the_guard(mistaken):
    lone = mistaken.axle("PB1").await_train().command("emergency_open")
    assert (lone.phase, lone.faults) == ("raising", {"guard": 1})


@pytest.mark.parametrize(
    "excuse", [lambda lone: lone.command("exclusion"), lambda lone: lone.force({"bus_ok": 0})]
)
def test_the_guard_is_silent_in_a_mode_and_in_a_channel_that_only_follows(mistaken, excuse):
    assert excuse(mistaken).axle("PB1").said.wants_closed == 0


def test_a_closing_for_a_train_ends_an_emergency_opening():
    lone = LoneChannel().command("emergency_open")
    assert lone.report.latches == messages.EMERGENCY_OPEN
    assert (lone.command("close_for_train").report.latches, lone.phase) == (0, "pre_warning")


def test_the_guard_sees_the_stations_sections(monkeypatch):
    monkeypatch.setattr(Zone, "update", lambda _: None)
    monkeypatch.setattr(Zone, "vehicle_coming", False)
    lone = LoneChannel().station_says(occupied=0b10)
    assert (lone.phase, lone.faults) == ("pre_warning", {"guard": 1})


def test_after_a_reset_the_guard_knows_of_no_train_running_on():
    lone = LoneChannel(cold=True, partner={"quiet": 1, "leaving": 2}).wait(1500)
    assert (lone.said.leaving, lone.command("reset").said.leaving) == (2, 0)
