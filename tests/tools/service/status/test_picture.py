"""What is shown of a real channel in virtual time."""

import pytest
from support.channel_desk import image_of
from support.lone_channel import LoneChannel

from npr.firmware.faults import FAULTS
from npr.firmware.link.messages import DEMANDS
from npr.firmware.signals import BELLS_PROVED
from npr.firmware.station.remedies import ADVICE, LINK_REMEDIES
from npr.tools.service.status import text
from npr.tools.service.status.picture import picture_of


def picture(lone, **changes):
    beside = {"missing_ports": [], "recorder": None}
    return picture_of(image_of() | lone.channel.inspect() | beside | changes)


def reporting(**fields):
    lone = LoneChannel().wait(500)
    vars(lone.report).update(fields)
    return picture(lone, report=[lone.report.pack().hex(), lone.report.pack_added().hex()])


def look(live):
    channel = {
        "crossing": "131.4", "name": "A", "folder": None, "pid": None, "live": live,
        "records": [], "records_problem": None,
    }  # fmt: skip
    return {"time": "2026-03-14T06:30:00.000Z", "channels": [channel]}


def words(live):
    return " ".join(" ".join(text.whole(look(live))).split())


def test_an_expected_train_is_named_by_its_route():
    assert "on route A1 is expected" in words(reporting(expected=bytes((1, 1, 0))))


def test_a_train_is_shown_with_its_axles_and_the_booms():
    lone = LoneChannel().wait(500)
    assert "A of 131.4: ok" in words(picture(lone))
    lone.station_says(route=1, route_serial=1).wait(100)
    shown = words(picture(lone.axle("VM1").axle("VM1").await_train()))
    for part in ("Warning closed, secured", "Why A train", "T1 occupied (2 axles)", "Z1 down"):
        assert part in shown


def test_a_cut_station_line_has_its_own_remedy():
    live = picture(LoneChannel(cut=["station"]).wait(3000))
    assert (live["status"], live["lines"]["station"]) == ("motnja", "silence")
    assert ("station_link", LINK_REMEDIES[0]) in [(f["code"], f["remedy"]) for f in live["faults"]]


def test_a_closing_that_only_the_partner_wants_is_said_to_be_so():
    live = picture(LoneChannel().wait(500).partner_says(wants_closed=1).wait(100))
    assert live["explanation"]["closed"] == ["Channel B demands it."]


def test_a_channel_out_of_service_claims_nothing_of_the_road():
    live = picture(LoneChannel(cold=True, partner={"quiet": 0}).wait(500))
    assert (live["duty"], live["status"]) == ("standby", "motnja")
    assert [live[key] for key in ("phase", "sections", "booms", "lamps")] == [None] * 4
    assert "Warning not known" in words(live)


def test_inputs_behind_a_failed_bus_are_not_shown_as_they_last_were():
    live = picture(LoneChannel(alone=True).wait(500).force({"bus_ok": 0}).wait(100))
    assert live["serving"]
    assert (live["booms"], live["lamps"], live["hut"]["mains"]) == (None, None, None)
    assert "Booms not known Lamps not known Bells not known" in words(live)


def test_bells_are_called_ok_only_where_they_are_proved():
    assert "Bells ok" in words(reporting(contacts=BELLS_PROVED))
    assert "Bells not_proved" in words(reporting(contacts=0))
    assert "Bells out" in words(picture(LoneChannel().wait(500), faults={"bell_out": 1}))


def test_no_lamp_is_called_ok_while_the_cold_check_finds_one_open():
    live = picture(LoneChannel().wait(500).force({"filaments": 0}).wait(100))
    assert set(live["lamps"].values()) == {None}


@pytest.mark.parametrize("code", FAULTS)
def test_every_fault_has_a_place_a_cause_and_a_remedy(code):
    crossing = image_of(cables=[{"direction": "up"}])["crossing"]
    live = picture(LoneChannel(), faults={code: 1}, crossing=crossing)
    (fault,) = live["faults"]
    assert all(fault.values())
    assert fault["cause"] == ADVICE[code].cause or code == "partner_napaka"
    assert f"{code} ({fault['place']}): {fault['cause']} Remedy: {fault['remedy']}" in words(live)


@pytest.mark.parametrize("demand", DEMANDS)
def test_every_demand_is_put_in_words(demand):
    live = reporting(phase=2, demands=1 << DEMANDS.index(demand))
    assert live["demands"] == [demand]
    assert f"Why {live['explanation']['closed'][0]}" in words(live)


def test_following_tells_only_what_changed_and_what_has_gone():
    lone = LoneChannel().wait(500)
    shut = look(picture(lone))
    opened = look(picture(lone.force({"door_shut": 0})))
    assert list(text.changes(shut, shut)) == []
    assert [line.split()[3:6] for line in text.changes(shut, opened)] == [
        ["Hut", "door", "open,"],
        ["Faults", "notice", "door"],
    ]
    assert "06:30:00.0  131.4 A  Gone      notice door (crossing)" in text.changes(opened, shut)


def test_an_interlockings_demand_is_shown_by_direction():
    lone = LoneChannel("kolobrzeg external").wait(2500)
    image = image_of("kolobrzeg external")
    assert "Demand up off; down off" in words(picture(lone, **image))
    lone.forced["no_demand.down"] = 0
    lone.wait(100)
    assert "Demand up off; down on, timer not run out" in words(picture(lone, **image))
    assert "Demand up not known" in words(picture(lone, **image, inputs_trusted=False))
