"""The station unit at an outside interlocking's contacts."""

import pytest
from support.scripted_channels import Supervision

from npr.firmware.link.messages import DISPUTED, EMERGENCY_OPEN, NEXT_TRAIN

UNDER_WAY = "a train may still be on its way to the road"
STOPPING_MS = 58_000


def station(site="grosuplje", **keys):
    return Supervision(f"{site} external", **keys)


def permitted(name="A1", site="grosuplje"):
    unit = station(site)
    unit.contacts({f"unset.{name}": 0})
    unit.all_say(permit=unit.a.order.route_serial)
    assert unit.pins[f"may_clear.{name}"]
    return unit


def closes_the_road(unit):
    order = unit.a.order
    assert (order.latches_on ^ order.latches_off) & DISPUTED
    return bool(order.latches_on & DISPUTED)


def health(unit):
    return [unit.pins.get(name, False) for name in ("working", "no_motnja", "no_napaka")]


def test_a_route_comes_from_its_contact_and_its_signal_may_clear_once_the_channels_agree():
    unit = station()
    unit.contacts({"unset.21": 0})
    assert (unit.shows("route"), unit.a.order.route) == ("21", 3)
    assert not any(on for name, on in unit.pins.items() if name.startswith("may_clear."))
    unit.all_say(permit=unit.a.order.route_serial)
    assert [name for name, on in unit.pins.items() if on and "." in name] == ["may_clear.21"]
    assert unit.station.proceeding == []
    unit.contacts({"stop.21": 0})
    unit.run(60_000)
    assert (unit.station.proceeding, unit.alarms, closes_the_road(unit)) == (["21"], {}, False)
    unit.contacts({"unset.21": 1})
    assert (unit.shows("route"), unit.pins["may_clear.21"]) == ("none", False)


@pytest.mark.parametrize("do", ["set_route", "cancel_route"])
def test_it_takes_no_command_for_a_route(do):
    unit = permitted()
    assert unit.give(do, route="A1") == "routes are set and cancelled at the interlocking"
    assert unit.shows("route") == "A1"


def test_three_contacts_tell_of_its_health():
    unit = station()
    assert health(unit) == [True, True, True]
    unit.cut(unit.a)
    assert health(unit) == [True, False, True]
    unit.a.connected = True
    unit.b.says(faults={"crank": 1})
    assert health(unit) == [True, False, False]
    unit.cut(unit.a, unit.b)
    assert health(unit) == [False, False, False]


def test_a_route_that_it_did_not_see_being_set_is_not_taken_and_closes_the_road():
    unit = station()
    unit.station = type(unit.station)(unit.image, 8, unit.now_ms)
    unit.contacts(dict.fromkeys(unit.image["wiring"]["inputs"], 1) | {"unset.A1": 0})
    unit.run(4900)
    assert (unit.shows("route"), unit.alarms, closes_the_road(unit)) == ("none", {}, False)
    unit.run(200)
    assert (list(unit.alarms), closes_the_road(unit)) == ([("stray_route", "route A1")], True)
    unit.contacts({"unset.A1": 1})
    unit.contacts({"unset.A1": 0})
    assert (unit.shows("route"), unit.alarms, closes_the_road(unit)) == ("A1", {}, False)


def test_a_second_route_beside_the_first_closes_the_road():
    unit = permitted()
    unit.contacts({"stop.A1": 0, "unset.31": 0})
    unit.run(5000)
    assert (list(unit.alarms), closes_the_road(unit)) == ([("stray_route", "route 31")], True)
    assert (unit.shows("route"), unit.shows("status")) == ("A1", "napaka")


def test_the_next_route_waits_until_the_last_train_has_left_its_own():
    unit = permitted("11")
    unit.contacts({"stop.11": 0})
    unit.contacts({"clear.K9": 0, "stop.11": 1})
    unit.contacts({"clear.K9": 1, "unset.11": 1})
    unit.contacts({"unset.A1": 0})
    unit.run(20_000)
    assert (unit.shows("route"), unit.shows("status")) == ("none", "ok")
    assert list(unit.alarms) == [("route_waits", "route A1")]
    unit.track(KA=False)
    unit.track(KA=True)
    assert unit.shows("route") == "A1"


def test_no_route_is_taken_while_nothing_can_be_recorded():
    unit = station()
    unit.own_faults("recorder")
    unit.contacts({"unset.A1": 0})
    assert unit.shows("route") == "none"
    unit.own_faults()
    assert unit.shows("route") == "A1"


