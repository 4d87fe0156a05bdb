"""What a channel tells its partner and the station."""

import struct

import pytest
from support.channel_desk import packed
from support.lone_channel import LoneChannel

from npr.firmware import commands
from npr.firmware.accounts.defects import Defects
from npr.firmware.accounts.trains import NEXT_MOVE
from npr.firmware.faults import ASPECTS, FAULTS
from npr.firmware.link import link, messages


def test_the_partner_and_the_station_are_told_the_contacts_and_the_booms():
    lone = LoneChannel().force({"door_shut": 0, "boom.Z1.intact": 0, "boom.Z3.crank_out": 0})
    lone.booms("down", "Z2")
    assert lone.said.contacts.to_bytes(3) == bytes([0b011, 0b110, 0b0110111])
    assert (lone.said.booms_not_up, lone.said.booms_not_down) == (0b010, 0)
    report = lone.report
    assert (report.contacts, report.booms_up, report.booms_down) == (0b10110111, 0b101, 0b010)
    assert list(lone.faults) == ["boom_not_up", "door", "boom_broken", "crank"]


def test_the_stations_order_is_relayed_after_the_sections():
    lone = LoneChannel().station_says(route=1)
    assert lone.said.tail == bytes(2) + lone.order.pack()
    assert lone.station_says(asked_id=5).said.order_added == lone.order.pack_added()


def test_a_report_carries_three_events_from_where_the_station_left_off():
    lone = LoneChannel().force({"door_shut": 0}).force({"door_shut": 1}).force({"door_shut": 0})
    assert len(lone.events) == 3
    lone.next_event = 3
    door = (messages.FAULT_EVENT, FAULTS.index("door"))
    assert lone.wait(1).events == [(*door, 0), (*door, 1)]


def test_a_refusal_is_reported_with_its_command():
    lone = LoneChannel().station_says(route=1).command("reset")
    report = lone.report
    assert (report.command_id, report.command_refusal) == (1, commands.ROUTE_SET)
    assert report.reset_refusal == commands.ROUTE_SET
    lone = LoneChannel("bolehost").command("close").command("exclusion")
    assert (lone.report.command_refusal, lone.report.reset_refusal) == (commands.WARNING_ON, 0)


def test_it_is_quiet_only_over_an_open_road_with_nothing_remembered():
    assert LoneChannel().said.quiet
    assert not LoneChannel().station_says(route=1).said.quiet
    assert not LoneChannel().partner_says(wants_closed=1).said.quiet


def test_annulment_is_reported():
    assert LoneChannel("bolehost").axle("PB1").await_train().axle("PB2").axle("PB3").report.annulled


def closed(**changes):
    lone = LoneChannel(**changes).command("close").wait(1520)
    assert "hold" not in lone.lit
    return lone.booms("down")


def test_the_crossing_is_secured_when_the_sites_time_has_run():
    lone = closed()
    assert lone.report.secured_at_ms == lone.now_ms + 4000 - 1520
    assert lone.around(4000 - 1520, "report.secured") == (0, 1)
    assert not lone.booms("between", "Z1").report.secured


def test_it_is_never_secured_with_a_road_signal_dark():
    lone = closed(forced={"lamp.CS2.left": 0, "lamp.CS2.right": 0}).wait(3000)
    assert (lone.report.secured, lone.said.lamps_dark) == (0, 0b1100)
    assert lone.faults == {"lamp_out": 0b1100, "reds_out": 0b10}


def test_a_held_signal_is_permitted_when_its_hold_time_has_run():
    rule = {"rule": "counted_entry", "section": "T1", "route_number": 1, "direction": "up"}
    lone = closed(rules=[rule | {"hold_ms": 2000}]).axle("VM1")
    lone.station_says(route=1, route_serial=9)
    assert lone.around(2000 - 1520, "report.permit") == (0, 9)


