"""Commands and standing orders, as one channel carries them out."""

import pytest
from support.channel_desk import Box

from npr.firmware import commands
from npr.firmware.accounts.trains import NEXT_MOVE
from npr.firmware.link.messages import (
    CAUTIOUS,
    CLOSED_BY_STATION,
    EMERGENCY_OPEN,
    EXCLUSION,
    TRAFFIC_REST,
)


def test_a_command_acts_once_however_often_it_is_repeated():
    box = Box().command("close")
    box.facts.latches = 0
    assert (box.order().facts.latches, box.events.count, box.handler.command_id) == (0, 1, 1)
    assert box.order(command_id=0).events.count == 1


def test_an_order_that_is_no_longer_heard_is_not_obeyed():
    box = Box().command("close", heard=False)
    box.order(False, keep_closed=1, latches_on=EXCLUSION, next_train_id=5)
    assert (box.facts.latches, box.trains.expected) == (0, ())


def test_a_channel_out_of_service_takes_note_of_a_command_but_does_not_carry_it_out():
    box = Box()
    box.in_service = False
    assert (box.command("close").handler.command_id, box.facts.latches) == (1, 0)
    assert box.resets == 0
    assert (box.command("reset").resets, box.facts.latches) == (1, CAUTIOUS)


def test_each_command_touches_its_own_latch_alone():
    box = Box("bolehost")
    latches = [
        box.command("traffic_rest").command("exclusion").facts.latches,
        box.command("close", on=False).order(keep_closed=1).facts.latches,
        box.order(keep_closed=0).command("release").facts.latches,
        box.command("traffic_rest", on=False).facts.latches,
    ]
    both = TRAFFIC_REST | EXCLUSION
    assert latches == [both, both | CLOSED_BY_STATION, both, EXCLUSION]
    assert Box().command("close", on=False).facts.latches == CLOSED_BY_STATION


def test_a_standing_order_outranks_the_last_command_and_leaves_other_latches_alone():
    box = Box("bolehost").command("traffic_rest")
    assert box.order(latches_on=EXCLUSION).facts.latches == TRAFFIC_REST | EXCLUSION
    assert box.command("exclusion", on=False).facts.latches == TRAFFIC_REST | EXCLUSION
    assert box.order(latches_on=0, latches_off=TRAFFIC_REST).facts.latches == EXCLUSION
    assert box.command("traffic_rest").facts.latches == EXCLUSION


def test_a_closing_for_a_train_acts_once_whether_it_comes_as_a_command_or_stands():
    box = Box().command("close_for_train")
    assert (box.trains.expected, box.handler.next_train_id) == ((NEXT_MOVE,), 1)
    box.trains.expected = ()
    assert box.order(next_train_id=1).order(next_train_id=0).trains.expected == ()
    assert box.order(next_train_id=2).demands.wants_closed
    assert box.order(next_train_id=4).trains.expected == (NEXT_MOVE, NEXT_MOVE)


@pytest.mark.parametrize("command", ["traffic_rest", "exclusion"])
def test_detection_cannot_be_suspended_during_a_warning_but_can_be_restored(command):
    box = Box("bolehost").axle("PB1")
    assert (box.command(command).handler.refusal, box.facts.latches) == (commands.WARNING_ON, 0)
    assert box.command(command, on=False).handler.refusal == commands.ACCEPTED
    assert box.command("close").handler.refusal == commands.ACCEPTED


@pytest.mark.parametrize(
    ("command", "latches"), [("reset", CAUTIOUS), ("exclusion", 0), ("emergency_open", 0)]
)
def test_a_decided_command_is_accepted_but_yields_to_a_train_that_came_since(command, latches):
    box = Box("bolehost").axle("PB1").command(command, decided=True)
    assert (box.handler.refusal, box.facts.latches) == (commands.ACCEPTED, latches)
    assert (box.resets, box.demands.wants_closed) == (0, True)


@pytest.mark.parametrize(
    ("meanwhile", "resets"),
    [(lambda box: box, 1), (lambda box: box.axle("WD3"), 0), (lambda box: box.report("Jt1"), 0)],
    ids=["nothing", "axle", "section"],
)
def test_a_reset_that_arrives_late_acts_only_if_nothing_moved_since_the_question(meanwhile, resets):
    box = meanwhile(Box("kolobrzeg").order(asked_id=1)).wait(60_000).command("reset")
    assert (box.resets, box.handler.refusal) == (resets, commands.ACCEPTED)


def test_a_reset_vouches_for_nothing_in_a_channel_that_missed_the_question():
    box = Box().order(asked_id=1, command_id=1, command=commands.CHANNEL_COMMANDS.index("reset"))
    assert (box.resets, box.facts.latches) == (0, CAUTIOUS)


def test_having_been_asked_about_another_command_decides_nothing():
    box = Box("bolehost").axle("PB1")
    box.order(command_id=5, asked_id=6, command=commands.CHANNEL_COMMANDS.index("reset"))
    assert box.handler.refusal == commands.RECENT_AXLE


def test_a_site_without_an_emergency_opening_ignores_the_command():
    assert Box("tabletop").command("emergency_open").facts.latches == 0


def held_closed():
    """By an axle that has been left in the approach for longer than a train takes."""
    return Box("bolehost").axle("PB1").wait(44_680)


@pytest.mark.parametrize(
    "opening",
    [lambda box: box.sense({"key_emergency": 1}), lambda box: box.command("emergency_open")],
    ids=["key", "command"],
)
def test_an_emergency_opening_opens_the_road_for_a_limited_time(opening):
    assert opening(held_closed()).around(180_000, "demands.wants_closed") == (False, True)


@pytest.mark.parametrize(
    "end",
    [
        lambda box: box.command("emergency_open", on=False),
        lambda box: box.command("close"),
        lambda box: box.command("close_for_train"),
        lambda box: box.sense({"key_normal": 0}),
        lambda box: box.axle("PB5", edges=1),
        lambda box: box.axle("PB1"),
        lambda box: box.report("1K"),
    ],
    ids=["its end", "close", "close for train", "key", "wheel", "axle", "section"],
)
def test_an_emergency_opening_ends_at_a_closing_or_any_new_detection(end):
    box = held_closed().command("emergency_open")
    assert box.facts.latches == EMERGENCY_OPEN
    assert (end(box).facts.latches & EMERGENCY_OPEN, box.demands.wants_closed) == (0, True)


def test_an_emergency_opening_is_refused_by_command_and_by_key_but_its_end_never():
    box = Box("bolehost").axle("PB1")
    assert box.command("emergency_open").handler.refusal == commands.TRAIN_UNDER_WAY
    assert box.sense({"key_emergency": 1}).facts.latches == 0
    assert box.command("emergency_open", on=False).handler.refusal == commands.ACCEPTED


@pytest.mark.parametrize("turned", [True, False])
def test_an_emergency_key_that_was_turned_before_joining_is_no_order(turned):
    box = Box("bolehost")
    box.in_service = False
    box.sense({"key_emergency": turned}).in_service = True
    assert bool(box.sense({"key_emergency": 1}).facts.latches) != turned
