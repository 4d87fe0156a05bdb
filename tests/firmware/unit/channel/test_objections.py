"""What a channel holds against a reset, and against an emergency opening."""

import pytest
from support.channel_desk import START_MS, Box

from npr.firmware import commands
from npr.firmware.commands import ACCEPTED, JUST_DETECTED, RECENT_CHANGE, TRAIN_UNDER_WAY
from npr.firmware.link.messages import COMMAND_EVENT


def silence_the_head(box):
    box.track.feeds["head.VM1"].expire(START_MS + 1000)


def blind(box, points=0b01):
    box.defects.blind = points
    return box.wait()


@pytest.mark.parametrize(
    ("obstacle", "refusal"),
    [
        (Box.route, commands.ROUTE_SET),
        (lambda box: box.axle("IM", edges=1), commands.WHEEL_ON_SENSOR),
        (lambda box: box.axle("IM"), commands.RECENT_AXLE),
        (lambda box: box.report("KA"), commands.VEHICLE_NOT_HELD),
        (lambda box: box.report("KA").report(), RECENT_CHANGE),
        (lambda box: box.route(2).report("K9").route(0).report().wait(30_000), TRAIN_UNDER_WAY),
        (silence_the_head, commands.HEAD_SILENT),
        (blind, commands.HEAD_SILENT),
    ],
)
def test_a_reset_is_refused_with_its_reason_and_changes_nothing(obstacle, refusal):
    obstacle(box := Box(heads=["VM1"]))
    assert box.command("reset").handler.refusal == refusal
    assert (box.facts.latches, box.resets) == (0, 0)
    recorded = box.events.since(0, 1)[-4:]
    assert list(recorded) == [COMMAND_EVENT, box.fields["command"], 0, refusal]


def test_a_failed_point_is_the_last_objection_since_a_partner_can_overrule_it():
    box = blind(Box(), 0b10).axle("IM", edges=1).route(2).report("K9").axle("VM1")
    steps = [
        box.wait,
        lambda: box.route(0),
        lambda: box.wait(30_000),
        box.report,
        lambda: box.wait(30_000),
        lambda: box.wait(290_520),
    ]
    assert [step().objections.to_reset for step in steps] == [
        commands.ROUTE_SET, commands.RECENT_AXLE, commands.VEHICLE_NOT_HELD, RECENT_CHANGE,
        TRAIN_UNDER_WAY, commands.WHEEL_ON_SENSOR,
    ]  # fmt: skip
    sound = Box().axle("VM1").axle("IM", edges=1)
    assert sound.objections.to_reset == commands.WHEEL_ON_SENSOR


@pytest.mark.parametrize(
    ("change", "objection"),
    [
        (lambda box: box.axle("WD3"), commands.RECENT_AXLE),
        (lambda box: box.report("Jt1"), RECENT_CHANGE),
        (lambda box: box.report("Jt1").wait(9000).report(), RECENT_CHANGE),
        (lambda box: box.route(5).wait(9000).route(0), RECENT_CHANGE),
    ],
    ids=["axle", "occupied", "cleared", "signal put back"],
)
def test_a_reset_waits_30_s_after_anything_has_moved(change, objection):
    assert change(Box("kolobrzeg")).around(30_000, "objections.to_reset") == (objection, ACCEPTED)


@pytest.mark.parametrize(
    ("site", "unheld"),
    [
        ("grosuplje", {"KA", "K9", "K7", "K5"}),
        ("kolobrzeg", {"JtW", "JtMa", "JtMb"}),
        ("bolehost", {"1K"}),
    ],
)
def test_a_vehicle_bars_a_reset_only_where_no_signal_holds_it(site, unheld):
    box = Box(site)
    assert unheld == {
        name
        for name in box.image["reported_sections"]
        if box.report(name).objections.to_reset == commands.VEHICLE_NOT_HELD
    }


class Unheard(Box):
    """It has not heard the station yet."""

    def order(self, heard=False, **fields):
        return super().order(heard, **fields)


