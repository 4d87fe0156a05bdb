"""A command goes to the right channels, gets one verdict, and never acts late."""

import pytest
from support.scripted_channels import Supervision

from npr.firmware import commands
from npr.firmware.link.messages import CLOSED_BY_STATION
from npr.firmware.station.dispatch import Command
from npr.firmware.station.journal import Entry

UNHEARD = "no working channel of P5082 is heard"


def offers(site):
    return [channel.offered for channel in site.channels]


def kept_closed(site):
    return [channel.order.keep_closed for channel in site.channels[::2]]


def test_only_commands_that_cannot_open_the_road_or_hide_a_fault_are_restrictive():
    switches = ("traffic_rest", "exclusion", "emergency_open")
    for do in ("close", "close_for_train", "cancel_route"):
        assert Command(do).restrictive
    for do in ("release", "reset", "set_route", "acknowledge", *switches):
        assert not Command(do).restrictive
    assert all(Command(do, on=False).restrictive for do in switches)


def test_a_verdict_is_recorded_with_who_why_and_the_result():
    site = Supervision("bolehost")
    site.give("exclusion", crossing="P5083", on=False, by="foreman", reason="works done", id=4)
    site.give("cancel_route", route="L1")
    works = {"id": 4, "by": "foreman", "reason": "works done", "on": False}
    cancel = {"id": 0, "by": "dispatcher", "route": "L1", "refusal": "route L1 is not set"}
    assert site.told("command") == [
        Entry("command", "P5083", "exclusion", "accepted", works),
        Entry("command", None, "cancel_route", "refused", cancel),
    ]


@pytest.mark.parametrize("version", [1, 2])
@pytest.mark.parametrize("do", commands.CHANNEL_COMMANDS)
def test_a_command_goes_to_its_crossing_unless_it_is_common_to_the_line(do, version):
    site = Supervision("bolehost", version=version)
    assert site.give(do, crossing="P5083", reason="the line was walked") == "accepted"
    assert offers(site) == [do if do in ("reset", "traffic_rest") else None] * 2 + [do] * 2


@pytest.mark.parametrize("on", [True, False])
def test_a_mode_is_switched_the_way_it_was_asked(on):
    site = Supervision("bolehost")
    site.give("traffic_rest", on=on)
    assert [channel.order.command_on for channel in site.channels] == [on] * 4


def test_a_new_command_replaces_the_last_one_only_where_it_is_addressed():
    site = Supervision("bolehost")
    site.give("close")
    assert offers(site) == ["close"] * 4
    site.give("release", crossing="P5082")
    assert offers(site) == ["release"] * 2 + ["close"] * 2


@pytest.mark.parametrize(
    ("boot_id", "ids"), [(500, [501, 502]), (0x3FFF_FFFE, [0x3FFF_FFFF, 1])], ids=["usual", "wrap"]
)
def test_command_ids_run_on_from_the_random_boot_id_within_a_boards_small_integers(boot_id, ids):
    site = Supervision(boot_id=boot_id)
    for command_id in ids:
        site.give("close")
        assert site.a.order.command_id == command_id


def test_the_verdict_waits_for_every_working_channel_and_one_of_version_1_can_refuse():
    site = Supervision(version=1)
    site.give("close")
    site.b.answer = None
    assert site.give("reset", reason="the line was walked") is None
    site.b.says(answer=commands.WHEEL_ON_SENSOR)
    assert site.verdicts[1:] == [("reset", "a wheel is on a sensor, or its wire is broken")]


def test_the_one_working_channel_answers_alone():
    site = Supervision()
    site.b.says(serving=False, answer=None)
    assert site.give("release") == "accepted"


@pytest.mark.parametrize("answer", [commands.ACCEPTED, None], ids=["answered", "unanswered"])
def test_a_permission_is_on_offer_for_two_seconds(answer):
    site = Supervision()
    site.all_say(answer=answer)
    sent_ms = site.now_ms
    site.give("release", age_ms=300)
    site.run_to(sent_ms + 1999)
    assert offers(site) == ["release"] * 2
    site.run(1)
    assert offers(site) == [None] * 2


def test_the_verdict_waits_three_and_a_half_seconds_for_a_channel_and_the_closing_stands():
    site = Supervision()
    site.b.answer, given_ms = None, site.now_ms
    site.give("close")
    site.run_to(given_ms + 3499)
    assert site.verdicts == []
    site.run(1)
    assert site.verdicts == [("close", "accepted")]
    assert kept_closed(site) == [1]


