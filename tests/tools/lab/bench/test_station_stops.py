"""The bench's station, which is a thread, dies and freezes as a Pi would."""

import os
import time

import pytest

from npr.firmware.station.dispatch import Command
from npr.firmware.station.journal import Entry
from npr.firmware.station.station import Station
from npr.tools.design.checked import load_site
from npr.tools.files.rig.standard import usual_rig
from npr.tools.files.scenario.faults import Injection
from npr.tools.lab.bench.bench import Bench
from npr.tools.lab.crossing.picture import NOT_RUNNING
from npr.tools.service.recorder import Recorder

pytestmark = pytest.mark.realtime

NOTE = Entry("state", "model", "standing", "this run")


@pytest.fixture
def boots(mocker, tmp_path):
    """What each boot was given back. Each journals a note, and so did an earlier run."""
    earlier = Recorder(tmp_path, "station", 1)
    earlier.record("state", "standing", "earlier run", crossing="model", uptime_ms=0)
    earlier.close()
    given = []

    def boot(image, boot_id, now_ms, kept):
        given.append(kept)
        station = Station(image, boot_id, now_ms)
        station.journal.entries.append(NOTE)
        return station

    mocker.patch("npr.tools.service.station.service.Station", boot)
    return given


@pytest.fixture
def bench(tmp_path, boots):
    site = load_site("tabletop")
    niceness = os.getpriority(os.PRIO_PROCESS, 0)
    with Bench(site, usual_rig(site), tmp_path) as bench:
        bench.changes = []
        bench.trace.listeners.append(bench.changes.append)
        bench.begin()
        yield bench
    os.setpriority(os.PRIO_PROCESS, 0, niceness)  # or later tests would keep the bench's priority


def run_until(bench, condition):
    assert bench.pacer.run(time.monotonic() + 30, until=condition), "it did not happen in time"


def shows(bench, name, value, crossing=None):
    run_until(bench, lambda: bench.trace.state[crossing, name] == value)


@pytest.mark.parametrize(("stop", "route"), [("station_dead", "none"), ("station_frozen", "A1")])
def test_it_stops_with_its_pins_as_they_were_and_comes_back(bench, boots, stop, route):
    service, fault = bench.station, Injection(None, stop, None)
    service.submit(Command("set_route", "A1"))
    shows(bench, "signal.A1", "proceed")
    bench.world.inject(fault)
    shows(bench, "status", "napaka", "model")
    shows(bench, "signal.A1", "stop")
    last_s = {change.name: change.t for change in bench.changes}
    assert last_s["signal.A1"] == last_s["alive.station"] > last_s["fault"]
    run_until(bench, lambda: bench.snapshot() is None)
    assert service.submit(Command("close")).result(0).reason == NOT_RUNNING

    bench.world.repair(fault)
    shows(bench, "alive.station", True)
    run_until(bench, lambda: hears_both(bench.snapshot()))
    service.submit(Command("acknowledge"))
    shows(bench, "block_departure", False)
    run_until(bench, lambda: len(lines(bench)) == 3)
    assert lines(bench) == ["set_route accepted", "close refused", "acknowledge accepted"]
    assert bench.trace.state[None, "route"] == route
    assert boots[0] == {}
    assert [list(kept) for kept in boots[1:]] == [["model"]] * (stop == "station_dead")
    assert {"model": "earlier run"} not in boots


def hears_both(snapshot):
    return snapshot and all(each["serving"] for each in snapshot["crossings"][0]["channels"])


def lines(bench):
    verdicts = [change.value for change in bench.changes if change.name == "command"]
    return [f"{verdict['do']} {verdict['result']}" for verdict in verdicts]
