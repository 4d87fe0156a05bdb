"""The station refuses what any channel would, so that no other acts alone."""

import pytest
from support.scripted_channels import Supervision

from npr.firmware import commands
from npr.firmware.link.messages import NEXT_TRAIN, STATION

WALKED = "the line was walked"
TRAIN_IN_ROUTE = "a train is still in route L1"


def refusal(site, do, **keys):
    verdict = site.give(do, **keys)
    assert do not in [channel.offered for channel in site.channels]
    return verdict


def train_in_cancelled_route():
    site = Supervision("bolehost")
    site.give("set_route", route="L1")
    site.all_say(permit=1)
    site.track(**{"1K": False})
    site.give("cancel_route")
    return site


@pytest.mark.parametrize("do", ["traffic_rest", "exclusion", "emergency_open"])
def test_a_mode_needs_its_rule(do):
    assert refusal(Supervision(), do) == f"this site has no {do} rule"


@pytest.mark.parametrize("do", ["exclusion", "emergency_open"])
def test_a_mode_of_one_crossing_needs_to_be_told_which(do):
    assert refusal(Supervision("bolehost"), do) == "it acts on one crossing; say which"


def test_only_a_closing_is_sent_while_a_crossing_is_unheard_and_only_if_another_is_heard():
    site = Supervision("bolehost")
    site.cut(*site.channels[2:])
    assert refusal(site, "release") == "no working channel of P5083 is heard"
    assert refusal(site, "close", crossing="P5083") == "no working channel of P5083 is heard"
    assert site.give("close") == "accepted"


def test_the_stations_own_commands_need_no_channel():
    site = Supervision()
    site.cut(site.a, site.b)
    assert site.give("set_route", route="A1") == "accepted"


def test_closing_for_a_train_is_refused_only_when_every_channel_awaits_one_already():
    site = Supervision("bolehost")
    for channel in site.channels:
        channel.says(demands=STATION)
    for channel in site.channels:
        assert site.give("close_for_train") == "accepted"
        channel.says(demands=STATION | NEXT_TRAIN)
    assert site.give("close") == "accepted"
    assert refusal(site, "close_for_train") == (
        "it is closed for a train already; give it again once that one has come"
    )


@pytest.mark.parametrize("do", ["traffic_rest", "exclusion"])
def test_detection_is_not_suspended_during_a_warning_but_may_be_restored(do):
    site = Supervision("bolehost")
    site.b.says(phase="raising")
    assert refusal(site, do, crossing="P5082") == "a warning is running"
    assert site.give(do, crossing="P5082", on=False) == "accepted"


def test_a_warning_stops_neither_an_emergency_opening_nor_the_exclusion_of_another_crossing():
    site = Supervision("bolehost")
    site.b.says(phase="closed")
    assert site.give("emergency_open", crossing="P5082") == "accepted"
    assert site.give("exclusion", crossing="P5083") == "accepted"


@pytest.mark.parametrize("do", ["traffic_rest", "exclusion"])
def test_detection_is_not_suspended_ahead_of_a_train_that_has_passed_its_signal(do):
    assert refusal(train_in_cancelled_route(), do, crossing="P5082") == TRAIN_IN_ROUTE


@pytest.mark.parametrize("reason", [None, "", " \t"])
def test_a_reset_needs_a_reason(reason):
    assert refusal(Supervision(), "reset", reason=reason) == "a reset needs a reason"


def test_a_reset_is_refused_by_the_stations_own_word_on_the_route():
    site = Supervision()
    site.give("set_route", route="A1")
    assert refusal(site, "reset", reason=WALKED) == "a route is set; cancel it first"
    site.all_say(reset_refusal=commands.ROUTE_SET)
    site.queue("cancel_route")
    assert site.give("reset", reason=WALKED) == "accepted"


@pytest.mark.parametrize(
    ("code", "words"),
    [
        (commands.WHEEL_ON_SENSOR, "wheel is on a sensor"),
        (commands.RECENT_AXLE, "less than 30 s ago"),
        (commands.HEAD_SILENT, "counting point has failed"),
    ],
)
def test_a_reset_that_one_channel_would_refuse_goes_to_none(code, words):
    site = Supervision("bolehost")
    site.channels[3].says(reset_refusal=code)
    assert words in refusal(site, "reset", crossing="P5082", reason=WALKED)


def test_only_an_accepted_reset_frees_a_cancelled_route_of_its_train():
    site = train_in_cancelled_route()
    site.give("release")
    site.give("reset")
    assert site.give("set_route", route="L1") == TRAIN_IN_ROUTE
    site.give("reset", reason=WALKED)
    assert site.give("set_route", route="L1") == "accepted"
