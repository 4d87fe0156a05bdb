"""Which faults the station shows, where it places them, and for how long."""

import pytest
from support.scripted_channels import Supervision

from npr.firmware.faults import FAULTS
from npr.firmware.link.link import TROUBLES
from npr.firmware.station.alarms import Alarms, Fault
from npr.firmware.station.journal import Entry
from npr.firmware.station.remedies import ADVICE, LINK_REMEDIES, severity

MAINS, CRANK = Fault("mains", "crossing"), Fault("crank", "Z1")


def test_an_alarm_is_told_once_when_it_comes_and_once_when_it_goes():
    alarms = Alarms()
    (alarm,) = alarms.update(100, [MAINS])
    assert (alarm.present, alarm.acknowledged, alarm.since_ms) == (True, False, 100)
    assert alarms.update(200, [MAINS]) == []
    assert alarms.update(300, []) == [alarm]
    assert (alarm.present, alarm.since_ms) == (False, 100)
    assert alarms.update(400, []) == []


def test_the_gravest_status_stays_until_its_cause_is_gone_and_acknowledged():
    alarms = Alarms()
    assert alarms.status == "ok"
    alarms.update(0, [Fault("door", "crossing"), MAINS, CRANK])
    alarms.acknowledge()
    assert [alarm.acknowledged for alarm in alarms.shown.values()] == [True] * 3
    alarms.update(1, [Fault("door", "crossing"), MAINS])
    assert alarms.status == "napaka"
    alarms.acknowledge()
    assert alarms.status == "motnja"


def test_a_fault_that_returns_is_a_new_alarm_to_acknowledge():
    alarms = Alarms()
    alarms.update(0, [MAINS])
    alarms.acknowledge()
    alarms.update(1, [])
    (alarm,) = alarms.update(2, [MAINS])
    assert (alarm.present, alarm.acknowledged, alarm.since_ms) == (True, False, 2)


@pytest.mark.parametrize(
    ("status", "codes"),
    [
        ("ok", "door clock"),
        ("motnja", "silent cross_link disagreement lamp_out mains boom_not_up long_warning"),
        ("napaka", "no_channel no_cover reds_out boom_not_down crank battery_exhausted"),
        ("motnja", "blind_point missed_section"),
        ("napaka", "unannounced uninvited short_warning boom_up train_in_mode guard missed_order"),
    ],
)
def test_how_grave_a_fault_is(status, codes):
    assert {severity(code) for code in codes.split()} == {status}


def test_a_fault_is_recorded_with_its_place_cause_and_remedy():
    site = Supervision()
    site.all_say(faults={"crank": 0b10})
    site.all_say(faults={})
    _, cause, remedy = ADVICE["crank"]
    detail = {"place": "Z2", "severity": "napaka", "cause": cause, "remedy": remedy}
    assert site.told("fault") == [
        Entry("fault", "model", "crank", value, detail) for value in ("found", "gone")
    ]


@pytest.mark.parametrize(
    ("code", "bits", "places"),
    [
        ("output_stuck", 0b1001, ["channel B, hold", "channel B, bell"]),
        ("lamp_proof", 0b100, ["channel B, CS2.left"]),
        ("limit_switch", 0b10, ["channel B, Z2"]),
        ("sensor", 0b10, ["channel B, IM"]),
        ("disturbed", 1, ["channel B, T1"]),
        ("blind_point", 0b01, ["channel B, VM1"]),
        ("missed_section", 0b10, ["K1"]),
        ("i2c_bus", 1, ["channel B"]),
        ("partner_down", 1, ["channel A"]),
        ("lamp_out", 0b1010, ["CS1.right", "CS2.right"]),
        ("reds_out", 0b10, ["CS2"]),
        ("disagreement", 0b101, ["axle counts", "demand"]),
        ("rectifier", 0b11, ["rectifier 1", "rectifier 2"]),
        ("mains", 1, ["crossing"]),
    ],
)
def test_a_reported_fault_is_shown_at_each_place_that_it_names(code, bits, places):
    site = Supervision()
    site.b.says(faults={code: bits})
    assert site.alarms == {(code, place): ADVICE[code].remedy for place in places}