def test_what_the_station_shows_at_first_is_no_change():
    objections = Unheard("kolobrzeg").order(heard=True, occupied=1).objections
    assert (objections.to_reset, objections.to_opening) == (ACCEPTED, ACCEPTED)


@pytest.mark.parametrize("which", ["to_reset", "to_opening"])
def test_an_invited_train_is_under_way_for_as_long_as_the_slowest_takes(which):
    box = Box().route(2).report("K9").route(0).report()
    assert box.around(348_520, f"objections.{which}") == (TRAIN_UNDER_WAY, ACCEPTED)


def test_a_section_that_fails_bars_an_opening_only_for_as_long_as_the_fastest_train_takes():
    assert Box().report("K9").around(32_280, "objections.to_opening") == (TRAIN_UNDER_WAY, ACCEPTED)


def test_whatever_moves_after_a_closing_for_a_train_may_be_that_train():
    box = Box().command("close_for_train").axle("VM1")
    assert box.around(290_520, "objections.to_reset") == (TRAIN_UNDER_WAY, ACCEPTED)


def test_a_train_that_has_backed_out_is_no_longer_under_way():
    box = Box("bolehost").axle("PB1").axle("PB1", "down").wait(30_000)
    assert (box.objections.to_reset, box.objections.to_opening) == (ACCEPTED, ACCEPTED)


@pytest.mark.parametrize(
    ("situation", "objection"),
    [
        (lambda box: box.command("close"), commands.CLOSING_STANDS),
        (lambda box: box.command("close_for_train"), commands.CLOSING_STANDS),
        (lambda box: box.sense({"key_normal": 0}), commands.CLOSING_STANDS),
        (lambda box: box.route().axle("VM1"), TRAIN_UNDER_WAY),
        (lambda box: box.route().axle("VM1").route(0), TRAIN_UNDER_WAY),
        (lambda box: box.axle("VM1").route(), ACCEPTED),
        (Box.route, ACCEPTED),
    ],
    ids=["close", "for train", "key", "invited", "put back", "held", "no train"],
)
def test_an_emergency_opening_yields_to_a_closing_and_to_an_invited_train(situation, objection):
    assert situation(Box()).wait(3500).objections.to_opening == objection


@pytest.mark.parametrize(
    "detect",
    [
        lambda box: box.axle("WD3"),
        lambda box: box.axle("WD3", edges=1),
        lambda box: box.report("Jt1"),
    ],
    ids=["axle", "wheel", "section"],
)
def test_an_emergency_opening_waits_until_a_detection_is_older_than_any_command(detect):
    box = detect(Box("kolobrzeg"))
    assert box.around(3500, "objections.to_opening") == (JUST_DETECTED, ACCEPTED)


def test_a_section_that_clears_is_no_detection():
    box = Box("kolobrzeg").report("Jt1", "Jt2").wait(3500)
    assert box.report("Jt2").objections.to_opening == ACCEPTED


@pytest.mark.parametrize(
    ("do", "objection"), [("close_for_train", ACCEPTED), ("close", commands.CLOSING_STANDS)]
)
@pytest.mark.parametrize("fail", [silence_the_head, blind, lambda box: box.report("KA")])
def test_detection_that_bars_a_reset_lets_an_opening_end_a_closing_for_a_train(fail, do, objection):
    fail(box := Box(heads=["VM1"]))
    assert box.wait(300_000).command(do).wait(300_000).objections.to_reset != ACCEPTED
    assert box.objections.to_opening == objection


def test_a_vehicle_that_a_signal_holds_does_not():
    box = Box("kolobrzeg").report("Jt1").wait(3500).command("close_for_train")
    assert box.objections.to_opening == TRAIN_UNDER_WAY  # it may be the order's own train
    assert box.wait(600_000).objections.to_opening == commands.CLOSING_STANDS


def test_a_train_under_way_is_reported_before_a_closing():
    box = Box().command("close").route(2).report("K9").route(0).report()
    seen = box.around(348_520, "objections.to_opening")
    assert seen == (TRAIN_UNDER_WAY, commands.CLOSING_STANDS)
