"""The station refuses what any channel would, so that no other acts alone."""

import pytest
from support.scripted_channels import Supervision

from npr.firmware import commands
from npr.firmware.link.messages import NEXT_TRAIN, STATION, TRAIN
from npr.firmware.station.refusals import REFUSALS

WALKED = "the line was walked"
TRAIN_IN_ROUTE = "a train is still in route L1"
AWAITS_TRAIN = "it is closed for a train already; give it again once that one has come"
NOT_HELD = "a section shows a vehicle that no signal holds"
CHANGED = "a section changed, or a signal was put back, less than 30 s ago"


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


def test_only_a_restriction_is_sent_while_a_crossing_is_unheard():
    site = Supervision("bolehost")
    site.cut(*site.channels[2:])
    assert refusal(site, "release") == "no working channel of P5083 is heard"
    assert refusal(site, "traffic_rest") == "no working channel of P5083 is heard"
    assert site.give("release", crossing="P5082") == "accepted"
    assert site.give("close", crossing="P5083") == "accepted"
    assert site.give("close") == "accepted"
    assert site.give("traffic_rest", on=False) == "accepted"


def test_the_stations_own_commands_need_no_channel():
    site = Supervision()
    site.cut(site.a, site.b)
    assert site.give("set_route", route="A1") == "accepted"


def test_closing_for_a_train_is_refused_where_any_channel_awaits_one_already():
    site = Supervision("bolehost")
    site.all_say(demands=STATION)
    assert site.give("close_for_train") == "accepted"
    site.b.says(demands=STATION | NEXT_TRAIN)
    assert site.give("close") == "accepted"
    assert refusal(site, "close_for_train") == AWAITS_TRAIN
    assert site.give("close_for_train", crossing="P5083") == "accepted"


def test_closing_for_a_train_is_refused_while_the_last_such_order_has_not_arrived():
    site = Supervision()
    site.cut(site.a, site.b)
    assert [site.give("close_for_train") for _ in range(2)] == ["accepted", AWAITS_TRAIN]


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
        (commands.VEHICLE_NOT_HELD, "no signal holds"),
        (commands.RECENT_CHANGE, "a signal was put back"),
        (commands.TRAIN_UNDER_WAY, "on its way to the road"),
    ],
)
def test_a_reset_that_one_channel_would_refuse_goes_to_none(code, words):
    site = Supervision("bolehost")
    site.channels[3].says(reset_refusal=code)
    assert words in refusal(site, "reset", crossing="P5082", reason=WALKED)


def test_only_an_accepted_reset_frees_a_cancelled_route_of_its_train():
    site = train_in_cancelled_route()
    site.track(**{"1K": True})
    site.run(30_000)
    assert refusal(site, "reset", reason=WALKED) == REFUSALS[commands.TRAIN_UNDER_WAY]
    site.run(1442 * 360 - 30_000)  # from L1 to the first road, at 10 km/h
    site.give("release")
    site.give("reset")
    assert site.give("set_route", route="L1") == TRAIN_IN_ROUTE
    site.give("reset", reason=WALKED)
    assert site.give("set_route", route="L1") == "accepted"


@pytest.mark.parametrize("channels_say", [commands.ACCEPTED, commands.VEHICLE_NOT_HELD])
def test_a_reset_is_refused_naming_the_sections_where_no_signal_holds_a_vehicle(channels_say):
    site = Supervision()
    site.track(KA=False, K1=False)
    site.all_say(reset_refusal=channels_say)
    assert refusal(site, "reset", reason=WALKED) == f"{NOT_HELD}: KA, K1"
    site.all_say(reset_refusal=commands.RECENT_AXLE)
    assert refusal(site, "reset", reason=WALKED) == "an axle was counted less than 30 s ago"


@pytest.mark.parametrize(("after_ms", "verdict"), [(29_999, CHANGED), (30_000, "accepted")])
def test_the_station_itself_refuses_a_reset_for_30_s_after_a_change(after_ms, verdict):
    site = Supervision("kolobrzeg", version=1)
    changed_ms = site.now_ms
    site.track(Jt1=False)
    site.run_to(changed_ms + after_ms)
    assert site.give("reset", reason=WALKED) == verdict


STANDBY = {"duty": "standby", "serving": False}


