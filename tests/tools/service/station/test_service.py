"""The station's service on the bench, between real channel processes and a real disk."""

import os
import sqlite3
import threading
import time

import pytest

from npr.firmware.station.dispatch import Command
from npr.firmware.station.station import Station
from npr.tools.design.checked import load_site
from npr.tools.files.rig.standard import usual_rig
from npr.tools.files.scenario.faults import Injection
from npr.tools.lab.bench.bench import Bench
from npr.tools.service.recorder import read_records, writer
from npr.tools.service.recorder.store import Store
from npr.tools.service.station.control import OperatorCommand

pytestmark = pytest.mark.realtime


@pytest.fixture
def bench(tmp_path):
    site = load_site("tabletop")
    niceness = os.getpriority(os.PRIO_PROCESS, 0)
    with Bench(site, usual_rig(site), tmp_path) as bench:
        bench.begin()
        yield bench
    os.setpriority(os.PRIO_PROCESS, 0, niceness)  # or later tests would keep the bench's priority


def run_until(bench, condition):
    assert bench.pacer.run(time.monotonic() + 30, until=condition), "it did not happen in time"


def give(bench, command):
    answer = bench.station.submit(command)
    run_until(bench, answer.done)
    return answer.result().reason or answer.result().result


def shows(bench, condition):
    def holds():
        snapshot = bench.station.snapshot()
        return snapshot is not None and condition(snapshot["crossings"][0])

    run_until(bench, holds)


def has_fault(code):
    return lambda crossing: any(fault["code"] == code for fault in crossing["faults"])


def recorded(bench, name):
    return [each for each in read_records(bench.state, unit="station") if each.name == name]


def test_records_come_before_commands_and_control_decides_who_gives_them(bench, mocker):
    on_disk_when_sent = []
    append, send = Store.append, Station.give

    def slow_append(store, entries):
        time.sleep(0.02)
        append(store, entries)

    def look_and_send(station, command, given_ms):
        on_disk_when_sent.append(recorded(bench, command.do)[-1].detail["id"] == command.id)
        send(station, command, given_ms)

    mocker.patch.object(Store, "append", slow_append)
    mocker.patch.object(Station, "give", look_and_send)

    def at(side, do, **more):
        return give(bench, OperatorCommand(do, by=f"{side} desk", side=side, **more))

    assert "control lies with the station" in at("remote", "hand_over")
    assert at("station", "hand_over") == "accepted"
    assert "control lies with the remote centre" in at("station", "set_route", route="A1")
    assert at("station", "close") == "accepted"
    assert "control lies with the remote centre" in at("station", "release")
    assert at("remote", "release") == "accepted"
    assert at("remote", "reset", confirmed=True) == "it needs a reason"
    assert at("remote", "reset", reason="walked the line") == "it needs a confirmation"

    assert on_disk_when_sent == [True, True]
    run_until(bench, lambda: (bench.station.snapshot() or {}).get("control") == "remote")
    assert [(each.value, each.detail["reason"]) for each in recorded(bench, "control")] == [
        ("station", "the station has started"),
        ("remote", "handed over by station desk"),
    ]
    refusal = recorded(bench, "set_route")[-1]
    assert (refusal.value, refusal.detail["side"]) == ("refused", "station")


def test_an_unconfirmed_opening_is_refused_with_the_point_that_is_blind_now(bench):
    bench.world.inject(Injection("model", "sensor_dead", "VM1"))
    shows(bench, lambda crossing: crossing["blind_points"] == ["VM1"])
    assert give(bench, OperatorCommand("emergency_open", reason="ambulance")) == (
        "it needs a confirmation; counting point VM1 is blind, and cannot show a train"
    )


