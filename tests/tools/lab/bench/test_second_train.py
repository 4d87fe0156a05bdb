"""double-track in real time, with a channel killed between two trains."""

import json
import os
import signal
from time import sleep

import httpx
import pytest
from support.live_bench import live_bench
from support.plays import site_named
from support.waiting import wait_for

from npr.tools.lab.bench.bench import JITTER_S
from npr.tools.lab.monitor.verdict import judge
from npr.tools.lab.trace import Change
from npr.tools.service.recorder import read_records

pytestmark = [pytest.mark.realtime, pytest.mark.slow]

# It reaches its outer point about 1 s after the first has crossed, within the release delay.
SECOND_TRAIN_AFTER_S = 69


def test_the_road_stays_closed_for_the_second_train_with_one_channel(tmp_path):
    state, trace = tmp_path / "state", tmp_path / "trace.jsonl"
    with (
        live_bench(state, "--trace", trace, site="double-track") as bench,
        httpx.Client(base_url=bench["panel"] + "api/", trust_env=False, timeout=30) as client,
    ):

        def shown():
            sleep(0.2)  # as often as the station makes a picture
            answer = client.get("state")
            return answer.json()["crossings"][0] if answer.is_success else {}

        def send(train):
            client.post("bench/trains", json={"train": train}).raise_for_status()

        send("line-up-1")
        sleep(SECOND_TRAIN_AFTER_S)
        send("line-down-2")
        wait_for(lambda: shown().get("demands") == ["second_train"], 15)
        os.kill(bench["channels"][0]["pid"], signal.SIGKILL)
        assert [each["track"] for each in client.get("bench").json()["trains"]] == ["1", "2"]
        wait_for(lambda: shown().get("warning") is False, 120)
        assert [each["serving"] for each in shown()["channels"]] == [False, True]

    changes = [
        Change(line["t"], line.get("crossing"), line["name"], line["value"])
        for line in map(json.loads, trace.read_text().splitlines()[1:])
    ]
    verdict = judge(site_named("double-track"), changes, changes[-1].t, jitter_s=JITTER_S)
    assert verdict.findings == []
    first, second = verdict.passages
    killed_s = next(each.t for each in changes if (each.name, each.value) == ("alive.A", False))
    struck_in_s = next(each.t for each in changes if (each.name, each.value) == ("axles.SE2", True))
    assert first.left_s < killed_s < struck_in_s
    assert (second.warning_from_s, second.booms_down_s) == (
        first.warning_from_s,
        first.booms_down_s,
    )
    records = read_records(state, unit="station", kinds=["state"])
    aspects = [each.value for each in records if each.name == "driver_signal.2.down"]
    assert aspects[-3:] == ["dark", "protected", "dark"]
