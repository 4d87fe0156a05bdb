"""Two channels' reports make one picture, which is never stale and errs on the safe side."""

import pytest
from support.scripted_channels import CHANNEL_CLOCK_AHEAD_MS, Supervision, image_of

from npr.firmware.link import messages
from npr.firmware.link.link import STAMP_WRAP_MS
from npr.firmware.link.messages import SECTION_DISTURBED, SECTION_OCCUPIED
from npr.firmware.station.journal import Entry, Journal
from npr.firmware.station.station import Station


def test_a_state_is_recorded_at_first_and_then_only_when_it_changes():
    journal = Journal()
    for value in (None, None, True, True, False):
        journal.show("X", "warning", value)
    assert journal.drain() == [Entry("state", "X", "warning", v) for v in (None, True, False)]
    assert journal.drain() == []


def test_a_station_that_has_heard_and_read_nothing_assumes_the_worst():
    station = Station(image_of("tabletop"), 7, 0)
    assert station.outputs == {"signal.A1": False, "signal.11": False, "departure_free": False}
    outputs, frames, _ = station.step(0, {}, [], {})
    assert outputs == {"heartbeat": True}
    assert [port for port, _ in frames] == ["model.A", "model.B"]
    assert station.sections == {"KA": "occupied", "K1": "occupied", "T1": "disturbed"}
    for view in station.crossings[0].channels:
        assert (view.duty, view.report, view.sections) == ("silent", None, [])
        assert not any(view.event_cursor)
    states = {each.name: each.value for each in station.journal.drain() if each.kind == "state"}
    assert states.items() >= {"status": "napaka", "secured": False, "route": "none"}.items()


def test_only_a_sections_own_input_clears_it_and_only_changed_outputs_are_driven():
    site = Supervision()
    site.track(KA=False)
    assert site.station.step(site.now_ms, {"KA": 1}, [], {})[0] == {}
    site.track(K1=False)
    assert site.station.sections == {"KA": "occupied", "K1": "occupied", "T1": "clear"}


def test_the_warning_shows_from_either_channel_but_secured_takes_both():
    site = Supervision()
    assert (site.shows("warning"), site.shows("secured")) == (False, False)
    site.b.says(phase="closed", secured=True)
    assert (site.shows("warning"), site.shows("secured")) == (True, False)
    site.a.says(phase="closed", secured=True)
    assert site.shows("secured") is True


def test_a_channel_out_of_service_has_no_say_in_the_picture():
    site = Supervision()
    site.b.says(serving=False, phase="closed", latches=messages.CAUTIOUS)
    site.b.says(sections={"T1": SECTION_DISTURBED})
    site.a.says(secured=True)
    shown = [site.shows(name) for name in ("warning", "cautious", "section.T1", "secured")]
    assert shown == [False, False, "clear", True]


def test_nothing_that_silent_channels_last_said_is_shown_as_current():
    site = Supervision()
    site.all_say(secured=True, faults={"sensor": 1})
    site.cut(site.a, site.b)
    assert (site.shows("secured"), site.shows("section.T1")) == (False, "disturbed")
    assert {code for code, _ in site.alarms} == {"silent", "no_channel"}
    view = site.station.crossings[0].channels[0]
    assert (view.duty, view.report, view.sections) == ("silent", None, [])


@pytest.mark.parametrize(
    ("name", "latch"),
    [
        ("cautious", messages.CAUTIOUS),
        ("traffic_rest", messages.TRAFFIC_REST),
        ("exclusion", messages.EXCLUSION),
    ],
)
def test_a_latch_is_shown_while_either_channel_holds_it(name, latch):
    site = Supervision("bolehost")
    site.b.says(latches=latch | messages.CLOSED_BY_STATION)
    standing = Entry("state", "P5082", "standing", "close")
    assert site.told("state") == [Entry("state", "P5082", name, True), standing]


def test_an_emergency_opening_is_shown_only_once_no_working_channel_closes_the_road():
    site = Supervision("bolehost")
    site.b.says(latches=messages.EMERGENCY_OPEN)
    assert site.told("state") == []
    site.a.says(latches=messages.EMERGENCY_OPEN)
    assert site.told("state") == [Entry("state", "P5082", "emergency_open", True)]


