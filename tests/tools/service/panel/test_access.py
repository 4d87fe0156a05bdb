"""Ports, addresses and operators, from the command line. Nothing here binds beyond loopback."""

import socket
from concurrent.futures import ThreadPoolExecutor

import httpx
import pytest
from support.lone_station import lone_board
from support.panel import LOOPBACK, panel
from support.waiting import wait_for

from npr.tools.cli import bench as bench_command
from npr.tools.cli import station as station_command
from npr.tools.service.panel import access, server
from npr.tools.service.panel.operators import add_operator, read_operators
from npr.tools.service.recorder import read_records

STATION = ("station", "--site", "tabletop", "--rig", "tabletop")


@pytest.fixture
def busy_port():
    with socket.create_server(("127.0.0.1", 0)) as other:
        yield other.getsockname()[1]


@pytest.mark.parametrize("command", [("bench",), STATION])
@pytest.mark.parametrize(
    ("options", "told"),
    [
        (("--panel-address", "0.0.0.0"), "need operators' credentials"),
        (("--panel-address", "::"), "need operators' credentials"),
        (("--panel-name", "panel.test"), "need operators' credentials"),
        (("--panel-address", "everywhere"), "not an IP address"),
        (("--operators", "missing.toml"), "--add-operator"),
        (("--panel-port", "70000"), "65535"),
    ],
)
def test_a_bad_option_is_refused_before_anything_listens(npr, mocker, command, options, told):
    listen = mocker.patch.object(socket, "create_server", side_effect=AssertionError)
    finished = npr(*command, *options)
    assert (finished.status, listen.called) == (2, False)
    assert told in finished.err


def test_a_busy_port_is_refused_before_the_bench_starts(npr, busy_port, mocker):
    mocker.patch.object(bench_command.Bench, "__enter__", side_effect=AssertionError)
    mocker.patch.object(bench_command, "on_stop_signal")
    finished = npr("bench", "--panel-port", busy_port)
    assert (finished.status, f"port {busy_port} is in use" in finished.err) == (2, True)
    assert npr("bench", "--panel-port", 0, "--modbus", f"tcp:127.0.0.1:{busy_port}").status == 2


def test_a_busy_usual_port_gives_way_to_a_free_one(mocker, busy_port):
    mocker.patch.object(access, "USUAL_PORT", busy_port)
    with access.Access(LOOPBACK).listen(None) as listener:
        assert listener.getsockname()[1] != busy_port


def test_no_browser_is_opened_without_a_display(mocker):
    opened = mocker.patch("webbrowser.open")
    mocker.patch("sys.platform", "linux")
    environment = mocker.patch.dict("os.environ", clear=True)
    server.show_in_browser("first")
    environment["DISPLAY"] = ":0"
    server.show_in_browser("second")
    assert wait_for(lambda: opened.call_args_list) == [mocker.call("second")]


def test_operators_are_added_once_each_and_kept_as_hashes(npr, tmp_path):
    file = tmp_path / "operators.toml"
    add = ("station", "--operators", file, "--add-operator")
    first = npr(*add, 'day "shift"').out.strip()
    second = npr(*add, "Střed", "--side", "Remote").out.strip()
    kept = file.read_text()
    assert first not in kept
    assert read_operators(file).holder_of(first).name == 'day "shift"'
    assert read_operators(file).holder_of(second).side == "remote"
    for bad in (("střed",), (" ",), ("third", "--side", "depot")):
        assert npr(*add, *bad).status == 2
    assert file.read_text() == kept
    file.write_text(kept.replace("format = 1", "format = 2"))
    assert "newer" in npr(*add, "fourth").err


def test_a_named_host_is_served(station, tmp_path):
    add_operator(tmp_path / "operators.toml", "centre", "remote")
    operators = read_operators(tmp_path / "operators.toml")
    with panel(station, names=("Panel.test",), operators=operators) as (url, _):
        headers = {"Host": "panel.test", "Origin": "https://panel.test"}
        assert httpx.get(url + "api/state", headers=headers, trust_env=False).status_code == 200


@pytest.mark.realtime
def test_npr_station_records_the_credentials_name_and_has_no_bench(npr, mocker, tmp_path):
    credential = add_operator(tmp_path / "operators.toml", "centre", "remote")
    (tmp_path / "key").write_text("ab" * 32)
    mocker.patch.object(station_command, "gpio_chips")
    mocker.patch.object(station_command, "prefer_this_thread")
    mocker.patch.object(station_command, "open_board", lambda wiring: lone_board(wiring, tmp_path))
    on_stop = mocker.patch.object(station_command, "on_stop_signal")
    url = mocker.spy(access.Access, "url")

    def use():
        try:
            with httpx.Client(base_url=wait_for(lambda: url.spy_return), trust_env=False) as client:
                assert client.get("/api/site").json()["bench"] is None
                assert client.post("/api/bench/trains", json={}).status_code == 404
                body = {"do": "acknowledge", "by": "someone else", "side": "station"}
                return [
                    client.post("/api/commands", json=body, headers=headers).status_code
                    for headers in (
                        {},
                        {"Authorization": "Bearer 00"},
                        {"Authorization": f"Bearer {credential}"},
                    )
                ]
        finally:
            on_stop.call_args.args[0]()

    with ThreadPoolExecutor() as pool:
        statuses = pool.submit(use)
        finished = npr(
            *STATION, "--key", tmp_path / "key", "--state", tmp_path, "--panel-port", 0,
            "--operators", tmp_path / "operators.toml",
        )  # fmt: skip
    assert statuses.result() == [401, 401, 409]
    assert (finished.status, finished.out) == (0, f"Panel: {url.spy_return}\n")
    records = list(read_records(tmp_path, kinds=["command"]))
    assert [(each.value, each.detail["by"], each.detail["side"]) for each in records] == [
        ("requested", "centre", "remote"),
        ("refused", "centre", "remote"),
    ]
