"""A command that suspends or vouches is asked about first, so a refusal has acted nowhere."""

import pytest
from support.scripted_channels import Supervision

from npr.firmware import commands
from npr.firmware.link.messages import EXCLUSION

UNANSWERED = "not every channel answered in time, so it was not sent"
ASKED = ("reset", "traffic_rest", "exclusion", "emergency_open")
AT_FIRST = {"crossing": "P5082", "reason": "the line was walked"}


def offers(site):
    return [channel.offered for channel in site.channels]


@pytest.mark.parametrize("do", ASKED)
def test_a_command_is_sent_only_once_every_channel_has_reported_since_it_was_given(do):
    site = Supervision("bolehost", boot_id=500)
    site.b.answer = None
    assert site.give(do, **AT_FIRST) is None
    assert (site.b.order.asked_id, offers(site)) == (501, [None] * 4)
    site.b.says(answer=commands.ACCEPTED)
    assert site.verdicts == [(do, "accepted")]
    assert (site.b.offered, site.b.order.command_id, site.b.order.asked_id) == (do, 501, 501)
    site.run(2000)
    assert (site.b.offered, site.b.order.asked_id) == (None, 0)


@pytest.mark.parametrize("do", ASKED)
def test_a_command_that_a_channel_does_not_answer_for_two_seconds_has_acted_nowhere(do):
    site = Supervision("bolehost")
    site.b.answer, given_ms = None, site.now_ms
    site.give(do, **AT_FIRST)
    site.run_to(given_ms + 1999)
    assert site.verdicts == []
    site.run(1)
    assert site.verdicts == [(do, UNANSWERED)]
    site.b.says(answer=commands.ACCEPTED)
    assert (offers(site), site.a.order.latches_on) == ([None] * 4, 0)


def test_an_objection_that_comes_with_the_answer_refuses_the_command_everywhere():
    site = Supervision()
    site.b.answer = None
    site.give("reset", reason="the line was walked")
    site.b.says(answer=commands.ACCEPTED, reset_refusal=commands.RECENT_AXLE)
    assert site.verdicts == [("reset", "an axle was counted less than 30 s ago")]
    assert offers(site) == [None] * 2


@pytest.mark.parametrize(("earlier", "offered"), [("release", None), ("close", "close")])
def test_asking_withdraws_an_earlier_permission_but_no_restriction(earlier, offered):
    site = Supervision()
    site.give(earlier)
    site.b.answer = None
    site.give("reset", reason="the line was walked")
    assert offers(site) == [offered] * 2


@pytest.mark.parametrize(("do", "on"), [("close", True), ("release", True), ("exclusion", False)])
def test_nobody_is_asked_about_a_closing_its_release_or_the_end_of_a_mode(do, on):
    site = Supervision("bolehost")
    site.b.answer = None
    site.give(do, on=on, **AT_FIRST)
    assert (site.b.offered, site.b.order.asked_id) == (do, 0)


def test_cancelling_a_route_does_not_wait_while_the_channels_are_asked():
    site = Supervision("bolehost")
    site.give("set_route", route="L1")
    site.b.answer = None
    site.give("traffic_rest")
    assert site.give("cancel_route") == "accepted"
    assert site.give("close") is None


def test_a_mode_that_a_channel_of_version_1_refuses_is_taken_back_from_its_partner():
    site = Supervision("bolehost")
    site.cut(site.a)
    site.a.says(version=1, answer=commands.WARNING_ON)
    site.a.boot(55)
    site.mend(site.a)
    assert site.give("exclusion", **AT_FIRST) == "a warning is running"
    assert (site.b.order.latches_on, site.b.order.latches_off) == (0, EXCLUSION)


@pytest.mark.parametrize(
    ("faults_of_b", "named"),
    [
        ({"faults": {"sensor": 0b0001, "blind_point": 0b0100}}, "PB1, PB3"),
        ({"faults": {"sensor": 0b1000}}, None),
        ({"serving": False}, "PB1, PB2, PB3"),
    ],
)
def test_an_emergency_opening_names_the_points_that_no_serving_channel_sees(faults_of_b, named):
    site = Supervision("bolehost")
    site.a.says(faults={"sensor": 0b0110, "blind_point": 0b0011})
    site.b.says(**faults_of_b)
    site.give("emergency_open", **AT_FIRST)
    site.give("emergency_open", on=False, **AT_FIRST)
    site.give("exclusion", **AT_FIRST)
    details = [entry.detail for entry in site.told("command")]
    assert [detail.get("blind_points") for detail in details] == [named, None, None]
    assert details[0]["reason"] == "the line was walked"


def test_a_crossing_that_is_not_heard_has_no_point_known_to_be_blind():
    site = Supervision()
    site.cut(site.a, site.b)
    assert site.station.crossings[0].blind_points == []
