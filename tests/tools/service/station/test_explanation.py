"""Which trains are expected and why the road is closed, from runs in virtual time."""

import struct
from itertools import groupby

import pytest
from support.plays import ENTRY, do, fault, route, scenario_of, site_named, train

from npr.firmware.accounts.trains import DOWN, NEXT_MOVE, PAST, UNSEEN, UP, WAITING
from npr.firmware.link.messages import DEMANDS, EXPECTED_TRAIN, Report
from npr.firmware.station.commands import Command
from npr.tools.lab.sim.simulator import Simulator
from npr.tools.service.station.explanation import explain
from npr.tools.service.station.snapshot import take_snapshot
from npr.tools.service.station.trains import known_trains

UNHEARD = [fault(0, "station_link_cut", name, crossing="P5082", for_s=10) for name in "AB"]
EXIT = (route(0, "11"), train(15, 132.22, "down", 40))


def shown_at(time_s, *parts, site="grosuplje"):
    site = site_named(site)
    simulator = Simulator(site)
    simulator.stage.book(scenario_of(site, 100, parts))
    simulator.run_to(time_s)
    return take_snapshot(site, simulator.station, 0)["crossings"][0]


@pytest.mark.parametrize(
    ("time_s", "parts", "trains", "closed"),
    [
        (1, [], [], []),
        (10, ENTRY, ["A train is coming in section T1."], ["A train is expected."]),
        (42, ENTRY, [], ["Nothing holds it closed any more: it is about to open."]),
        (49, ENTRY, [], ["Nothing holds it closed, and the booms are not up yet."]),
        (25, EXIT, ["A down train on route 11 has passed the signal."], ["A train is expected."]),
        (
            3, [route(0, "A1"), do(2, "cancel_route")],
            ["Signal A1 is back at stop, but a train may be too close to stop."], [],
        ),
        (
            2, [fault(1, "section_stuck_occupied", "K7")],
            ["A vehicle that no signal let in may be running down to the road."],
            ["A train is expected."],
        ),
        (
            2, [do(0, "close_for_train"), do(1, "close")],
            ["A train was announced by order, and has not shown yet."],
            [
                "It was ordered closed until a train has passed.",
                "It was ordered closed until it is released.",
            ],
        ),
        (2, [do(0, "local_close")], [], ["The key switch at the crossing is turned."]),
        (5, [fault(0, "sensor_dead", "VM1")], [], ["A fault holds it closed."]),
        (
            9, [fault(0, "power_lost", for_s=2)], [],
            ["Both channels have restarted, so nothing is known of the track until a reset."],
        ),
    ],
)  # fmt: skip
def test_in_a_dispatchers_words(time_s, parts, trains, closed):
    assert shown_at(time_s, *parts)["explanation"] == {"trains": trains, "closed": closed}


def test_a_held_train_for_programs():
    standing = fault(0, "section_stuck_occupied", "Jt3")
    shown = shown_at(2, standing, route(1, "K"), site="kolobrzeg")
    assert shown["expected"] == [
        {"cause": "route", "route": "K", "direction": "up", "place": "waiting"}
    ]
    assert (shown["announced"], shown["watched"], shown["no_annulment"]) == ([], [], False)
    assert (shown["blind_points"], shown["pending"]) == ([], [])


def test_a_point_is_blind_only_if_no_working_channel_counts_there():
    assert shown_at(5, fault(0, "sensor_dead", "VM1.A"))["blind_points"] == []
    assert shown_at(5, fault(0, "sensor_dead", "VM1"))["blind_points"] == ["VM1"]


@pytest.mark.parametrize(
    "command",
    [{"do": "close"}, {"do": "close_for_train"}, {"do": "exclusion", "on": False}],
    ids=str,
)
def test_an_unheard_crossing_is_unknown_and_its_order_pending_until_it_catches_up(command):
    parts = [*UNHEARD, ("event", {"at_s": 4, "crossing": "P5082", **command})]
    shown = shown_at(6, *parts, site="bolehost")
    for key in ("expected", "announced", "watched", "no_annulment", "blind_points", "warning"):
        assert shown[key] is None
    assert shown["explanation"] == {"trains": None, "closed": None}
    assert shown["pending"] == [command]
    later = shown_at(14, *parts, site="bolehost")
    assert (later["pending"], later["warning"]) == ([], "on" not in command)


def test_a_release_is_not_taken_for_a_close_once_the_crossing_is_lost():
    lost = [fault(3, "station_link_cut", name) for name in "AB"]
    assert shown_at(7, do(0, "close"), do(1, "release"), *lost)["pending"] == [{"do": "release"}]


def test_a_reset_is_pending_until_the_channels_confirm_it():
    site = site_named("grosuplje")
    simulator = Simulator(site)
    simulator.give(Command("reset", reason="the line was walked"))
    pending = []
    for _ in range(100):
        simulator.run_for(0.01)
        pending.append(take_snapshot(site, simulator.station, 0)["crossings"][0]["pending"])
    assert [each for each, _ in groupby(pending)] == [[], [{"do": "reset"}], []]


def report(*trains, asked_id=0, **fields):
    made = Report()
    expected = b"".join(struct.pack(EXPECTED_TRAIN, *each) for each in trains)
    vars(made).update(fields, asked_id=asked_id, expected=expected)
    return made


def merged(*reports):
    return known_trains(list(reports), ["A1", "11"], ["T1", "T2"])


def test_where_the_channels_differ_every_train_is_listed_once_at_its_nearer_place():
    first = report((1, UP, WAITING), (1, UP, UNSEEN), NEXT_MOVE, announced=1, no_annulment=1)
    second = report((1, UP, PAST), (2, DOWN, WAITING), announced=2, watched=2)
    for known in (merged(first, second), merged(second, first)):
        assert sorted((each["route"] or "", each["place"]) for each in known.pop("expected")) == [
            ("", "waiting"), ("11", "waiting"), ("A1", "past"), ("A1", "waiting"),
        ]  # fmt: skip
        assert known == {"announced": ["T1", "T2"], "watched": ["11"], "no_annulment": True}


def test_a_channel_of_version_1_leaves_unknown_all_that_its_partner_does_not_list():
    old = Report.unpack(Report().pack())
    assert set(merged(old, old).values()) == set(merged(old, report()).values()) == {None}
    known = merged(old, report(announced=2))
    assert (known["announced"], known["expected"]) == (["T2"], None)
    assert explain(shown_at(0) | merged(old), cold=False)["trains"] is None


def test_every_demand_has_its_own_words():
    shown = shown_at(0) | {"warning": True, "demands": DEMANDS}
    assert len(set(explain(shown, cold=False)["closed"])) == len(DEMANDS)


def test_an_opening_is_not_promised_for_a_channel_that_is_not_heard():
    shown = shown_at(42, *ENTRY, fault(0.5, "station_link_cut", "B"))
    assert shown["explanation"]["closed"] == [
        "It is about to open, unless channel B, unheard, holds it."
    ]


def test_after_a_cold_start_the_disturbed_sections_are_not_called_a_train():
    shown = shown_at(0) | {"warning": True, "demands": ["train", "fault"]}
    assert len(explain(shown, cold=True)["closed"]) == 1
    assert explain(shown | {"announced": ["T1"]}, cold=True)["closed"][0] == "A train is expected."
