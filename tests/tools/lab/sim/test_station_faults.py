"""A station that stops, and sections that lie to it."""

import pytest
from support.plays import MODEL_ENTRY, do, fault, play, route, site_named

from npr.firmware.station.station import Station
from npr.tools.files.errors import InputError
from npr.tools.files.rig.standard import standard_rig

STOPS = pytest.mark.parametrize("stop", ["station_dead", "station_frozen"])


def run(*parts, site="tabletop", duration_s=15, **keys):
    return play(site, duration_s, *parts, safe=False, **keys)


@STOPS
def test_the_outputs_fall_within_a_second(stop):
    played = run(route(0, "A1"), fault(5, stop))
    assert played.value_at("signal.A1", 5) == "proceed"
    (fell_s,) = played.times("alive.station", False)
    assert 5.5 < fell_s <= 5.8
    assert played.times("signal.A1", "stop") == played.times("departure_free", False) == [fell_s]


@STOPS
def test_without_a_watchdog_relay_the_outputs_keep_their_levels(stop):
    rig = standard_rig(site_named("tabletop"))
    del rig.station.pins["heartbeat"]
    played = run(route(0, "A1"), fault(5, stop), rig=rig)
    assert (played.final("signal.A1"), played.final("departure_free")) == ("proceed", True)
    assert played.series("alive.station") == []


@STOPS
def test_nobody_sees_the_picture_of_a_stopped_station(stop):
    played = run(do(0, "close"), fault(8, stop))
    assert played.times("status", "napaka") == [9]
    assert played.times("secured", False) == played.times("block_departure") == [9]


@STOPS
def test_the_picture_comes_back(stop):
    played = run(do(0, "close"), fault(8, stop, for_s=1.2), do(14, "acknowledge"), duration_s=20)
    assert played.value_at("secured", 9.1) is False
    assert (played.final("secured"), played.final("block_departure")) == (True, False)
    assert played.final("status") != "napaka"
    assert played.final("alive.station")


def test_a_brief_freeze_shows_nowhere():
    played = run(route(0, "A1"), fault(5, "station_frozen", for_s=0.2))
    assert (played.values("status"), played.values("alive.station")) == (["ok"], [True])
    assert played.final("signal.A1") == "proceed"


@pytest.mark.parametrize(("stop", "after"), [("station_dead", "none"), ("station_frozen", "A1")])
def test_only_a_frozen_station_keeps_its_memory(stop, after):
    assert run(route(0, "A1"), fault(5, stop, for_s=3)).final("route") == after


@STOPS
def test_a_stopped_station_refuses_a_command_once_and_never_acts_on_it(stop):
    played = run(fault(1, stop, for_s=0.3), route(1.1, "A1"))
    assert played.answers == ["the station is not running; give it again once it is"]
    assert played.values("route") == ["none"]


def test_a_command_that_the_station_died_over_has_its_line():
    played = run(do(0, "acknowledge"), do(1, "close"), fault(1.001, "station_dead", for_s=2))
    assert played.answers[0] == "accepted"
    assert played.answers[1:] == ["the station has stopped; it will not act later, but may have"]


def test_a_fault_of_the_station_belongs_to_the_whole_site():
    parts = fault(1, "station_dead"), fault(1, "section_stuck_occupied", "1k", crossing="P5083")
    played = run(*parts, site="bolehost", duration_s=3)
    told = [(c.crossing, c.value["target"]) for c in played.outcome.changes if c.name == "fault"]
    assert told == [(None, None), (None, "1K")]
    assert [played.at(name).final("status") for name in ("P5082", "P5083")] == ["napaka"] * 2


def test_a_rebooted_station_is_given_its_last_standing_orders(mocker):
    booted = mocker.patch("npr.tools.lab.sim.simulator.Station", wraps=Station)
    orders = do(1, "close"), do(2, "release"), do(3, "close")
    played = run(*orders, fault(4, "station_dead", for_s=1), duration_s=6)
    assert [call.args[3] for call in booted.call_args_list] == [{}, {"model": "close"}]
    assert played.series("standing") == []


def test_a_section_stuck_occupied_shows_so_until_it_is_repaired():
    played = run(fault(1, "section_stuck_occupied", "KA", for_s=2))
    assert played.series("section.KA") == [(0, "clear"), (1, "occupied"), (3, "clear")]


def test_a_section_stuck_clear_hides_a_train():
    assert "occupied" in run(*MODEL_ENTRY).values("section.KA")
    played = run(*MODEL_ENTRY, fault(0, "section_stuck_clear", "KA"))
    assert played.times("road_occupied")
    assert played.values("section.KA") == ["clear"]


@pytest.mark.parametrize(
    ("part", "words"),
    [
        (fault(0, "section_stuck_clear", "T1"), "T1"),
        (fault(0, "section_stuck_clear"), "missing"),
        (fault(0, "station_dead", "A"), "takes no target"),
    ],
)
def test_a_wrong_target_is_refused(part, words):
    with pytest.raises(InputError, match=words):
        run(part)
