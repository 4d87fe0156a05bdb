"""What is left after the station stalls, stops or is killed."""

import subprocess
import sys
import threading
from contextlib import contextmanager

import pytest
from support import lone_station as lone
from support.waiting import wait_for

from npr.firmware.station.dispatch import OFFER_MS
from npr.tools.service.recorder import read_records
from npr.tools.service.recorder.verify import verify_file
from npr.tools.service.station.control import Control, OperatorCommand

pytestmark = pytest.mark.realtime


@contextmanager
def running(folder):
    service = lone.lone_station(folder)
    thread = threading.Thread(target=service.run)
    thread.start()
    try:
        yield service
    finally:
        service.stop()
        thread.join()


def test_a_hundred_kills_lose_no_confirmed_command(tmp_path):
    command = [sys.executable, "-P", lone.__file__, tmp_path, "100"]
    confirmed = subprocess.run(
        command, stdout=subprocess.PIPE, text=True, check=True
    ).stdout.split()
    assert len({reason.split("/")[0] for reason in confirmed}) >= 75
    commands = read_records(tmp_path, kinds=["command"])
    kept = {(each.detail["reason"], each.value) for each in commands}
    assert {(reason, step) for reason in confirmed for step in ("requested", "accepted")} <= kept
    assert verify_file(tmp_path / "station.sqlite").findings == []


def test_a_restart_gives_control_back_to_the_station_on_the_record(tmp_path):
    with running(tmp_path) as service:
        assert service.submit(OperatorCommand("hand_over")).result(30).result == "accepted"
    with running(tmp_path) as service:
        assert wait_for(service.snapshot)["control"] == "station"
    records = [each for each in read_records(tmp_path) if each.name == "control"]
    assert [each.value for each in records] == ["station", "remote", "station"]


def test_a_stalled_loop_shows_no_picture(tmp_path):
    thawed = threading.Event()
    with running(tmp_path) as service:
        wait_for(service.snapshot)
        service.on_entries = lambda _: thawed.wait(60)
        service.submit(OperatorCommand("acknowledge"))
        try:
            wait_for(lambda: service.snapshot() is None)
        finally:
            thawed.set()
        assert wait_for(service.snapshot)


def test_a_hand_over_never_acts_late():
    control = Control()
    assert control.decide(OperatorCommand("hand_over"), OFFER_MS).value == "refused"
    assert control.side == "station"


@pytest.mark.parametrize(
    ("more", "refusal"),
    [
        ({"confirmed": True, "reason": " "}, "it needs a reason"),
        ({"reason": "ambulance"}, "it needs a confirmation"),
        ({"confirmed": True, "reason": "ambulance"}, None),
        ({"on": False}, None),
    ],
)
def test_an_emergency_opening_needs_a_reason_and_a_confirmation(more, refusal):
    verdict = Control().decide(OperatorCommand("emergency_open", **more), 0)
    assert (verdict and verdict.detail["refusal"]) == refusal


@pytest.mark.parametrize("more", [{}, {"reason": "ambulance"}])
def test_an_unconfirmed_opening_is_told_of_every_blind_point(more):
    def verdict(**keys):
        return Control().decide(OperatorCommand("emergency_open", **keys), 0, ["VM1", "IM"])

    assert "counting points VM1, IM are blind" in verdict(**more).detail["refusal"]
    assert verdict(reason="ambulance", confirmed=True) is None
