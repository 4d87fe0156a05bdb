"""The bench's area: its ready-made trains in virtual time, and its routes on a real bench."""

import os
import signal

import httpx
import pytest
from support.live_bench import live_bench
from support.waiting import wait_for

from npr.firmware.station.dispatch import Command
from npr.tools.design.checked import load_site
from npr.tools.lab.bench.panel_routes import MOST_TRAINS
from npr.tools.lab.bench.panel_trains import ready_trains
from npr.tools.lab.sim.simulator import Simulator
from npr.tools.service.panel.operators import add_operator


@pytest.mark.parametrize("name", ["grosuplje", "bolehost", "kolobrzeg", "tabletop"])
def test_every_route_and_both_directions_have_a_train(name):
    site = load_site(name)
    trains = ready_trains(site).values()
    assert {each.route for each in trains} - {None} == {signal.name for signal in site.signals}
    assert {each.train.direction for each in trains} == {"up", "down"}


def test_each_track_has_a_running_train_each_way():
    trains = ready_trains(load_site("double-track"))
    assert {name: (each.train.track, each.train.standing) for name, each in trains.items()} == {
        f"line-{way}-{track}": (track, False) for track in "12" for way in ("up", "down")
    }


@pytest.mark.parametrize(
    ("name", "train"),
    [
        ("tabletop", "exit-11"),
        ("bolehost", "line-down"),
        ("kolobrzeg", "siding-201"),
        pytest.param("half-barrier", "line-up", marks=pytest.mark.slow),
        pytest.param("double-track", "line-down-2", marks=pytest.mark.slow),
    ],
)
def test_a_ready_made_train_passes_without_a_fault(name, train):
    site = load_site(name)
    ready, simulator = ready_trains(site)[train], Simulator(site)
    if ready.route:
        simulator.give(Command("set_route", ready.route))
        simulator.run_for(0.1)
    running = simulator.world.railway.send(ready.train)
    while not running.gone:
        assert simulator.trace.now_s < 300
        simulator.run_for(5)
    assert any(each.name == "road_occupied" and each.value for each in simulator.changes)
    assert [each for each in simulator.changes if each.name == "alarm"] == []
    deeds = {each.value["did"] for each in simulator.changes if each.name == "train"}
    assert not deeds & {"overran", "ignored", "appeared in"}


@pytest.mark.realtime
def test_the_routes_act_on_the_world(tmp_path):
    credential = add_operator(tmp_path / "operators.toml", "teacher", "station")
    with (
        live_bench(tmp_path, "--operators", tmp_path / "operators.toml") as bench,
        httpx.Client(base_url=bench["panel"] + "api/", trust_env=False, timeout=30) as client,
    ):

        def post(path, **body):
            return client.post(f"bench/{path}", json=body).status_code

        def shows(condition):
            def holds():
                reply = client.get("state")
                return reply.is_success and condition(reply.json()["crossings"][0])

            wait_for(holds)

        assert post("restart", channel="A") == 401
        client.headers["Authorization"] = f"Bearer {credential}"

        os.kill(bench["channels"][0]["pid"], signal.SIGKILL)
        shows(lambda crossing: not crossing["channels"][0]["serving"])
        assert post("restart", channel="A") == 200
        shows(lambda crossing: crossing["channels"][0]["serving"])

        assert [post("faults", fault="door_open") for _ in range(2)] == [200, 200]
        shows(lambda crossing: crossing["hut"]["door_open"])
        assert post("faults", fault="door_open", on=False) == 200
        assert client.get("bench").json()["faults"] == []
        assert post("faults", fault="lamp_out", target="CS9.left") == 400

        assert post("faults", fault="station_dead", crossing="model") == 200
        wait_for(lambda: not client.get("state").is_success)
        [injected] = client.get("bench").json()["faults"]
        assert injected == {"crossing": None, "fault": "station_dead", "target": None}
        assert "not running" in client.post("commands", json={"do": "close"}).text
        assert post("faults", **injected, on=False) == 200
        shows(lambda crossing: crossing["channels"][0]["serving"])

        assert post("key", position="emergency") == 400
        assert post("key", position="close") == 200
        shows(lambda crossing: crossing["demands"] == ["key_switch"])

        assert [post("plate", point=name) for name in ("im", "PB9")] == [200, 400]

        statuses = [post("trains", train="exit-11") for _ in range(MOST_TRAINS + 1)]
        assert statuses == [200] * MOST_TRAINS + [409]
        assert len(client.get("bench").json()["trains"]) == MOST_TRAINS
