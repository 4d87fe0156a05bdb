"""The checks and the calculation for several tracks, and for a crossing's optional equipment."""

import json

import pytest
from support import tracks
from support.edited import edited_site

from npr.tools.design.check import check_site, check_workable
from npr.tools.design.checked import load_site
from npr.tools.design.errors import DesignError
from npr.tools.files.site.load import read_site
from npr.tools.lab.trial import check_in_full

HOLD = 'section = "outer-west-1"\ndirection = "up"'
ADVANCE = "advance_s = 0 -> advance_s = 10"
MOVED_OUT = 2 * ["18.460 -> 18.130", "21.540 -> 21.870", "17.850 -> 17.500", "22.150 -> 22.500"]
EXIT_BOOM = 'booms = ["Z1", "Z2"] -> booms = ["Z1", "Z2"]\nexit_booms = ["Z2"]\nexit_delay_s = 5'


def edited(folder, *edits):
    """An edit that starts with a figure is one of a km, and not of the sketch in the comments."""
    whole = [f"km = {e.replace('-> ', '-> km = ')}" if e[0].isdigit() else e for e in edits]
    return edited_site(folder, "double-track", *whole)


def said(path, verdict):
    found = check_site(read_site(path))
    return [f"{each.subject}: {each.text}" for each in found if each.verdict == verdict]


@pytest.mark.parametrize(
    ("edits", "words"),
    [
        (["17.850 -> 17.894"], "Track 1: hold outer-west-1, up trains: from OW1 to SW1"),
        (["least_open_s = 10 -> least_open_s = 12"], "610 m, needs 633.3 m"),
        ([f"{HOLD} -> {HOLD.replace('up', 'down')}"], "lies beyond the road"),
        (['["OW1", "SW1"] -> ["OW1", "RW1"]'], "ends 1530 m past the strike-in point, SW1"),
        ([ADVANCE], "needs 1866.7 m (56 s) with 10 s of advance"),
        (["_signal_m = 1000 -> _signal_m = 999"], "braking distance: 999 m, needs 1000 m"),
        (["braking_distance_m = 1000 -> "], "braking distance: 1000 m, needs 1111.1 m"),
        (["_signal_m = 1000 -> _signal_m = 1310"], "the run to it from SE2: 6.9 s, needs 7 s"),
        ([ADVANCE, *MOVED_OUT, "_signal_m = 1000 -> _signal_m = 1310"], "16.8 s, needs 17 s"),
        (["exit_barriers = true -> "], "false in the design, exit booms X1, X2 in the site"),
        (["exit_delay_s = 5 -> exit_delay_s = 7"], "7 s before the train: 46 s, needs 47 s"),
        (["crossing_length_m = 20 -> crossing_length_m = 32"], "at 2 m/s: 28 s, needs 28.5 s"),
    ],
)
def test_a_mistake_stops_the_site(tmp_path, edits, words):
    path = edited(tmp_path, *edits)
    assert words in "\n".join(said(path, "FAIL"))
    with pytest.raises(DesignError):
        load_site(path)


def test_an_outer_section_leaves_no_gap_and_leads_to_a_warning(tmp_path):
    site = tracks.with_tracks("1", "2")
    site["point"].append({"name": "G", "km": 18.45, "track": "1"})
    site["section"][0]["points"] = ["OW1", "G"]
    (failure,) = said(tracks.saved(site, tmp_path), "FAIL")
    assert failure.endswith("it ends 10 m before the strike-in point, SW1")
    del site["crossing"][0]["rule"][0]
    assert "leads to none" in said(tracks.saved(site, tmp_path), "FAIL")[1]


def test_the_place_that_a_fix_names_passes(tmp_path):
    found = check_site(read_site(edited(tmp_path, "17.850 -> 18.000")))
    assert [each.fix for each in found if each.failed] == ["move OW1 to km 17.89333 or lower"]
    assert said(edited(tmp_path, "17.850 -> 17.89333"), "FAIL") == []


def test_an_advance_passes_once_the_points_move_out_and_is_no_part_of_the_warning(tmp_path):
    path = edited(tmp_path, ADVANCE, *MOVED_OUT)
    assert said(path, "FAIL") == []
    assert "the fastest train's warning: 46.1 s" in "".join(said(path, "pass"))


