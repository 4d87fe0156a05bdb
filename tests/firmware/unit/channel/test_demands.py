"""Why the road closes. Grosuplje's release delay is 7 s; Bolehošť has none."""

import pytest
from support.channel_desk import Box

from npr.firmware import commands
from npr.firmware.accounts.table import JOIN
from npr.firmware.link import messages
from npr.firmware.link.messages import FAULT, KEY_SWITCH, NEXT_TRAIN, STATION, STATION_LOST, TRAIN

CAUSES = [
    (lambda box: box.route().axle("VM1"), TRAIN),
    (lambda box: box.report("KA"), TRAIN),
    (lambda box: box.command("close_for_train"), NEXT_TRAIN),
    (lambda box: box.command("close"), STATION),
    (lambda box: box.order(keep_closed=1), STATION),
    (lambda box: box.sense({"key_normal": 0}), KEY_SWITCH),
    (lambda box: box.know(detection_failed=True), FAULT),
    (lambda box: box.know(equipment_failed=True), FAULT),
    (lambda box: box.route().order(heard=False), STATION_LOST),
    (lambda box: box.route().route(0).order(heard=False), STATION_LOST),
]


@pytest.mark.parametrize(("cause", "reason"), CAUSES)
def test_each_demand_closes_the_road_for_as_long_as_it_lasts(cause, reason):
    demands = cause(Box()).wait(600_000).demands
    assert (demands.reasons, demands.wants_closed) == (reason, True)
    assert demands.train_coming == (reason in (TRAIN, NEXT_TRAIN) and not demands.traffic.present)
    assert demands.closings == reason & (NEXT_TRAIN | STATION | KEY_SWITCH)


def test_demands_add_up_and_ending_one_ends_no_other():
    box = Box()
    for cause, _ in CAUSES[:-1]:
        cause(box)
    assert box.demands.reasons == 0b111111
    assert box.order(keep_closed=0).command("release").demands.reasons == (
        TRAIN | NEXT_TRAIN | KEY_SWITCH | FAULT
    )
    assert Box().route().axle("VM1").know(equipment_failed=True).demands.reasons == TRAIN | FAULT


@pytest.mark.parametrize("direction", ["up", "down"])
def test_close_for_train_lasts_until_a_train_has_passed_either_way(direction):
    box = Box().command("close_for_train").report("KA").axle("VM1", direction).axle("IM", direction)
    assert box.wait(2000).report().around(5000, "demands.wants_closed") == (True, False)


def test_losing_the_station_with_no_route_set_demands_nothing():
    demands = Box().order(heard=False).demands
    assert (demands.reasons, demands.wants_closed) == (0, False)


def test_the_release_delay_runs_from_the_end_of_the_last_demand():
    box = Box().command("close").wait(1000).command("release")
    assert (box.demands.reasons, box.demands.announced) == (0, True)
    assert box.around(7000, "demands.wants_closed") == (True, False)
    assert not box.demands.announced


@pytest.mark.parametrize(("tail_ms", "delay_ms"), [(2000, 5000), (9000, 0)])
def test_the_road_opens_at_the_later_of_the_delay_and_the_tail_clearing(tail_ms, delay_ms):
    box = Box().report("KA").axle("IM", "down").wait(tail_ms)
    assert box.demands.wants_closed
    box.report()
    if delay_ms:
        assert box.wait(delay_ms - 1).demands.wants_closed
    assert not box.wait(bool(delay_ms)).demands.wants_closed


def test_a_train_that_is_first_seen_on_the_road_was_not_announced():
    demands = Box().report("KA").demands
    assert (demands.wants_closed, demands.announced) == (True, False)


@pytest.mark.parametrize("suspension", ["traffic_rest", "exclusion", "emergency_open"])
def test_a_suspension_hides_detection_but_no_other_demand_and_forgets_no_train(suspension):
    box = Box("bolehost", release_delay_ms=5000)
    if suspension == "emergency_open":
        box.axle("PB1").wait(44_680).command(suspension).wait(5000)
    else:
        box.command(suspension).axle("PB1").axle("PB2")
    assert not box.know(detection_failed=True).demands.wants_closed
    assert not box.demands.detecting
    assert box.know(equipment_failed=True).demands.reasons == FAULT
    assert box.command("close").demands.reasons & (FAULT | STATION) == FAULT | STATION
    assert box.command(suspension, on=False).demands.reasons == FAULT | STATION | TRAIN


