"""The plug-in as a user's project meets it: in a pytest of its own."""

import json
import os
import subprocess
import sys
from xml.etree import ElementTree

import pytest


@pytest.fixture
def run_pytest(tmp_path):
    def run(tests, *options):
        (tmp_path / "test_mine.py").write_text(tests)
        command = [
            sys.executable,
            "-m",
            "pytest",
            "-pnpr.testing",
            "--junitxml=junit.xml",
            *options,
        ]
        alone = os.environ | {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}  # the others start slowly
        finished = subprocess.run(command, cwd=tmp_path, env=alone, capture_output=True, text=True)
        cases = ElementTree.parse(tmp_path / "junit.xml").iter("testcase")
        finished.outcomes = {
            case.get("name"): [each.tag for each in case if each.tag != "properties"]
            for case in cases
        }
        return finished

    return run


def test_an_unrelated_project_imports_nothing_but_the_plug_in(run_pytest):
    finished = run_pytest("""
import sys
def test_it():
    loaded = {name for name in sys.modules if name.startswith(("npr", "pydantic", "gpiozero"))}
    assert loaded - {"npr.tools", "npr.tools.files", "npr.tools.files.errors"} == {
        "npr", "npr.testing"
    }
""")
    assert finished.returncode == 0
    assert "npr:" not in finished.stdout


def test_a_missing_rig_fails_the_run(run_pytest):
    finished = run_pytest("def test_it(npr_crossing): pass", "--npr-rig", "nowhere.toml")
    assert (finished.returncode, finished.outcomes) == (1, {"test_it": ["error"]})
    assert "no shipped rig and no file" in finished.stdout


def test_a_run_fails_if_its_rig_could_test_nothing(run_pytest):
    finished = run_pytest("""
import pytest
def test_it(record_property):
    record_property("npr_ran_on", "a wired rig")
    pytest.skip("this rig cannot inject i2c_stuck A")
""")
    assert (finished.returncode, finished.outcomes) == (1, {"test_it": ["skipped"]})
    assert "NOT TESTED test_mine.py::test_it: this rig cannot inject" in finished.stdout


@pytest.mark.realtime
def test_the_monitor_fails_a_test_whose_own_assertions_held_and_its_trace_is_kept(
    run_pytest, tmp_path
):
    finished = run_pytest("""
import pytest
from npr.testing import CommandRefused

def test_it(npr_crossing, _npr_session):
    npr_crossing.command("set_route", route="a1")
    with pytest.raises(CommandRefused, match="a route is set"):
        npr_crossing.command("reset", reason="a test")
    with pytest.raises(AssertionError, match="boom.Z1 is up, not down"):
        npr_crossing.wait_for("boom.Z1", "down", within_s=0.1)
    with pytest.raises(Exception, match='did you mean "status"'):
        npr_crossing.state("statsu")
    with pytest.raises(Exception, match='did you mean "axles"'):
        npr_crossing.send_train(front_km=0.9, direction="up", speed_kmh=36, axels=2)
    with pytest.raises(AssertionError, match="door_open was not injected"):
        npr_crossing.repair("door_open")
    # The firmware gives the monitor nothing to find, so plant a boom that falls unannounced.
    _npr_session.call(lambda: _npr_session.bench.trace.show("model", "boom.Z1", "lowering"))
""")
    assert (finished.returncode, finished.outcomes) == (1, {"test_it": ["failure"]})
    assert "pre_warning: a boom fell after 0.00 s" in finished.stdout
    [trace] = (tmp_path / "build/hil").iterdir()
    header, *changes = map(json.loads, trace.read_text().splitlines())
    assert header["format"] == 1
    assert ("boom.Z1", "lowering") in [(each["name"], each["value"]) for each in changes]