def test_an_opening_that_only_one_channel_keeps_is_ended():
    site = Supervision("bolehost")
    site.b.says(latches=messages.EMERGENCY_OPEN)
    site.run(1400)
    assert not site.b.order.latches_off
    site.run(200)
    assert site.b.order.latches_off == messages.EMERGENCY_OPEN


def test_a_site_shows_no_mode_or_output_that_it_does_not_have():
    assert Supervision().shows("exclusion") is None
    assert Supervision("bolehost").shows("block_departure") is None


@pytest.mark.parametrize(
    ("word_a", "word_b", "state"),
    [
        (0, 0, "clear"),
        (SECTION_OCCUPIED | 4, 0, "occupied"),
        (0, SECTION_OCCUPIED, "occupied"),
        (SECTION_OCCUPIED, SECTION_OCCUPIED, "occupied"),
        (SECTION_DISTURBED, SECTION_OCCUPIED, "disturbed"),
    ],
)
def test_a_section_is_shown_as_the_more_restrictive_channel_has_it(word_a, word_b, state):
    site = Supervision()
    site.a.says(sections={"T1": word_a})
    site.b.says(sections={"T1": word_b})
    assert site.shows("section.T1") == state


@pytest.mark.parametrize("words", [(SECTION_OCCUPIED, SECTION_DISTURBED), (SECTION_DISTURBED, 0)])
def test_a_section_that_two_crossings_count_is_shown_as_the_more_restrictive_has_it(words):
    site = Supervision("bolehost")
    for channel, word in zip(site.channels[::2], words, strict=True):
        channel.says(sections={"T2": word})
    shown = [site.shows(f"section.{name}") for name in ("T1", "T2", "T3")]
    assert shown == ["clear", "disturbed", "clear"]


def test_the_channels_are_told_which_of_the_stations_sections_are_occupied():
    site = Supervision("grosuplje")
    assert site.a.order.occupied == 0
    site.track(KA=False, K7=False)
    assert [each.order.occupied for each in site.channels] == [0b0101] * 2
    site.track(KA=True)
    assert site.b.order.occupied == 0b0100


def test_napaka_blocks_departures_and_is_told_to_that_crossings_channels():
    site = Supervision("bolehost", block_departure=True)
    site.a.says(faults={"mains": 1})
    assert (site.pins["departure_free"], site.shows("block_departure")) == (True, False)
    site.a.says(faults={"crank": 1})
    assert (site.pins["departure_free"], site.shows("block_departure")) == (False, True)
    assert [each.order.napaka for each in site.channels] == [1, 1, 0, 0]


def test_an_order_names_the_stations_boot_and_its_serial_rises_only_with_a_change():
    site = Supervision(boot_id=41)
    serial = site.a.order.serial
    site.a.says(phase="closed")
    assert (site.a.order.station_boot_id, site.a.order.serial) == (41, serial)
    site.track(KA=False)
    assert site.a.order.serial == serial + 1


def test_the_orders_serial_wraps_at_sixteen_bits():
    site = Supervision()
    site.station.crossings[0].order.serial = 0xFFFF
    site.track(KA=False)
    assert site.a.order.serial == 0


@pytest.mark.parametrize("ahead_ms", [0, 1, -1, STAMP_WRAP_MS // 2 - 1, -STAMP_WRAP_MS // 2])
def test_a_moment_on_a_channels_clock_is_the_nearest_one_with_that_stamp(ahead_ms):
    site = Supervision()
    stamp_ms = (site.now_ms + CHANNEL_CLOCK_AHEAD_MS + ahead_ms) % STAMP_WRAP_MS
    assert site.station.crossings[0].channels[0].ms_until(site.now_ms, stamp_ms) == ahead_ms


def test_the_station_wakes_to_toggle_its_heartbeat_three_times_in_a_watchdog_period():
    site = Supervision()
    site.run_to(5000 + 265)
    levels = [site.pins["heartbeat"]]
    for ms in (1, 265, 1):
        site.run(ms)
        levels.append(site.pins["heartbeat"])
    assert levels == [True, False, False, True]
    station = Station(image_of("tabletop"), 7, 0)
    assert station.step(0, {}, [], {})[2] == 266


def test_a_rig_with_no_watchdog_relay_gets_no_heartbeat():
    site = Supervision(wiring={"outputs": {}})
    site.run(1000)
    assert "heartbeat" not in site.pins