def test_exit_booms_get_the_polish_times_under_other_rules(tmp_path):
    path = edited_site(tmp_path, "half-barrier", EXIT_BOOM)
    polish = [each.partition("rule: ")[2] for each in said(path, "FAIL") if "Polish" in each]
    assert [each.partition(":")[0] for each in polish] == [
        "32.02 s, needs 46 s",
        "32.02 s, needs 49 s",
    ]
    assert "with no obstacle_detector" in "".join(said(path, "note"))


def test_a_design_for_exit_barriers_without_exit_booms_still_runs(tmp_path):
    path = edited(tmp_path, 'exit_booms = ["X1", "X2"] -> ', "exit_delay_s = 5 -> ")
    assert said(path, "FAIL") == []
    assert "all its booms fall together" in "".join(said(path, "note"))


def test_only_what_differs_between_tracks_names_one(tmp_path):
    site = tracks.with_tracks("north", "south")
    assert "no hold rule" not in "".join(said(tracks.saved(site, tmp_path), "note"))
    site["crossing"][0]["rule"].pop()
    del site["section"][-1]
    notes = said(tracks.saved(site, tmp_path), "note")
    assert [each[:33] for each in notes if "no hold" in each] == [
        "Track south: Down trains: no hold"
    ]
    notes = said(tracks.saved(tracks.without_holds(site), tmp_path), "note")
    assert [each.partition(":")[0] for each in notes if "no hold" in each] == [
        "Up trains",
        "Down trains",
    ]


def test_a_czech_battery_counts_every_track(tmp_path):
    site = tracks.lights_only(tracks.with_tracks("1", "2"))
    site["crossing"][0]["design"]["battery"] = {"tracks": 1, "road_signals": 2, "barriers": 0}
    assert said(tracks.saved(site, tmp_path), "FAIL") == [
        "design.battery.tracks: 1 in the design, 2 in the site"
    ]


@pytest.mark.parametrize("kept", [slice(None), slice(0, 4, 3)], ids=["both ways", "one way each"])
def test_two_tracks_with_no_track_keys_fail_the_check_and_still_run(tmp_path, caplog, kept):
    site = tracks.without_holds(tracks.with_tracks("1", "2"))
    for point in site["point"]:
        del point["track"]
    crossing = site["crossing"][0]
    del crossing["driver_signal_m"]
    crossing["rule"] = crossing["rule"][kept]
    (failure,) = [f for f in check_workable(load_site(tracks.saved(site, tmp_path))) if f.failed]
    assert "no point has a `track`" in failure.text
    assert "give every point its `track`" in caplog.text


def test_two_overlapping_approaches_with_no_point_in_common_are_one_track(tmp_path):
    edits = (
        '[[section]]\nname = "road"\npoints = ["RW", "RE"] -> ',
        '["road"] -> ["west", "east"]',
    )
    found = check_workable(read_site(edited_site(tmp_path, "half-barrier", *edits)))
    assert [each for each in found if each.failed] == []


def test_the_calculation_gives_only_the_distances_that_apply(npr, tmp_path):
    def distances(site):
        results = json.loads(npr("design", site, "--json").out)
        return {key: round(results[key], 1) for key in results if key.startswith(("str", "outer"))}

    assert distances("half-barrier") == {"strike_in_m": 889.4}
    assert distances(edited(tmp_path, ADVANCE)) == {
        "strike_in_m": 1533.3,
        "strike_in_moved_m": 1866.7,
        "strike_in_signal_m": 1566.7,
        "outer_section_m": 566.7,
    }


@pytest.mark.slow
@pytest.mark.parametrize(
    ("names", "change"),
    [
        (("1", "01", "1.up"), dict),
        (("A", "B", "up", "č"), dict),
        (("2", "1"), tracks.lights_only),
    ],
)
def test_a_trial_train_runs_each_way_on_each_track(npr, tmp_path, names, change):
    path = tracks.saved(change(tracks.with_tracks(*names)), tmp_path)
    found = check_in_full(read_site(path))
    assert [each for each in found if each.failed] == []
    assert {each.subject for each in found if each.verdict == "pass"} >= {
        f"Trial train {way} on track {name}" for way in ("up", "down") for name in names
    }
    assert npr("init", tmp_path, "--from", path).status == 0
    table = npr("wiring", "--site", path, "--rig", tmp_path / "rig.toml").out
    assert all(f"for up trains on track {name}:" in table for name in names)
