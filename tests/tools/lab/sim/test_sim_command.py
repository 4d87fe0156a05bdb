import json
import os
import subprocess
import sys
from xml.etree import ElementTree

import pytest

import npr as package
from npr.tools.files import shipped
from npr.tools.files.scenario.trace_names import trace_states
from npr.tools.files.site.load import read_site

NOISY = """
site = "grosuplje"
duration_s = 45
event = [
  { do = "fault", fault = "link_noise", target = "cross" },
  { do = "fault", fault = "channel_dead", target = "A", at_s = 9, for_s = 3 },
  { do = "set_route", route = "A1" },
  { do = "reset", at_s = 2, reason = "why not" },
]
train = [{ front_km = 130.5, direction = "up", speed_kmh = 90 }]
"""


@pytest.fixture
def noisy(tmp_path):
    (path := tmp_path / "noisy.toml").write_text(NOISY)
    return path


@pytest.mark.parametrize("name", shipped.names("scenario"))
def test_every_shipped_scenario_passes(npr, name):
    done = npr("sim", name)
    assert (done.status, done.out.splitlines()[-1][:13]) == (0, "Verdict: PASS")


def test_the_timeline_tells_the_story_in_order_and_ends_with_the_measured_warning(npr):
    lines = npr("sim", "grosuplje-entry").out.splitlines()
    timed = [line.split(" s  ") for line in lines if " s  " in line]
    assert [float(time_s) for time_s, _ in timed] == sorted(float(time_s) for time_s, _ in timed)
    story = ["reds on", "booms lowering: Z1, Z2, Z3", "TRAIN ON THE ROAD", "reds off"]
    assert [text for _, text in timed if text in story] == story
    assert "warning 31.83 s" in lines[-2]


def test_the_trace_starts_with_every_state_and_has_a_line_for_each_command(npr, noisy, tmp_path):
    npr("sim", noisy, "--trace", tmp_path / "trace")
    header, *lines = map(json.loads, (tmp_path / "trace").read_text().splitlines())
    assert header["format"] == 1
    states = trace_states(read_site("grosuplje"))
    assert {(line.get("crossing"), line["name"]) for line in lines[: len(states)]} == set(states)
    assert [line["value"] for line in lines if line["name"] == "command"] == [
        {"do": "set_route", "result": "accepted", "route": "A1"},
        {"do": "reset", "result": "refused", "reason": "a route is set; cancel it first"},
    ]


def test_the_same_input_gives_the_same_trace_in_any_process(noisy, tmp_path):
    for seed in "12":
        command = [sys.executable, "-c", "from npr.tools.cli import main; main()"]
        command += ["sim", noisy, "--trace", tmp_path / seed]
        subprocess.run(
            command, env=os.environ | {"PYTHONHASHSEED": seed}, check=True, capture_output=True
        )
    assert (tmp_path / "1").read_bytes() == (tmp_path / "2").read_bytes()


def test_an_unmet_expectation_is_exit_1(npr, noisy):
    noisy.write_text(NOISY + 'expect = [{ at_s = 10, name = "boom.z1", value = "Down" }]')
    done = npr("sim", noisy)
    assert done.status == 1
    assert "boom.Z1 was up, not down" in done.out


def test_pictures_are_drawn_from_the_run(npr, tmp_path):
    npr("sim", "grosuplje-entry", "--chart", tmp_path / "c.svg", "--vcd", tmp_path / "c.vcd")
    texts = "".join(ElementTree.parse(tmp_path / "c.svg").getroot().itertext())
    assert "warning 31.8 s" in texts
    assert "road_occupied" in (tmp_path / "c.vcd").read_text()


@pytest.mark.parametrize("option", ["--trace", "--chart", "--vcd"])
def test_an_unwritable_output_is_refused_before_the_run(npr, tmp_path, option):
    done = npr("sim", "grosuplje-entry", option, tmp_path / "missing" / "file")
    assert (done.status, done.out) == (2, "")
    assert "folder that exists" in done.err


def test_the_python_api_gives_what_the_command_does():
    run = package.simulate("grosuplje-entry")
    assert (run.passed, run.failures) == (True, [])
    assert run.warnings_s == {"131.4": [pytest.approx(31.83, abs=0.01)]}
    assert {
        "t": pytest.approx(30.03, abs=0.01),
        "crossing": "131.4",
        "name": "boom.Z1",
        "value": "down",
    } in run.trace
    with pytest.raises(package.InputError, match="grosuplje-entry"):
        package.simulate("grosuplje-entyr")
