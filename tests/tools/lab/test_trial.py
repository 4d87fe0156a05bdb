"""The last checks fail `npr check`, and are only a warning in every other command."""

import subprocess
import sys
from pathlib import Path

import pytest
from support.edited import edited_site

from npr.firmware.rules.passage import Passage
from npr.tools.design.check import check_workable
from npr.tools.design.checked import load_site
from npr.tools.files.site.load import read_site
from npr.tools.lab import trial

TWO_SENSORS = Path(__file__).parent / "cases/two-sensor-site.toml"


def failures(site):
    return [each.text for each in trial.try_trains(site) if each.failed]


def test_two_sensors_fail_the_check_which_says_why(npr):
    done = npr("check", TWO_SENSORS)
    assert done.status == 1
    assert "it is also the strike-in point of up trains" in done.out
    for direction in ("up", "down"):
        assert f"FAIL  Trial train {direction}:\n        it raises napaka" in done.out


def test_two_sensors_are_enough_without_booms(npr, tmp_path):
    lines = TWO_SENSORS.read_text().splitlines()
    kept = [line for line in lines if not line.startswith(("booms", "pre_", "lower", "raising"))]
    (tmp_path / "lights.toml").write_text("\n".join(kept))
    assert npr("check", tmp_path / "lights.toml").status == 0


def test_each_signal_gets_a_train_even_from_below_km_0(tmp_path):
    text = edited_site(tmp_path, "tabletop").read_text()
    for old, new in (("0.950", "0.000"), ("0.990", "0.040"), ("1.003", "0.053")):
        text = text.replace(old, new)
    for old, new in (("1.030", "0.080"), ("1.050", "0.100"), ("1.000", "0.050")):
        text = text.replace(old, new)
    (tmp_path / "zero.toml").write_text(text)
    findings = trial.try_trains(load_site(tmp_path / "zero.toml"))
    assert [(each.verdict, each.subject) for each in findings] == [
        ("pass", "Trial train up on A1"),
        ("pass", "Trial train down on 11"),
    ]


def test_a_short_warning_fails(tmp_path):
    site = read_site(edited_site(tmp_path, "tabletop", "km = 0.950 -> km = 0.985"))
    assert not check_workable(site)
    assert len(failures(site)) == 1


def test_a_road_that_stays_closed_fails(mocker):
    mocker.patch.object(Passage, "_tail_has_passed", return_value=False)
    found = failures(read_site("tabletop"))
    assert len(found) == 2
    assert all("reopen" in text for text in found)


def test_the_site_still_runs_with_both_warnings(tmp_path):
    (tmp_path / "idle.toml").write_text(f"site = '{TWO_SENSORS}'\nduration_s = 1")
    command = [sys.executable, "-c", "from npr.tools.cli import main; main()", "sim", "idle.toml"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert done.returncode == 0
    assert "Passage point L" in done.stderr
    assert "Trial train down" in done.stderr


@pytest.mark.parametrize(("edits", "tried"), [((), 0), (("width_m = 2 -> width_m = 1",), 1)])
def test_only_a_shipped_site_is_spared_the_trial(mocker, tmp_path, edits, tried):
    try_trains = mocker.patch.object(trial, "try_trains", return_value=[])
    trial.warn_of_failed_trial(read_site(edited_site(tmp_path, "tabletop", *edits)))
    assert try_trains.call_count == tried
