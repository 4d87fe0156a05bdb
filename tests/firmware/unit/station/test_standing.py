"""What the station keeps and repeats: standing orders, and the channels' accounts of faults."""

import pytest
from support.scripted_channels import Supervision, image_of

from npr.firmware import commands
from npr.firmware.faults import INCIDENTS
from npr.firmware.link.messages import CAUTIOUS, CLOSED_BY_STATION, EXCLUSION, TRAFFIC_REST
from npr.firmware.station.station import Station


def latches(channel):
    return channel.order.latches_on, channel.order.latches_off


def pending(site):
    crossing = site.station.crossings[0]
    return crossing.standing.pending(crossing.serving)


def test_each_command_switches_its_own_standing_order_and_no_other():
    site, closed = Supervision("bolehost"), CLOSED_BY_STATION
    for do, on, expected in [
        ("emergency_open", True, (0, 0)),
        ("close", True, (closed, 0)),
        ("traffic_rest", True, (closed | TRAFFIC_REST, 0)),
        ("exclusion", False, (closed | TRAFFIC_REST, EXCLUSION)),
        ("release", True, (TRAFFIC_REST, closed | EXCLUSION)),
        ("exclusion", True, (TRAFFIC_REST | EXCLUSION, closed)),
        ("reset", True, (TRAFFIC_REST | EXCLUSION, closed)),
    ]:
        assert site.give(do, on=on, crossing="P5082", reason="works") == "accepted"
        assert (latches(site.a), latches(site.b)) == (expected, expected)
        assert site.a.order.keep_closed == expected[0] & closed
    assert latches(site.channels[2]) == (TRAFFIC_REST, 0)


def test_a_standing_order_outlasts_the_offer_of_its_command():
    site = Supervision("bolehost")
    site.give("traffic_rest")
    site.run(2000)
    assert (site.a.offered, latches(site.a)) == (None, (TRAFFIC_REST, 0))


@pytest.mark.parametrize(
    ("do", "on", "word", "restored"),
    [
        ("close", True, "close", (CLOSED_BY_STATION, 0)),
        ("traffic_rest", False, "no_traffic_rest", (0, TRAFFIC_REST)),
        ("exclusion", False, "no_exclusion", (0, EXCLUSION)),
        ("release", True, "", (0, 0)),
        ("traffic_rest", True, "", (0, 0)),
        ("exclusion", True, "", (0, 0)),
    ],
)
def test_only_what_restricts_outlives_a_restart_of_the_station(do, on, word, restored):
    site = Supervision("bolehost")
    site.give(do, on=on, crossing="P5082")
    assert site.shows("standing") == word
    site = Supervision("bolehost", kept={"P5082": word})
    assert (latches(site.a), latches(site.channels[2])) == (restored, (0, 0))
    assert site.shows("standing") == word


@pytest.mark.parametrize(("word", "number"), [("id_7", 7), ("", 41), ("id_x", 41), ("id_0", 41)])
def test_a_closing_for_a_train_that_had_not_arrived_outlives_a_restart(word, number):
    kept = {"model": f"close close_for_train {word} no_exclusion"}
    station = Station(image_of("tabletop"), 41, 0, kept)
    station.step(0, {}, [], {})
    assert station.crossings[0].order.next_train_id == number
    shown = station.journal.shown["model", "standing"]
    assert shown == f"close close_for_train id_{number} no_exclusion"


def test_a_closing_for_a_train_is_repeated_past_other_commands_until_each_channel_has_it():
    site = Supervision(boot_id=500)
    site.cut(site.a, site.b)
    site.b.answer = None
    site.give("close_for_train")
    site.give("close")
    site.mend(site.b, site.a)
    assert (site.b.order.next_train_id, site.shows("standing")) == (
        501,
        "close close_for_train id_501",
    )
    site.b.says(answer=commands.ACCEPTED)
    assert (site.b.order.next_train_id, site.shows("standing")) == (0, "close")


def test_a_channel_of_version_1_confirms_a_closing_for_a_train_by_its_answer():
    site = Supervision(version=1)
    site.b.answer = None
    site.give("close_for_train")
    assert pending(site) == ["close_for_train"]
    site.b.says(answer=commands.ACCEPTED)
    assert pending(site) == []


def test_a_closing_that_a_channel_holds_is_adopted_unless_it_has_been_released():
    site = Supervision()
    site.a.says(latches=CAUTIOUS)
    site.b.says(latches=CLOSED_BY_STATION, serving=False)
    assert latches(site.a) == (0, 0)
    site.b.says(serving=True)
    assert latches(site.a) == (CLOSED_BY_STATION, 0)
    site.give("release")
    assert latches(site.a) == (0, CLOSED_BY_STATION)


