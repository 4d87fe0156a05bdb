"""The monitor is tested by breaking the logic: each bug must trip the rule that is meant for it."""

import pytest
from support.plays import ENTRY, do, fault, play, route, stop, train

from npr.firmware.channel.duty import Duty
from npr.firmware.channel.guard import Guard
from npr.firmware.channel.incidents import Incidents
from npr.firmware.channel.judge import Judge
from npr.firmware.channel.objections import Objections
from npr.firmware.channel.outputs import Flasher
from npr.firmware.channel.warning import Sequence
from npr.firmware.clock import OffDelay
from npr.firmware.rules.entries import CountedEntry
from npr.firmware.rules.routes import RouteRule
from npr.firmware.rules.traffic import Traffic
from npr.firmware.signals import RED_LEFT, RED_RIGHT, WHITE
from npr.firmware.station.alarms import Alarms
from npr.firmware.station.routes import Routes


@pytest.fixture(autouse=True)
def no_guard(mocker):
    """It would hide some of these bugs from the monitor."""
    mocker.patch.object(Guard, "look")


def failed_rules(duration_s, *parts, site="grosuplje"):
    return {failure.rule for failure in play(site, duration_s, *parts, safe=False).verdict.failures}


def test_early_release(mocker):
    mocker.patch.object(OffDelay, "__call__", lambda _, condition: bool(condition))
    assert failed_rules(60, *ENTRY) == {"release_delay"}


def test_short_pre_warning(mocker):
    def too_soon(self):
        return self._clock.reached(self.started_ms + 16_400)

    mocker.patch.object(Sequence, "pre_warning_over", too_soon)
    assert failed_rules(60, *ENTRY) == {"pre_warning"}


def test_no_new_pre_warning_for_booms_that_are_rising(mocker):
    def start_warning(self):
        if self.booms_upright():
            self.started_ms = self._clock.now_ms

    mocker.patch.object(Sequence, "start_warning", start_warning)
    assert failed_rules(70, *ENTRY, do(49, "close")) == {"pre_warning"}


def test_a_timer_that_opens(mocker):
    update = Traffic.update

    def forget_after_a_minute(self):
        facts = self._facts
        self.since_ms = getattr(self, "since_ms", facts.clock.now_ms)
        if facts.clock.reached(self.since_ms + 60_000) and not self.passage.occupied:
            facts.track.assume(disturbed=False)
        update(self)

    mocker.patch.object(Traffic, "update", forget_after_a_minute)
    waiting = train(1, 130.56, "up", stops=[stop(131.2, 60)])
    assert failed_rules(160, route(0, "A1"), waiting) >= {"warning_time", "booms_down"}


def test_a_signal_cleared_too_soon(mocker):
    mocker.patch.object(RouteRule, "permits", return_value=True)
    waiting = train(1, 130.56, "up"), route(70, "A1")
    assert failed_rules(130, *waiting) == {"warning_time", "booms_down"}


def test_a_missed_takeover(mocker):
    # The survivor gives up too. The station shows napaka, but one dead channel excuses nothing.
    mocker.patch.object(
        Duty, "stalled", lambda self: self.state == "working" and self._partner.down
    )
    assert "pre_warning" in failed_rules(60, *ENTRY, fault(8, "channel_dead", "A"))


def test_a_survivor_that_does_not_reopen(mocker):
    outputs = Judge.outputs

    def never_hold_alone(self):
        if self.partner.down and self.sequence.state == "raising":
            return RED_LEFT | RED_RIGHT
        return outputs(self)

    mocker.patch.object(Judge, "outputs", never_hold_alone)
    assert failed_rules(100, *ENTRY, fault(8, "channel_dead", "A")) == {"reopening"}


def test_reds_that_go_out_once_the_booms_are_down(mocker):
    outputs = Sequence.outputs
    mocker.patch.object(
        Sequence,
        "outputs",
        lambda self, **facts: 0 if self.state == "closed" else outputs(self, **facts),
    )
    assert failed_rules(60, *ENTRY) >= {"reds_under_train", "reds_with_booms"}


def test_proceed_under_napaka(mocker):
    mocker.patch.object(Routes, "signal_clears", return_value=True)
    assert failed_rules(9, route(0, "A1"), fault(2, "crank", "Z1")) == {"proceed_under_napaka"}


def test_white_with_red(mocker):
    shape = Flasher.shape

    def with_white(self, now_ms, wanted):
        levels, lasts_ms = shape(self, now_ms, wanted)
        return levels | WHITE, lasts_ms

    mocker.patch.object(Flasher, "shape", with_white)
    assert failed_rules(5, do(1, "close"), site="bolehost") == {"white_with_red"}


@pytest.mark.parametrize(("lost", "shown"), [("A", "ok"), ("AB", "motnja")])
def test_a_loss_that_the_station_hides(mocker, lost, shown):
    mocker.patch.object(Alarms, "status", shown)
    assert "loss_shown" in failed_rules(5, *[fault(1, "channel_dead", name) for name in lost])


def test_a_jammed_boom_is_excused_only_if_the_station_was_told(mocker):
    jammed = (*ENTRY, fault(0, "boom_stuck", "Z2"))
    assert play("grosuplje", 70, *jammed, safe=False).excuses == {("booms_down", "boom_stuck Z2")}
    mocker.patch.object(Sequence, "late_down", return_value=0)
    mocker.patch.object(Incidents, "update")
    assert failed_rules(70, *jammed) == {"booms_down", "passage_judged", "ok_is_true"}


def test_a_cause_excuses_only_the_rules_that_it_can_explain(mocker):
    mocker.patch.object(OffDelay, "__call__", lambda _, condition: bool(condition))
    assert "release_delay" in failed_rules(60, *ENTRY, fault(33, "crank", "Z2"))


def test_a_train_above_line_speed_fails():
    assert failed_rules(50, route(0, "A1"), train(1, 130.5, "up", 95)) == {"warning_time"}


def test_one_trains_misdeed_does_not_excuse_anothers_short_warning(mocker):
    mocker.patch.object(CountedEntry, "_strike_in", return_value=False)
    far_away = train(0, 129.0, "up", 20, stops=[stop(129.01, 1, reverse=True)])
    assert "warning_time" in failed_rules(50, *ENTRY, far_away)


def test_two_faults_of_one_channel_excuse_nothing(mocker):
    mocker.patch.object(
        Duty, "stalled", lambda self: self.state == "working" and self._partner.down
    )
    both_of_a = fault(7, "station_link_cut", "A"), fault(8, "channel_dead", "A")
    assert "pre_warning" in failed_rules(30, *ENTRY, *both_of_a)


def test_a_boom_that_is_freed_in_a_pre_warning_does_not_start_it_again():
    jammed_down = fault(35, "boom_stuck", "Z2", for_s=35)
    run = play("grosuplje", 90, *ENTRY, jammed_down, do(60, "close"))
    assert run.times("boom.Z2", "lowering")[1] == pytest.approx(77, abs=0.1)


def test_an_opening_does_not_excuse_a_follower_that_a_shared_section_showed(mocker):
    mocker.patch.object(Objections, "_under_way", return_value=False)
    short = {"length_m": 20, "axles": 4, "track": 1}
    first = train(0, 41.81, "up", 40, stops=[stop(43.28, 200)], **short)
    parts = route(0, "H"), first, train(10, 41.81, "up", 40, **short), do(129, "emergency_open")
    assert "warning_time" in failed_rules(150, *parts, site="kolobrzeg")