@pytest.mark.parametrize("rest", [messages.TRAFFIC_REST, messages.EXCLUSION])
@pytest.mark.parametrize(
    ("owe", "settle"),
    [
        (lambda box: box.axle("PB1"), lambda box: box.axle("PB1", "down")),
        (lambda box: box.axle("PB3", "down", edges=1), None),
        (lambda box: box.route().route(0), lambda box: box.wait(58_000)),
        (lambda box: box.know(detection_failed=True), lambda box: box.know(detection_failed=False)),
    ],
    ids=["coming", "on the road", "may overrun", "detection failed"],
)
def test_a_crossing_goes_to_rest_only_once_no_train_is_owed_a_warning(rest, owe, settle):
    box = owe(Box("bolehost")).order(latches_on=rest)
    assert box.demands.detecting
    if settle:
        assert not settle(box).demands.detecting


def test_a_signal_clears_only_for_the_route_that_is_set_and_never_under_a_suspension():
    assert not Box().warned_for(60_000).trains.offered
    assert Box().route().trains.offered
    held = Box().axle("VM1").route()
    assert (held.trains.offered, held.warned_for(32_000).trains.offered) == (False, True)
    assert not Box("bolehost").command("exclusion").route().trains.offered
    assert Box("bolehost").command("close").route().trains.offered


def test_a_train_past_a_distant_exit_is_remembered():
    assert Box().route(2).report("K9").order(route=0, occupied=0).demands.reasons == TRAIN


def test_annulment_is_shown_only_while_it_lasts():
    box = Box("bolehost").axle("PB1").axle("PB2").axle("PB3")
    assert (box.demands.traffic.annulled, box.demands.wants_closed) == (True, False)
    assert not box.axle("PB5").demands.traffic.annulled


def test_standing_down_forgets_every_demand_and_its_release_delay():
    box = Box().command("close_for_train").report("KA")
    demands = box.demands
    demands.traffic.annulled = True
    box.trains.undergo(JOIN)
    demands.stand_down()
    assert (demands.reasons, demands.closings) == (0, 0)
    assert not any([demands.wants_closed, demands.announced, demands.traffic.annulled])
    assert not box.report().demands.wants_closed


def test_a_crossing_at_rest_ends_no_warning_under_a_train():
    box = Box("bolehost").command("traffic_rest").command("close_for_train").axle("PB2")
    assert (box.trains.resting, box.demands.reasons) == (True, TRAIN)
    assert not Box("bolehost").command("traffic_rest").axle("PB2").demands.wants_closed


def test_an_emergency_opening_holds_a_closing_for_a_train_back_until_it_ends():
    box = Box().report("KA").command("close_for_train").wait(600_000).command("emergency_open")
    assert box.demands.reasons == 0
    assert box.axle("VM1").demands.reasons == TRAIN | NEXT_TRAIN


@pytest.mark.parametrize(("axles", "under_way"), [(1, False), (2, True)])
def test_a_vehicle_that_is_counted_in_may_be_the_one_that_a_closing_is_for(axles, under_way):
    box = Box()
    for _ in range(axles):
        box.axle("VM1")
    assert (box.command("close_for_train").trains.under_way_ms is not None) is under_way


def test_a_train_that_has_passed_a1_is_expected_until_it_is_counted_out_again():
    box = Box().route().axle("VM1").report("KA").route(0).report().wait(600_000)
    assert len(box.trains.expected) == 1
    assert box.axle("VM1", "down").trains.expected == ()


def test_a_crossing_rests_only_while_it_hears_the_station():
    box = Box("bolehost").command("traffic_rest").axle("PB1")
    assert not box.demands.wants_closed
    assert box.order(heard=False).demands.wants_closed


def test_a_reset_waits_for_a_whole_vehicle_to_crawl_through_an_approach_section():
    box = Box("bolehost").axle("PB1").axle("PB1")
    crawl_ms = box.facts.layout["slowest_ms"]
    assert box.around(crawl_ms, "objections.to_reset") == (commands.TRAIN_UNDER_WAY, 0)
