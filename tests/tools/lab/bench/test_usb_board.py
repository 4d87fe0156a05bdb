"""One Pico and a USB cable: real MicroPython behind a pseudo-terminal, as channel B."""

import json
import os
import subprocess
import sys
import tty
from pathlib import Path

import httpx
import pytest
import serial
from support.live_bench import live_bench
from support.usb_pico import UsbPico
from support.waiting import wait_for

from npr.tools.install.micro.image import board_files, write_files
from npr.tools.lab.bench.usb.channel import BoardChannel
from npr.tools.lab.bench.usb.image import bench_target
from npr.tools.lab.hil.crossing import Crossing
from npr.tools.lab.hil.session import Session

pytestmark = pytest.mark.realtime

NOTHING_WIRED = {"inputs": {}, "outputs": {}, "edges": {}, "ports": {}}
BIN = Path(sys.executable).parent


class _Pico(UsbPico):
    cable_bytes_per_ms = 100


@pytest.fixture
def plug_in(tmp_path):
    boards = []

    def plug_in(**changes):
        folder = tmp_path / f"board-{len(boards)}"
        write_files(board_files(bench_target().image | changes), folder / "flash")
        boards.append(_Pico(NOTHING_WIRED, folder))
        return boards[-1]

    yield plug_in
    for board in boards:
        board.close()


@pytest.fixture
def new_board(tmp_path):
    board = _Pico(NOTHING_WIRED, tmp_path)
    board.await_boot(1)
    yield board
    board.close()


@pytest.fixture
def in_service():
    sessions = []

    def in_service(*boards, site="tabletop"):
        sessions.append(Session(site, None, boards=boards))
        return Crossing(sessions[-1])

    yield in_service
    for session in sessions:
        breaches = session.breaches()
        session.close()
        assert breaches == []


def send_train(crossing):
    crossing.command("set_route", route="A1")
    crossing.wait_for("signal.A1", "proceed")
    crossing.send_train(front_km=0.949, direction="up", speed_kmh=36, length_m=6, axles=2)


def values(crossing, name):
    return [value for _, value in crossing.history(name)]


