"""`npr status` against channel processes on mock pins."""

import json
import os
import signal
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import httpx
import pytest
from support.live_bench import live_bench
from support.waiting import wait_for

pytestmark = [pytest.mark.realtime, pytest.mark.slow]

NPR = Path(sys.executable).with_name("npr")


@contextmanager
def following(state, output, *options):
    # A test run in the background of a shell would hand on an ignored Ctrl-C.
    command = ["env", "--default-signal=INT", NPR, "status", "--state", state, "--follow", *options]
    with subprocess.Popen(command, stdout=output) as process:
        try:
            yield process
        finally:
            process.kill()


def test_a_visit_to_the_hut_with_both_station_lines_cut(npr, tmp_path):
    state, told = tmp_path / "state", tmp_path / "told"

    def shown():
        return json.loads(npr("status", "--state", state, "--json").out)["channels"]

    def both(key, value):
        return all(each["live"] and each["live"][key] == value for each in shown())

    with (
        live_bench(state) as bench,
        told.open("w") as file,
        following(state, file) as follower,
        following(state, subprocess.PIPE, "--json") as stuck,
    ):

        def do(route, **body):
            url = f"{bench['panel']}api/bench/{route}"
            httpx.post(url, json=body, trust_env=False).raise_for_status()

        assert npr("status", "--state", state).status == 0
        assert len(json.loads(stuck.stdout.readline())["channels"]) == 2
        stuck.send_signal(signal.SIGSTOP)
        wait_for(lambda: "Channel B of model: ok" in told.read_text())

        for name in "AB":
            do("faults", fault="station_link_cut", target=name)
        wait_for(lambda: both("station_heard", False))
        do("faults", fault="lamp_out", target="CS1.left")
        do("key", position="close")
        wait_for(lambda: both("booms", {"Z1": "down", "Z2": "down"}))
        wait_for(lambda: "model B  Lamps     CS1.left out" in told.read_text())
        done = npr("status", "--state", state, "--channel", "b")
        assert done.status == 1
        assert "Channel A" not in done.out
        for part in ("key switch", "Replace the lamp.", "station silence", "phase = lowering"):
            assert part in " ".join(done.out.split())
        assert both("duty", "working")

        pid = bench["channels"][1]["pid"]
        for number, presence in ((signal.SIGSTOP, "frozen"), (signal.SIGKILL, "dead")):
            os.kill(pid, number)
            wait_for(lambda p=presence: f"model B  Status    {p.upper()}" in told.read_text())
            a, b = shown()
            assert (b["presence"], b["live"]) == (presence, None)
            assert (a["live"]["serving"], a["live"]["partner"]) == (True, "silent")
            assert b["records"]
        assert told.read_text().count("model A  Record    phase = lowering") == 1

        follower.send_signal(signal.SIGINT)
        assert follower.wait(30) == 130
        stuck.send_signal(signal.SIGCONT)
        stuck.stdout.close()
        assert stuck.wait(30) == 1


def test_a_channel_under_micropython_is_not_called_dead(npr, tmp_path):
    with live_bench(tmp_path, "--micropython", "B"):
        done = npr("status", "--state", tmp_path)
    assert done.status == 0
    assert "Channel A of model: ok" in done.out
    assert "Channel B of model: not asked" in done.out