def test_an_order_is_pending_until_every_serving_channel_is_heard_to_follow_it():
    site = Supervision("bolehost")
    site.all_say(latches=EXCLUSION)
    assert pending(site) == []
    site.give("close")
    site.give("traffic_rest")
    site.give("exclusion", on=False, crossing="P5082")
    site.b.says(latches=CLOSED_BY_STATION | TRAFFIC_REST)
    assert pending(site) == ["close", "traffic_rest", "exclusion"]
    site.a.says(latches=CLOSED_BY_STATION | CAUTIOUS)
    assert pending(site) == ["traffic_rest"]
    site.a.says(serving=False)
    assert pending(site) == []
    site.cut(site.b)
    assert pending(site) == ["close", "traffic_rest", "exclusion"]


@pytest.mark.parametrize("code", INCIDENTS)
def test_an_incident_outlives_a_restart_of_the_station_until_it_is_acknowledged(code):
    site = Supervision()
    site.a.says(faults={code: 1, "mains": 1})
    site.a.says(faults={})
    assert site.shows("standing") == code
    site = Supervision(kept={"model": f"close {code}"})
    assert (code, "crossing") in site.station.crossings[0].alarms.shown
    assert site.shows("standing") == f"close {code}"
    site.give("acknowledge")
    assert (site.shows("status"), site.shows("standing")) == ("ok", "close")


def test_a_channel_is_given_back_its_own_faults_while_it_is_out_of_service():
    site = Supervision()
    site.a.says(defects=b"of A")
    site.b.says(defects=b"of B")
    serial = site.a.order.serial
    assert site.b.order.your_defects == b""
    site.b.says(duty="standby", serving=False, defects=None)
    assert (site.a.order.your_defects, site.b.order.your_defects) == (b"", b"of B")
    site.b.says(battery_dv=270)
    assert site.a.order.serial == serial
    site.b.says(defects=b"")
    assert site.b.order.your_defects == b""


def test_the_first_word_that_a_restarted_channel_hears_has_its_faults():
    site = Supervision()
    site.a.says(defects=b"of A")
    site.cut(site.a)
    site.a.boot(55)
    site.a.says(duty="standby", serving=False, defects=None, connected=True)
    heard = []
    step = site.a.step
    site.a.step = lambda data: (step(data), heard.append(site.a.order))[0]
    site.run(500)
    assert next(order for order in heard if order.station_boot_id).your_defects == b"of A"


def test_a_change_of_a_standing_order_alone_raises_the_serial():
    site = Supervision("bolehost")
    serial = site.a.order.serial
    site.station.crossings[0].standing.switch(EXCLUSION, on=False)
    site.a.says(battery_dv=270)
    assert site.a.order.serial == serial + 1


def test_an_accepted_reset_is_repeated_until_the_crossing_has_confirmed_it():
    site = Supervision(boot_id=500)
    site.all_say(answer=None)
    site.give("reset", reason="the line was walked")
    site.all_say(asked_id=501)
    site.cut(site.a, site.b)
    site.run(5000)
    site.mend(site.a, site.b)
    site.a.says(answer=commands.ACCEPTED)
    assert site.verdicts == [("reset", "accepted")]
    assert (site.b.offered, pending(site)) == ("reset", ["reset"])
    site.b.says(answer=commands.ACCEPTED)
    assert (site.b.offered, pending(site)) == (None, [])


@pytest.mark.parametrize("connected", [True, False], ids=["no answer", "line lost"])
def test_a_reset_is_not_repeated_to_version_1_and_is_not_called_accepted_unanswered(connected):
    site = Supervision(version=1)
    site.a.connected = site.b.connected = connected
    site.b.answer = None
    site.give("reset", reason="the line was walked")
    site.run(3500)
    site.mend(site.a, site.b)
    unanswered = "not every channel answered in time; it will not act later, but may have"
    assert (site.verdicts, site.b.offered, pending(site)) == ([("reset", unanswered)], None, [])


@pytest.mark.parametrize(("version", "offered"), [(1, ("exclusion", False)), (2, ("close", True))])
def test_the_end_of_a_mode_is_given_again_to_a_channel_of_version_1_that_missed_it(
    version, offered
):
    site = Supervision("bolehost", version=version)
    site.give("exclusion", on=False, crossing="P5082")
    site.give("close", crossing="P5082")
    site.a.says(latches=EXCLUSION)
    site.run(500)
    order = site.a.order
    assert (commands.CHANNEL_COMMANDS[order.command], bool(order.command_on)) == offered