def test_a_signal_at_proceed_without_permission_closes_the_road_until_a_train_could_have_stopped():
    unit = station()
    unit.contacts({"stop.A1": 0})
    unit.run(780)
    assert (unit.alarms, closes_the_road(unit)) == ({}, False)
    unit.run(20)
    assert list(unit.alarms) == [("signal_not_permitted", "signal A1")]
    assert (unit.shows("status"), closes_the_road(unit)) == ("napaka", True)
    unit.contacts({"stop.A1": 1})
    unit.run(STOPPING_MS - 100)
    assert closes_the_road(unit)
    assert unit.a.order.latches_off & EMERGENCY_OPEN  # which bars the key switch too
    assert unit.give("emergency_open", reason="no train") == UNDER_WAY
    unit.run(100)
    assert (unit.alarms, closes_the_road(unit)) == ({}, False)


def test_an_aspect_contact_that_stays_open_does_not_bar_the_way_out_for_good():
    unit = station()
    unit.contacts({"stop.A1": 0})
    unit.run(STOPPING_MS)
    assert unit.give("emergency_open", reason="its wire is broken") == UNDER_WAY
    unit.run(1000)
    assert unit.give("emergency_open", reason="its wire is broken") == "accepted"


def test_a_dispute_outlives_a_restart_of_the_station():
    unit = station()
    unit.all_say(latches=DISPUTED)
    unit.station = type(unit.station)(unit.image, 8, unit.now_ms)
    unit.contacts(dict.fromkeys(unit.image["wiring"]["inputs"], 1))
    unit.run(STOPPING_MS - 100)
    assert list(unit.alarms) == [("signal_not_permitted", "interlocking")]
    assert closes_the_road(unit)
    unit.run(3000)
    assert not closes_the_road(unit)


@pytest.mark.parametrize(
    ("site", "name", "allowed_ms"), [("grosuplje", "A1", 10_000), ("kolobrzeg", "M", 53_000)]
)
def test_a_route_whose_signal_does_not_follow_its_permission_is_given_up(site, name, allowed_ms):
    unit = permitted(name, site)
    unit.run(allowed_ms - 100)
    assert (unit.shows("route"), unit.shows("status")) == (name, "ok")
    unit.run(100)
    assert [each.name for each in unit.told("fault")] == ["signal_not_clearing"] * 2
    assert (unit.shows("route"), unit.shows("status")) == ("none", "napaka")
    unit.run(60_000)
    assert (list(unit.alarms), closes_the_road(unit)) == ([("stray_route", f"route {name}")], True)


def test_a_route_that_another_train_has_ended_here_is_taken_up_again():
    unit = station()
    unit.contacts({"unset.A1": 0})
    unit.track(KA=False)
    unit.track(KA=True)
    unit.run(4900)
    assert unit.shows("route") == "none"
    unit.run(200)
    assert (unit.shows("route"), unit.alarms) == ("A1", {})


def test_a_train_that_was_ordered_or_could_not_stop_is_not_uninvited():
    ordered, overrunning = permitted(), permitted()
    ordered.all_say(demands=NEXT_TRAIN)
    for contacts in ({"stop.A1": 0}, {"stop.A1": 1, "unset.A1": 1}, {"unset.A1": 0}):
        overrunning.contacts(contacts)
    overrunning.all_say(permit=overrunning.a.order.route_serial)
    for unit in (ordered, overrunning):
        assert unit.pins["may_clear.A1"]
        unit.track(KA=False)
        assert unit.shows("status") == "ok"


@pytest.mark.parametrize(("proceeded", "status"), [(True, "ok"), (False, "napaka")])
def test_a_train_past_a_permitted_signal_that_never_cleared_is_uninvited(proceeded, status):
    unit = permitted()
    unit.contacts({"stop.A1": not proceeded})
    unit.contacts({"clear.KA": 0, "stop.A1": 1})
    assert (unit.shows("status"), unit.pins["may_clear.A1"]) == (status, False)
    assert ("uninvited" in unit.shows("standing")) != proceeded


def test_without_an_interlocking_the_signals_at_proceed_are_those_that_it_drives():
    unit = Supervision("grosuplje")
    unit.give("set_route", route="21")
    unit.all_say(permit=unit.a.order.route_serial)
    assert unit.station.proceeding == ["21"]