def test_every_fault_that_a_channel_can_report_is_shown_with_a_remedy():
    site = Supervision("kolobrzeg external")
    site.cut(site.b)
    site.a.says(faults=dict.fromkeys(FAULTS, 1))
    assert {code for code, _ in site.alarms} == {*FAULTS, "silent"}
    assert all(site.alarms.values())


@pytest.mark.parametrize("code", ["cross_link", "station_link"])
def test_the_remedy_for_a_lost_link_follows_what_the_channel_finds_wrong_with_it(code):
    site = Supervision()
    for trouble, words in (("silence", "Nothing arrives"), ("wrong_peer", "swapped")):
        site.a.says(faults={code: 1 << TROUBLES.index(trouble)})
        assert words in site.alarms[code, "channel A"]
    assert len(site.told("fault")) == 1


def test_the_remedy_for_a_silent_channel_follows_what_arrives_on_its_line():
    site = Supervision()
    site.cut(site.a)
    assert site.alarms == {("silent", "channel A"): LINK_REMEDIES[TROUBLES.index("silence")]}
    site.a.boot(55, key=b"another key")
    site.station.step(site.now_ms, {}, [], {site.a.port: site.a.step(b"")})
    assert "same key" in site.alarms["silent", "channel A"]


def test_a_partners_napaka_is_shown_only_while_it_cannot_give_the_cause_itself():
    site = Supervision()
    site.a.says(faults={"partner_napaka": 1})
    assert site.alarms == {}
    site.cut(site.b)
    assert set(site.alarms) == {("partner_napaka", "crossing"), ("silent", "channel B")}


@pytest.mark.parametrize("duty", ["standby", "joining", "withdrawing"])
def test_one_channel_out_of_service_is_motnja_and_both_are_napaka(duty):
    site = Supervision()
    site.b.says(duty=duty, serving=False)
    assert (set(site.alarms), site.shows("status")) == ({("out_of_service", "channel B")}, "motnja")
    site.cut(site.a)
    assert ("no_channel", "crossing") in site.alarms
    assert site.shows("status") == "napaka"


@pytest.mark.parametrize("duty", ["leaving", "asking_pause", "paused"])
def test_a_channel_that_proves_its_relay_or_may_yet_stay_raises_no_alarm(duty):
    site = Supervision()
    site.a.says(duty=duty)
    assert site.alarms == {}


def test_a_silent_channel_is_shown_when_its_line_times_out():
    site = Supervision()
    site.a.says(battery_dv=270)
    last_heard_ms, site.a.connected = site.now_ms - 10, False
    site.run_to(last_heard_ms + 1299)
    assert site.shows("status") == "ok"
    site.run(1)
    assert site.shows("status") == "motnja"
    (alarm,) = site.station.crossings[0].alarms.shown.values()
    assert alarm.since_ms == site.now_ms


def test_the_stations_own_fault_is_shown_at_every_crossing_until_acknowledged_there():
    site = Supervision("bolehost")
    site.own_faults("recorder")
    assert set(site.alarms) == {("recorder", "station")}
    site.own_faults()
    assert site.give("acknowledge", crossing="P5083") == "accepted"
    assert [site.shows("status", crossing) for crossing in (0, 1)] == ["motnja", "ok"]


def test_a_fault_in_the_field_stays_present_until_a_working_channel_says_that_it_has_gone():
    site = Supervision()
    site.all_say(faults={"crank": 1, "sensor": 1})
    site.cut(site.a, site.b)
    assert {code for code, _ in site.alarms} == {"crank", "silent", "no_channel"}
    site.a.says(faults={}, serving=False)
    site.mend(site.a)
    assert ("crank", "Z1") in site.alarms
    site.a.says(serving=True)
    assert set(site.alarms) == {("silent", "channel B")}
