"""The command in the terminals, pipes and folders that users really have."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from support.waiting import wait_for

from npr.tools.lab.bench.panel_routes import make_bench_app

NPR = Path(sys.executable).with_name("npr")
ASCII = os.environ | {"PYTHONIOENCODING": "ascii"}


@pytest.fixture
def scenario(tmp_path):
    path = tmp_path / "rest.toml"
    path.write_text('site = "bolehost"\nduration_s = 1\n')
    return path


def test_an_ascii_terminal_gets_escapes(scenario):
    done = subprocess.run([NPR, "sim", scenario], env=ASCII, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    assert r"Boleho\u0161\u0165" in done.stdout


def test_a_reader_that_leaves_costs_neither_the_files_nor_the_status(scenario, tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "w") as pipe:
        command = [NPR, "sim", scenario, "--vcd", tmp_path / "run.vcd"]
        done = subprocess.run(command, stdout=pipe, stderr=subprocess.PIPE, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    assert "road_occupied" in (tmp_path / "run.vcd").read_text()


def test_a_trace_on_a_full_disk_is_exit_2(npr, scenario):
    done = npr("sim", scenario, "--trace", "/dev/full")
    assert done.status == 2
    assert "/dev/full: cannot write: No space left" in done.err


@pytest.mark.parametrize("command", ["sim", "bench"])
def test_an_output_never_replaces_the_scenario(npr, scenario, command):
    before = scenario.read_text()
    done = npr(command, scenario, "--trace", scenario)
    assert (done.status, scenario.read_text()) == (2, before)


def test_a_read_only_folder_is_refused_before_the_run(npr, scenario, tmp_path, mocker):
    mocker.patch("os.access", lambda path, mode, **_: mode != os.W_OK)  # root may write anywhere
    done = npr("sim", scenario, "--chart", tmp_path / "run.svg")
    assert (done.status, done.out) == (2, "")


def test_a_read_only_state_folder_is_named(npr, scenario, tmp_path, mocker):
    mocker.patch("tempfile.TemporaryFile", side_effect=PermissionError(13, "Permission denied"))
    mocker.patch("npr.tools.cli.bench.on_stop_signal")
    done = npr("bench", scenario, "--state", tmp_path, "--panel-port", 0)
    assert done.status == 2
    assert f"{tmp_path}: cannot keep the state here" in done.err


@pytest.mark.realtime
def test_a_bench_stopped_as_it_starts_cleans_up_and_passes_nothing_unseen(tmp_path):
    scenario, state, scratch = tmp_path / "long.toml", tmp_path / "state", tmp_path / "scratch"
    scratch.mkdir()
    scenario.write_text(
        'site = "tabletop"\nduration_s = 600\n'
        'expect = [{ at_s = 599, name = "status", value = "ok" }]'
    )
    with subprocess.Popen(
        [NPR, "bench", scenario, "--state", state, "--panel-port", "0"],
        env=os.environ | {"TMPDIR": str(scratch)}, stdout=subprocess.PIPE, text=True,
    ) as bench:  # fmt: skip
        try:
            wait_for(state.exists, 60)
            bench.send_signal(signal.SIGTERM)
            out, _ = bench.communicate(timeout=60)
        finally:
            bench.kill()
    assert bench.returncode == 1
    assert "stopped before status was due" in out
    assert list(scratch.iterdir()) == []


@pytest.mark.realtime
def test_the_crossing_runs_on_while_the_panel_starts(npr, tmp_path, mocker):
    def make_app_once_the_world_answers(bench, access):
        bench.pacer.call(lambda: None).result(20)
        return make_bench_app(bench, access)

    mocker.patch("npr.tools.lab.bench.panel_routes.make_bench_app", make_app_once_the_world_answers)
    mocker.patch("npr.tools.cli.bench.on_stop_signal")
    scenario = tmp_path / "rest.toml"
    scenario.write_text('site = "tabletop"\nduration_s = 0.1\n')
    assert "Verdict" in npr("bench", scenario, "--panel-port", 0).out
