"""The station records each of a channel's events once, and asks for the next."""

import pytest
from support.scripted_channels import Supervision

from npr.firmware import commands
from npr.firmware.channel.machines import DUTIES, PHASES
from npr.firmware.faults import FAULTS
from npr.firmware.link.messages import (
    COMMAND_EVENT,
    DUTY_EVENT,
    FAULT_EVENT,
    PASSAGE_EVENT,
    PHASE_EVENT,
)
from npr.firmware.station.journal import Entry

RESET = commands.CHANNEL_COMMANDS.index("reset")


def send(channel, *numbers, age_ms=0):
    channel.says(
        events=[(number, channel.now_ms - age_ms, PHASE_EVENT, 0, 0) for number in numbers]
    )


def recorded(site, *keys):
    return [tuple(entry.detail.get(key) for key in keys) for entry in site.told("channel")]


@pytest.mark.parametrize(
    ("event", "name", "value"),
    [
        ((DUTY_EVENT, DUTIES.index("paused"), 0), "B.duty", "paused"),
        ((PHASE_EVENT, PHASES.index("lowering"), 0), "B.phase", "lowering"),
        ((FAULT_EVENT, FAULTS.index("sensor"), 2), "B.fault.sensor", "found (places 0b10)"),
        ((FAULT_EVENT, FAULTS.index("sensor"), 0), "B.fault.sensor", "gone"),
        ((COMMAND_EVENT, RESET, commands.ACCEPTED), "B.command.reset", "accepted"),
        ((COMMAND_EVENT, RESET, commands.RECENT_AXLE), "B.command.reset", "refused"),
        ((PASSAGE_EVENT, 0, 325), "B.warning_s", 32.5),
    ],
)
def test_an_event_is_recorded_in_words_with_its_origin_and_age(event, name, value):
    site = Supervision()
    site.b.says(events=[(0, site.b.now_ms - 1234, *event)], faults={"mains": 1, "door": 1})
    detail = {"boot": site.b.boot_id, "number": 0, "age_ms": 1234}
    assert site.told("channel") == [Entry("channel", "model", name, value, detail)]
    assert {type(each) for each in site.told("channel")[0].detail.values()} == {int}


def test_an_event_that_is_sent_again_is_recorded_once_and_the_next_is_asked_for():
    site = Supervision()
    send(site.a, 0, 1)
    send(site.a, 0, 1, 2)
    assert recorded(site, "number", "lost_before") == [(0, None), (1, None), (2, None)]
    assert (site.a.cursor, site.b.cursor) == ((site.a.boot_id, 3), (site.b.boot_id, 0))


def test_events_that_the_channel_no_longer_has_are_counted_as_lost():
    site = Supervision()
    send(site.a, 0, 1)
    send(site.a, 7, 8)
    assert recorded(site, "number", "lost_before")[2:] == [(7, 5), (8, None)]


def test_the_station_keeps_its_place_while_a_line_is_cut():
    site = Supervision()
    send(site.a, 0, 1)
    site.cut(site.a)
    site.mend(site.a)
    assert (recorded(site, "number"), site.a.cursor) == ([(0,), (1,)], (site.a.boot_id, 2))


def test_a_restarted_channels_events_are_fetched_from_its_first():
    site = Supervision()
    send(site.a, 0, 1)
    site.cut(site.a)
    site.a.boot(55)
    send(site.a, 0)
    site.mend(site.a)
    assert recorded(site, "boot", "number", "lost_before")[2:] == [(55, 0, None)]
    assert site.a.cursor == (55, 1)


def test_no_event_is_dated_in_the_future():
    site = Supervision()
    send(site.a, 0, age_ms=-5)
    assert recorded(site, "age_ms") == [(0,)]
