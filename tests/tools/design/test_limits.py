"""Speed, sensors, power and braking fail `npr check`, and never stop a site from running."""

from pathlib import Path

import pytest
from support.edited import edited_site

from npr.tools.design.check import check_site, check_workable
from npr.tools.design.checked import load_site
from npr.tools.files.site.image import compile_site
from npr.tools.files.site.load import read_site

LIGHTS_AT_200 = Path(__file__).parent / "cases/lights-only-at-200.toml"
BRAKING = "braking_distance_m = 700 -> braking_distance_m = {}"


def said(path, verdict):
    findings = check_workable(read_site(path))
    return [f"{each.subject}: {each.text}" for each in findings if each.verdict == verdict]


def at_speed(folder, site, kmh):
    path = edited_site(folder, site)
    path.write_text(path.read_text("utf-8").replace("_kmh = 90", f"_kmh = {kmh}"), "utf-8")
    return path


def test_lights_only_at_200_fail_on_speed_alone(npr):
    done = npr("check", LIGHTS_AT_200)
    assert done.status == 1
    assert "without barriers: 200 km/h, at most 120 km/h: 80 km/h over" in done.out
    assert "FAILS 1 of" in done.out


def test_and_still_run_with_a_warning(npr, tmp_path, caplog):
    (tmp_path / "idle.toml").write_text(f"site = '{LIGHTS_AT_200}'\nduration_s = 1")
    assert npr("sim", tmp_path / "idle.toml").status == 0
    assert "80 km/h over" in caplog.text


@pytest.mark.parametrize(
    ("site", "kmh", "limits_broken"),
    [
        ("grosuplje", 160, []),
        ("grosuplje", 161, [160]),
        ("kolobrzeg", 160, []),
        ("kolobrzeg", 160.5, [160]),
        ("bolehost", 120, []),
        ("bolehost", 121, [120]),  # only P5083 has no barriers
        ("bolehost", 161, [160, 120]),
    ],
)
def test_the_speed_limits(tmp_path, site, kmh, limits_broken):
    failures = [each for each in said(at_speed(tmp_path, site, kmh), "FAIL") if "Line spe" in each]
    assert [int(each.split("at most ")[1][:3]) for each in failures] == limits_broken


@pytest.mark.parametrize(
    ("site", "edit", "words"),
    [
        ("bolehost", "km = 33.334 -> km = 33.3343", "PB2: clear of the road's edge: 4.9 m"),
        ("bolehost", "km = 34.780 -> km = 34.778", "PB5: clear of the road's edge: 4.7 m"),
        ("grosuplje", "battery_ah = 108 -> battery_ah = 102", "closings: 102 Ah, needs 102.66"),
        ("grosuplje", "drives = 3 -> drives = 2", "drives: 2 in the design, 3 in the site"),
        ("grosuplje", "_va = 3000 -> _va = 2700", "2700 VA, needs 2729.69 VA"),
        ("bolehost", "# a fan -> \nconnection_va = 2900", "2900 VA, needs 2980 VA"),
        ("grosuplje", BRAKING.format(748), "from VM1 to the signal: 747 m, needs 748 m"),
        ("grosuplje", BRAKING.format(804), "11: braking from the signal to the road's edge: 803.5"),
        ("bolehost", BRAKING.format(1440), "L1: braking from the signal to the road's edge: 1439"),
        ("kolobrzeg", BRAKING.format(1196), "start of JtTb to the signal: 1195 m, needs 1196 m"),
        ("kolobrzeg", "from_km = 41.800 -> from_km = 41.973", "Jt1 starts 627 m before"),
    ],
)
def test_a_mistake_fails_and_the_site_still_opens(tmp_path, caplog, site, edit, words):
    path = edited_site(tmp_path, site, edit)
    assert words in "\n".join(said(path, "FAIL"))
    load_site(path)
    assert "is used all the same" in caplog.text


@pytest.mark.parametrize(
    ("site", "mistake", "fix", "mend"),
    [
        ("bolehost", "33.334 -> 33.336", "km 33.3342 or lower", "33.336 -> 33.3342"),
        ("bolehost", "33.350 -> 33.349", "km 33.3498 or higher", "33.349 -> 33.3498"),
        ("grosuplje", BRAKING.format(800), "VM1 to km 130.555 or lower", "130.608 -> 130.555"),
    ],
)
def test_the_place_that_a_fix_names_passes(tmp_path, site, mistake, fix, mend):
    findings = check_workable(read_site(edited_site(tmp_path, site, mistake)))
    assert [fix in each.fix for each in findings if each.failed] == [True]
    assert said(edited_site(tmp_path, site, mistake, mend), "FAIL") == []


def test_the_braking_distance_begins_at_grosupljes_sign():
    assert "km 130.709 for up trains" in said("grosuplje", "note")[0]


def test_a_braking_distance_cannot_be_shorter_than_the_channels_reckon(tmp_path):
    path = edited_site(tmp_path, "grosuplje", BRAKING.format(100))
    assert "the checks use 625 m" in said(path, "note")[1]
    assert "747 m, needs 625 m" in "".join(said(path, "pass"))


def test_the_braking_distance_is_optional_and_no_part_of_the_checksum(tmp_path):
    path = edited_site(tmp_path, "grosuplje", "braking_distance_m = 700 -> ")
    assert "raking" not in "".join(said(path, "pass") + said(path, "note"))
    assert len({compile_site(read_site(each))["checksum"] for each in (path, "grosuplje")}) == 1


@pytest.mark.parametrize("value", [0, 0.7, "nan", 700_000, '"far"'])
def test_a_braking_distance_out_of_range_is_bad_input(npr, tmp_path, value):
    done = npr("check", edited_site(tmp_path, "grosuplje", BRAKING.format(value)))
    assert (done.status, "edited.toml: braking_distance_m: " in done.err) == (2, True)


def test_a_model_is_spared(tmp_path):
    edits = ("format = 1 -> model = true", BRAKING.format(5000), "_ah = 108 -> _ah = 1")
    assert said(edited_site(tmp_path, "grosuplje", *edits), "FAIL") == []


def test_full_barriers_need_the_longer_times(tmp_path):
    edit = "entry_signal_m = 54 -> entry_signal_m = 54\nfull_barriers = true"
    findings = check_site(read_site(edited_site(tmp_path, "grosuplje", edit)))
    failures = "".join(each.text for each in findings if each.failed)
    assert "17 s, needs 27 s" in failures
    assert "32 s, needs 42.68 s" in failures