@pytest.mark.parametrize(
    ("change", "own", "reported"),
    [
        (lambda lone: lone.force({"door_shut": 0}), 9, 9),
        (lambda lone: lone.force({"boom.Z1.crank_out": 0}), 0, 0),
        (lambda lone: lone.force({"bus_ok": 0}), 0, 0),
        (lambda lone: lone.lose("station").wait(1300), 0, 0),
        (lambda lone: lone.partner_says(permit=0), 9, 0),
        (lambda lone: lone.partner_says(permit=0, serving=0), 9, 9),
    ],
    ids=["motnja", "napaka", "own fault", "no station", "partner refuses", "partner is out"],
)
def test_a_signal_needs_the_permission_of_every_serving_channel(change, own, reported):
    lone = change(LoneChannel().station_says(route=1, route_serial=9))
    assert (lone.said.permit, lone.report.permit) == (own, reported)


def test_the_partners_napaka_is_passed_to_the_station_but_not_back():
    lone = LoneChannel().partner_says(napaka=1)
    assert (lone.faults, lone.said.napaka) == ({"partner_napaka": 1}, 0)
    assert lone.partner_says(serving=0).faults == {}


@pytest.mark.parametrize("port", ["cross", "station"])
def test_a_silent_line_is_reported_once_a_handshake_would_have_finished(port):
    lone = LoneChannel().lose(port)
    assert lone.around(2000, "faults") == ({}, {f"{port}_link": 1 << link.SILENCE})
    lone.channel.step(lone.now_ms, {}, [], {port: b"\xc0noise\xc0"})
    assert lone.force({"meter_ok": 1}).faults == {f"{port}_link": 1 << link.BAD_SEAL}


def test_a_dead_partner_is_not_a_cut_cross_link():
    assert LoneChannel(alone=True).wait(2000).faults == {"partner_down": 1}


def test_a_partners_relay_that_was_not_seen_to_drop_is_reported():
    assert LoneChannel().partner_says(proofs=1).faults == {"partner_relay": 1}


def test_counts_are_compared_from_half_a_second_after_the_last_axle():
    lone = LoneChannel(partner={"tail": bytes(2)}).axle("VM1")
    disagreement = {"disagreement": 1 << ASPECTS.index("axle counts")}
    assert lone.around(500 + 2500, "faults") == ({}, disagreement)


def test_a_warning_that_lasts_too_long_is_reported():
    lone = LoneChannel(long_warning_ms=900).wait(1000).command("close")
    assert lone.around(900, "faults") == ({}, {"long_warning": 1})


@pytest.mark.parametrize(("warned_ms", "faults"), [(999, {"unannounced": 1}), (1000, {})])
def test_a_train_after_under_a_quarter_of_the_warning_time_is_unannounced(warned_ms, faults):
    lone = LoneChannel(secured_ms=4003).command("close_for_train").wait(warned_ms)
    assert (lone.station_says(occupied=1).faults, lone.said.announced) == (faults, 1)


def test_field_faults_are_not_reported_from_doubtful_inputs():
    assert LoneChannel().force({"mains": 0, "edges_lost": 1}).faults == {"disturbed": 1}
    lone = LoneChannel(partner={"sound": 0}).force({"mains": 0, "bus_ok": 0})
    assert "mains" not in lone.faults


@pytest.mark.parametrize(
    ("said", "faults"), [({}, {}), ({"announced": 0}, {"demand_not_proved": 1})]
)
def test_each_passage_proves_that_the_partner_took_up_the_demand(said, faults):
    lone = LoneChannel("kolobrzeg", partner=said).command("close_for_train").await_train()
    assert lone.axle("WD1").faults == faults


def test_a_site_without_that_rule_asks_for_no_such_proof():
    lone = LoneChannel(partner={"announced": 0}).command("close_for_train").await_train()
    assert lone.command("close_for_train").axle("VM1").axle("IM").faults == {}


def test_one_axle_left_in_a_section_long_after_the_train_is_reported():
    lone = closed().command("close_for_train").wait(2800).axle("VM1").axle("VM1")
    lone.station_says(occupied=1).axle("IM")
    assert lone.wait(1000).station_says(occupied=0).faults == {}
    assert lone.around(25_000, "faults") == ({}, {"lone_axle": 1})
    assert lone.command("close_for_train").axle("VM1").axle("IM").faults == {}