def test_a_restriction_never_expires_even_after_a_permission():
    site = Supervision()
    site.give("release")
    assert site.give("close", age_ms=60_000) == "accepted"
    site.run(5000)
    assert offers(site) == ["close"] * 2


@pytest.mark.parametrize("do", ["release", "acknowledge"])
def test_a_permission_that_is_two_seconds_old_is_not_carried_out(do):
    site = Supervision()
    assert site.give(do, age_ms=2000) == "it expired before it could be sent"
    assert offers(site) == [None] * 2
    assert site.give(do, age_ms=1999) == "accepted"


def test_commands_take_their_turn():
    site = Supervision()
    site.b.answer = None
    for do in ("close", "acknowledge", "release"):
        assert site.give(do) is None
    assert offers(site) == ["close"] * 2
    site.b.says(answer=commands.ACCEPTED)
    assert site.verdicts == [(do, "accepted") for do in ("close", "acknowledge", "release")]


def test_cancelling_a_route_does_not_wait_for_a_slow_channel():
    site = Supervision()
    site.give("set_route", route="A1")
    site.b.answer = None
    site.give("close")
    assert site.give("cancel_route", route="11") == "route 11 is not set"
    assert site.give("cancel_route") == "accepted"
    assert site.a.order.route == 0


@pytest.mark.parametrize("first", ["close", "acknowledge"])
def test_cancelling_never_overtakes_the_setting_of_a_route(first):
    site = Supervision()
    site.b.answer = None
    site.give(first)
    site.queue("set_route", route="A1")
    site.queue("cancel_route")
    site.b.says(answer=commands.ACCEPTED)
    assert site.verdicts[1:] == [("set_route", "accepted"), ("cancel_route", "accepted")]


@pytest.mark.parametrize("earlier", ["close", "acknowledge"])
def test_cancelling_keeps_its_turn_while_no_channel_is_waited_for(earlier):
    site = Supervision()
    site.give(earlier)
    site.queue("acknowledge")
    site.give("cancel_route")
    assert [do for do, _ in site.verdicts] == [earlier, "acknowledge", "cancel_route"]


@pytest.mark.parametrize(
    ("do", "verdict"), [("close", "accepted"), ("release", "accepted"), ("reset", UNHEARD)]
)
def test_a_crossing_lost_before_it_answers_fails_only_what_it_is_asked_about(do, verdict):
    site = Supervision("bolehost")
    site.a.connected = site.b.connected = False
    site.give(do, reason="the line was walked")
    site.run(3500)
    assert site.verdicts == [(do, verdict)]
    assert (site.channels[2].order.latches_off, site.channels[2].offered) == {
        "close": (0, "close"), "release": (CLOSED_BY_STATION, None), "reset": (0, None),
    }[do]  # fmt: skip


def test_a_closing_that_nobody_heard_is_accepted_and_stands():
    site = Supervision()
    site.a.connected = site.b.connected = False
    site.give("close")
    site.run(3500)
    site.mend(site.a, site.b)
    assert (site.verdicts, kept_closed(site)) == ([("close", "accepted")], [1])


def test_the_station_keeps_a_crossing_closed_from_a_close_until_its_release():
    site = Supervision("bolehost")
    site.give("close_for_train")
    assert kept_closed(site) == [0, 0]
    site.give("close", crossing="P5083")
    assert kept_closed(site) == [0, 1]
    site.give("close")
    site.give("reset", reason="the line was walked")
    assert kept_closed(site) == [1, 1]
    site.give("release", crossing="P5083")
    assert kept_closed(site) == [1, 0]


@pytest.mark.parametrize("version", [1, 2])
def test_a_crossing_that_a_close_could_not_reach_catches_up(version):
    site = Supervision("bolehost", version=version)
    site.cut(site.a, site.b)
    assert site.give("close") == "accepted"
    site.run(2000)
    site.mend(site.a, site.b)
    assert (kept_closed(site), site.a.offered) == ([1, 1], "close")


def test_a_command_is_not_held_up_by_the_routine_check_of_the_stations_own_faults():
    site = Supervision()
    site.queue("close")
    site.own_faults()
    assert site.verdicts == [("close", "accepted")]


def test_a_command_that_is_not_in_the_table_neither_restricts_nor_reaches_a_channel():
    command = Command("take_control")
    assert (command.restrictive, command.is_sent, command.is_mode) == (False, False, False)