@pytest.mark.slow
def test_a_new_board_is_flashed_and_runs_a_scenario_as_the_docs_say(new_board):
    page = (Path(__file__).parents[4] / "docs/how-to/pico.md").read_text()
    commands = [line.split("#")[0] for line in page.splitlines() if line.startswith("npr ")][:2]
    said = ""
    for command in commands:
        _, *arguments = command.replace("/dev/ttyACM0", new_board.port).split()
        done = subprocess.run([BIN / "npr", *arguments], capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        said += done.stdout
    assert f"Channel B of model runs on the board at {new_board.port}: Pico with RP2040" in said
    assert "Train at model" in said
    assert "key" not in json.loads((new_board.flash / "unit.json").read_text())


@pytest.mark.slow
def test_the_board_alone_protects_a_train_when_a_dies(plug_in, in_service, mocker):
    def late(channel):  # a Pico takes that long to set a channel up
        channel._schedule.after(3_000_000, lambda: start(channel))

    start = BoardChannel._start
    mocker.patch.object(BoardChannel, "_start", late)
    crossing = in_service(f"b={plug_in().port}")
    crossing.inject("channel_dead", "A")
    crossing.wait_for("status", "motnja")
    send_train(crossing)
    crossing.wait_for("road_occupied", True)
    assert (crossing.state("boom.Z1"), crossing.state("alive.A")) == ("down", False)
    crossing.wait_for("warning", False)
    assert values(crossing, "status") == ["ok", "motnja"]


@pytest.mark.slow
def test_an_unplugged_board_is_a_dead_channel_until_it_is_plugged_in_again(
    plug_in, in_service, caplog
):
    board = plug_in()
    crossing = in_service(f"B={board.port}")
    send_train(crossing)
    crossing.wait_for("warning", True)
    board.pull_out()
    crossing.wait_for("road_occupied", True)
    assert (crossing.state("alive.B"), crossing.state("boom.Z1")) == (False, "down")
    crossing.wait_for("warning", False)
    assert values(crossing, "status") == ["ok", "motnja"]
    assert "the board is gone, so its channel is dead" in caplog.text

    board.plug_in()
    crossing.wait_for("alive.B", True)
    board.bite()
    crossing.wait_for("alive.B", False)
    crossing.wait_for("alive.B", True)
    assert values(crossing, "boom.Z1") == ["up", "lowering", "down", "raising", "up"]


@pytest.mark.slow
def test_two_boards_are_both_channels_and_losing_both_closes_the_road(plug_in, in_service):
    a, b = plug_in(), plug_in()
    crossing = in_service(f"A={a.port}", f"B={b.port}")
    a.pull_out()
    crossing.wait_for("status", "motnja")
    b.pull_out()
    crossing.wait_for("status", "napaka")
    crossing.wait_for("boom.Z1", "down")


@pytest.mark.slow
def test_a_board_that_is_dead_when_it_is_plugged_in_stays_dead(plug_in, in_service, caplog):
    board = plug_in()
    crossing = in_service(f"B={board.port}")
    crossing.inject("channel_dead", "B")
    board.pull_out()
    board.plug_in()
    wait_for(lambda: "the board is back" in caplog.text)
    crossing.wait_for("alive.B", False)
    with pytest.raises(AssertionError):
        crossing.wait_for("alive.B", True, within_s=4)
    crossing.repair("channel_dead", "B")
    crossing.wait_for("alive.B", True)


@pytest.mark.slow
def test_the_hil_tests_pass_on_a_board_and_say_so(plug_in, tmp_path):
    port, tests = plug_in().port, Path(__file__).parents[3] / "hil"
    command = [BIN / "pytest", tests, "--npr-board", f"B={port}", "--npr-traces", tmp_path]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout
    assert f"ran on mocked GPIO, with B on the board at {port}" in done.stdout
    assert "3 passed" in done.stdout


@pytest.mark.slow
def test_the_state_folder_and_the_panel_know_the_board(plug_in, tmp_path):
    board = plug_in()
    with live_bench(tmp_path / "state", "--board", f"B={board.port}") as bench:
        assert bench["channels"][1] == {
            "crossing": "model", "name": "B", "pid": None, "port": board.port,
        }  # fmt: skip

        def running():
            channels = httpx.get(f"{bench['panel']}api/bench", trust_env=False).json()["channels"]
            return {each["name"]: each["running"] for each in channels}

        assert running() == {"A": True, "B": True}
        board.pull_out()
        wait_for(lambda: running() == {"A": True, "B": False})


@pytest.fixture
def refusal(npr, mocker):
    mocker.patch("npr.tools.lab.bench.usb.cable.APPEARS_S", 0.01)
    mocker.patch("npr.tools.cli.bench.on_stop_signal")
    mocker.patch("npr.tools.cli.bench.warn_of_failed_trial")
    started = mocker.patch("npr.tools.lab.bench.bench.World")

    def refusal(*arguments):
        done = npr("bench", "--site", "tabletop", "--panel-port", 0, *arguments)
        assert (done.status, started.called) == (2, False)
        return done.err

    return refusal


def test_a_port_without_a_board_is_an_error_and_nothing_is_simulated(refusal, tmp_path, mocker):
    mocker.patch("npr.tools.lab.bench.usb.cable.ANSWERS_S", 0.05)
    assert "ttyACM9: no board is on this port" in refusal("--board", f"B={tmp_path}/ttyACM9")
    (tmp_path / "notes").write_text("mine")
    assert "no serial port" in refusal("--board", f"B={tmp_path}/notes")
    assert (tmp_path / "notes").read_text() == "mine"

    master, slave = os.openpty()
    tty.setraw(slave)
    port = os.ttyname(slave)
    assert f"npr flash --bench --port {port}" in refusal("--board", f"B={port}")
    with serial.Serial(port, exclusive=True):
        assert "this port is in use" in refusal("--board", f"B={port}")
    os.close(master)
    os.close(slave)


def test_a_board_without_the_image_is_refused(refusal, new_board):
    assert "has MicroPython, but runs no bench image" in refusal("--board", f"B={new_board.port}")


def test_a_board_with_the_image_of_another_build_is_refused(refusal, plug_in):
    assert "from another build" in refusal("--board", f"B={plug_in(build='older').port}")


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ("--board B", "as in --board B=/dev/ttyACM0"),
        ("--board =port", "does not name a channel and a port"),
        ("--board C=port", "use one of A, B"),
        ("--board mode.B=port", 'did you mean "model"'),
        ("--board B=port --board model.b=other", "repeats a channel or a port"),
        ("--board A=port --board B=./port", "repeats a channel or a port"),
        ("--board B=port --micropython B", "on a board already"),
        ("--board B=port --rig tabletop-wired", "a rig without a [player]"),
    ],
)
def test_a_board_that_is_named_wrongly_is_refused(refusal, arguments, complaint):
    assert complaint in refusal(*arguments.split())