@pytest.mark.parametrize("contact", ["intact", "crank_out"])
def test_it_is_not_secured_with_a_boom_broken_or_cranked(contact):
    lone = closed().wait(2480)
    assert (lone.report.secured, lone.force({f"boom.Z2.{contact}": 0}).report.secured) == (1, 0)


def test_the_stations_napaka_takes_the_permission_away():
    assert LoneChannel().station_says(route=1, route_serial=9, napaka=1).said.permit == 0


def test_a_question_is_answered_with_what_a_reset_and_an_opening_would_meet():
    report = LoneChannel().axle("VM1").station_says(asked_id=77).report
    assert (report.asked_id, report.command_id) == (77, 0)
    assert report.reset_refusal == commands.RECENT_AXLE
    assert report.opening_refusal == commands.JUST_DETECTED


def test_a_closing_for_a_train_is_confirmed_even_once_the_station_stops_repeating_it():
    lone = LoneChannel().station_says(next_train_id=77)
    assert (lone.report.next_train_id, lone.report.demands) == (77, messages.NEXT_TRAIN)
    lone.station_says(next_train_id=0)
    assert (lone.report.next_train_id, lone.said.next_train_id) == (77, 77)


def test_the_station_is_told_the_account_of_trains():
    report = LoneChannel("bolehost").command("close_for_train").axle("PB5", "down").report
    assert list(struct.iter_unpack(messages.EXPECTED_TRAIN, report.expected)) == [NEXT_MOVE]
    assert (report.announced, report.watched, report.no_annulment) == (0b010, 0, 0)


@pytest.mark.parametrize(
    ("kept", "new", "old"),
    [
        ({"blind": 1}, "blind_point", "sensor"),
        ({"missed": 0b10}, "missed_section", "demand_not_proved"),
        ({"incidents": 0b00010}, "uninvited", "unannounced"),
        ({"incidents": 0b00100}, "short_warning", "unannounced"),
        ({"incidents": 0b01000}, "boom_up", "unannounced"),
        ({"incidents": 0b10000}, "train_in_mode", "unannounced"),
    ],
)
def test_a_station_of_version_1_is_told_the_nearest_fault_that_it_knows(kept, new, old):
    said = {"your_defects": packed(Defects, **kept), "defects": None}
    for version_1, name in (([], new), (["station"], old)):
        lone = LoneChannel(partner=said, version_1=version_1, forced={"meter_ok": 1})
        assert lone.faults.keys() - {"disturbed"} == {name}
        assert lone.faults[name] == kept.get("missed", 1)


def test_faults_that_share_a_name_in_version_1_keep_all_their_places():
    said = {"your_defects": packed(Defects, blind=0b10), "defects": None}
    lone = LoneChannel(partner=said, version_1=["station"], forced={"wheel.VM1.1": 0})
    assert lone.faults["sensor"] == 0b11


def test_a_station_of_version_1_is_told_the_nearest_refusal_that_it_knows():
    for version_1, told in (([], commands.VEHICLE_NOT_HELD), (["station"], commands.RECENT_AXLE)):
        lone = LoneChannel("bolehost", version_1=version_1).station_says(occupied=1)
        report = lone.command("reset").report
        assert (report.command_refusal, report.reset_refusal) == (told, told)
    lone = LoneChannel(heads=["VM1"], version_1=["station"]).wait(800)
    assert lone.report.reset_refusal == commands.HEAD_SILENT


@pytest.mark.parametrize(("version_1", "told"), [([], True), (["station"], False)])
def test_each_trains_warning_goes_to_a_station_that_can_read_it(version_1, told):
    lone = LoneChannel("bolehost", version_1=version_1).axle("PB1").await_train()
    lone.next_event = lone.channel.events.count
    assert lone.axle("PB2").events == [(messages.PASSAGE_EVENT, 0, 46)] * told


def test_it_is_no_longer_secured_after_the_release_and_the_next_warning_counts_afresh():
    lone = closed().wait(2480).command("release")
    assert lone.around(700, "report.secured") == (1, 0)
    assert lone.command("close").around(4000, "report.secured") == (0, 1)


def test_the_time_that_the_road_was_open_is_no_warning():
    assert "unannounced" in LoneChannel().wait(5000).station_says(occupied=1).faults