@pytest.mark.parametrize("trouble", ["full", "stalled"])
def test_without_a_disk_the_road_can_be_closed_but_not_opened(bench, mocker, trouble):
    mended, append = threading.Event(), Store.append

    def failing_append(store, entries):
        if trouble == "stalled":
            mended.wait()
        elif not mended.is_set():
            raise sqlite3.OperationalError("database or disk is full")
        append(store, entries)

    mocker.patch.object(Store, "append", failing_append)
    mocker.patch.object(writer, "STALL_S", 1.0)
    try:
        assert give(bench, Command("close")) == "accepted"
        assert give(bench, Command("release")) == "it cannot be recorded"
        assert give(bench, OperatorCommand("hand_over")) == "it cannot be recorded"
        shows(bench, has_fault("recorder"))
        shows(bench, lambda crossing: crossing["demands"] == ["station"])
        assert bench.trace.state["model", "status"] == "motnja"
    finally:
        mended.set()
    run_until(bench, lambda: bench.station.recorder.problem is None)
    assert give(bench, Command("release")) == "accepted"
    assert [each.value for each in recorded(bench, "close")] == ["requested", "accepted"]


def test_a_jump_of_the_wall_clock_is_reported_and_times_nothing(bench, mocker):
    def ahead():
        return real_time() + 86_400

    real_time, asked_s = time.time, time.monotonic()
    assert give(bench, Command("close")) == "accepted"
    mocker.patch("time.time", ahead)
    mocker.patch.object(writer, "time", ahead)
    shows(bench, has_fault("clock"))
    run_until(bench, lambda: bench.trace.state["model", "boom.Z1"] != "up")
    assert time.monotonic() - asked_s >= bench.site.crossings[0].pre_warning_s
    shows(bench, lambda crossing: crossing["status"] == "ok")  # no link lapsed meanwhile
    assert recorded(bench, "clock_jumped_s")[0].value == pytest.approx(86_400, abs=1)


@pytest.mark.parametrize("place", ["loop", "callback"])
def test_an_exception_leaves_every_signal_at_stop_and_is_reported(bench, mocker, place):
    assert give(bench, Command("set_route", "A1")) == "accepted"
    run_until(bench, lambda: bench.trace.state[None, "signal.A1"] == "proceed")
    mistake = mocker.Mock(side_effect=ZeroDivisionError("planted"))
    if place == "loop":
        mocker.patch.object(Station, "step", mistake)
    else:
        bench.station.on_entries = mistake
    unanswered = bench.station.submit(Command("close"))

    with pytest.raises(ZeroDivisionError):
        run_until(bench, lambda: False)
    run_until(bench, lambda: bench.trace.state[None, "signal.A1"] == "stop")
    assert bench.trace.state[None, "signal.11"] == "stop"
    assert bench.station.snapshot() is None
    assert "planted" in recorded(bench, "crashed")[0].value
    assert unanswered.done()
    assert "has stopped" in bench.station.submit(Command("close")).result(0).reason


@pytest.mark.slow
def test_it_counts_a_nicds_charge_and_loses_the_count_when_it_restarts(tmp_path):
    site = load_site("tabletop")
    supply = site.crossings[0].supply.model_copy(update={"chemistry": "nicd", "battery_ah": 35})
    crossing = site.crossings[0].model_copy(update={"supply": supply})
    site = site.model_copy(update={"crossings": (crossing,)})
    niceness = os.getpriority(os.PRIO_PROCESS, 0)
    with Bench(site, usual_rig(site), tmp_path) as bench:
        bench.begin()
        run_until(bench, lambda: bench.station._charges[0].drawn_ah == 0)
        bench.world.inject(Injection("model", "mains_lost", None))
        shows(bench, lambda shown: shown["hut"] and shown["hut"]["hours_left"] == 10)
        bench.world.inject(Injection(None, "station_dead", None))
        run_until(bench, lambda: bench.station.snapshot() is None)
        bench.world.repair(Injection(None, "station_dead", None))
        shows(bench, lambda shown: shown["hut"] and shown["hut"]["battery_a"] > 0)
        assert bench.station.snapshot()["crossings"][0]["hut"]["hours_left"] is None
    os.setpriority(os.PRIO_PROCESS, 0, niceness)