@pytest.mark.parametrize("fault", ["sensor", "blind_point"])
@pytest.mark.parametrize("code", [commands.WHEEL_ON_SENSOR, commands.HEAD_SILENT])
@pytest.mark.parametrize(
    ("partner", "overruled"),
    [
        ({}, True),
        (STANDBY | {"faults": {"cross_link": 1, "station_link": 1, "relay_welded": 1}}, True),
        (STANDBY | {"faults": {"cross_link": 1, "i2c_bus": 1}}, False),
        ({"duty": "leaving", "serving": False}, False),
        ({"faults": {"sensor": 0b10}}, False),
    ],
    ids=["working", "ready", "faulty", "leaving", "failed point"],
)
def test_only_a_whole_channel_overrules_its_partners_failed_point(fault, code, partner, overruled):
    site = Supervision()
    site.a.says(faults={fault: 1}, reset_refusal=code)
    site.b.says(**partner)
    assert site.give("reset", reason=WALKED) == ("accepted" if overruled else REFUSALS[code])


def test_a_failed_point_does_not_silence_a_channels_other_objections():
    site = Supervision()
    site.a.says(faults={"sensor": 1}, reset_refusal=commands.RECENT_AXLE)
    assert refusal(site, "reset", reason=WALKED) == REFUSALS[commands.RECENT_AXLE]


@pytest.mark.parametrize(
    ("faults", "verdict"), [({}, REFUSALS[commands.RECENT_AXLE]), ({"i2c_bus": 1}, "accepted")]
)
def test_a_channel_out_of_service_can_object_to_a_reset_if_it_is_sound(faults, verdict):
    site = Supervision()
    site.a.says(faults=faults, reset_refusal=commands.RECENT_AXLE, **STANDBY)
    assert site.give("reset", reason=WALKED) == verdict


def test_a_silent_channel_neither_objects_to_a_reset_nor_hides_its_partners_objection():
    site = Supervision()
    site.a.says(reset_refusal=commands.RECENT_AXLE)
    site.cut(site.a)
    site.b.says(reset_refusal=commands.HEAD_SILENT, faults={"sensor": 1})
    assert refusal(site, "reset", reason=WALKED) == REFUSALS[commands.HEAD_SILENT]
    site.b.says(reset_refusal=commands.ACCEPTED, faults={})
    assert site.give("reset", reason=WALKED) == "accepted"


@pytest.mark.parametrize("do", ["traffic_rest", "exclusion"])
def test_detection_is_not_suspended_ahead_of_a_train_that_has_overrun_its_signal(do):
    site = Supervision("bolehost")
    site.give("set_route", route="L1")
    site.all_say(permit=1)
    site.give("cancel_route")
    site.track(**{"1K": False})
    assert refusal(site, do, crossing="P5082") == f"{NOT_HELD}: 1K"


@pytest.mark.parametrize(
    ("code", "words"),
    [
        (commands.CLOSING_STANDS, "end that order first"),
        (commands.TRAIN_UNDER_WAY, "on its way to the road"),
        (commands.JUST_DETECTED, "detected just now"),
    ],
)
def test_either_channel_can_object_to_an_emergency_opening_but_not_to_its_end(code, words):
    site = Supervision("grosuplje")
    site.b.says(opening_refusal=code)
    assert words in refusal(site, "emergency_open")
    assert site.give("emergency_open", on=False) == "accepted"


@pytest.mark.parametrize("site_name", ["grosuplje", "kolobrzeg"])
def test_an_emergency_opening_with_no_key_switch_needs_version_2_of_each_serving_channel(site_name):
    site = Supervision(site_name)
    site.cut(site.a)
    site.a.version = 1
    site.a.boot(55)
    site.mend(site.a)
    assert "still runs release 1" in refusal(site, "emergency_open")
    site.a.says(**STANDBY)
    assert site.give("emergency_open") == "accepted"


@pytest.mark.parametrize("do", ["traffic_rest", "exclusion"])
def test_detection_is_not_suspended_while_a_neighbouring_crossing_warns_of_a_train(do):
    site = Supervision("bolehost")
    site.channels[3].says(demands=TRAIN | STATION)
    assert refusal(site, do, crossing="P5082") == "a train is at P5083, and may be coming this way"
    site.channels[3].says(demands=STATION)
    assert site.give(do, crossing="P5082") == "accepted"


@pytest.mark.parametrize("do", ["reset", "emergency_open"])
def test_the_station_remembers_a_train_under_way_that_the_channels_have_forgotten(do):
    site = Supervision("grosuplje")
    site.give("set_route", route="11")
    site.all_say(permit=1)
    site.track(K9=False)
    site.track(K9=True)
    site.give("cancel_route")
    site.run(30_000)
    assert refusal(site, do, reason=WALKED) == "a train may still be on its way to the road"
