"""The dossier of several tracks and of the optional equipment, and what a tester must not miss."""

import pytest
from support import tracks

from npr.tools.files.site.load import read_site
from npr.tools.lab.dossier.sections import crossing_table, plan
from npr.tools.lab.dossier.sheets import fittings, programme, second_train

slow = pytest.mark.slow


def played(site, title):
    loaded = read_site(site)
    test = next(each for each in programme.tests(loaded) if title in each.subject.title)
    sheet = test.play(loaded, 1)
    assert sheet.result == "passed"
    return sheet


def times_of(sheet, text):
    moments = [seen for step in sheet.steps for seen in step.seen]
    return [seen.after_s for seen in moments if text in str(seen.texts)]


def test_the_plan_draws_each_track_and_each_driver_s_signal(tmp_path):
    def drawn(site):
        svg = plan.draw(read_site(tracks.saved(site, tmp_path)))
        return svg.count('"rail ink"'), svg.count('"line ink"')

    site = tracks.with_tracks("1", "2", "3")
    assert drawn(site) == (3, 12)  # a mast and a head for each
    del site["crossing"][0]["driver_signal_m"]
    assert drawn(site) == (3, 0)


def test_the_table_gives_each_track_and_direction_its_own_points():
    (table,) = crossing_table.by_crossing(read_site("double-track"), [])
    rows = {str(w.move): ([s.by for s in w.starts], w.outer.point) for w in table.ways}
    assert rows == {
        f"{way} on track {track}": ([f"the train, at S{side}{track}"], f"O{side}{track}")
        for way, side in (("up", "W"), ("down", "E"))
        for track in "12"
    }
    assert table.ways[0].outer.open_s == pytest.approx(11.3)


@slow
def test_a_second_train_keeps_the_booms_down_unless_it_is_late():
    held = played("double-track", "second down train on track 2")
    assert times_of(held, "first axle at OW1")[0] == 0
    assert len(times_of(held, "ON THE ROAD")) == 2
    assert len(times_of(held, "booms raising")) == len(times_of(held, "another train on")) == 1
    late = played("double-track", "just too late")
    assert 10 <= times_of(late, "reds on")[1] - times_of(late, "reds off")[0] <= 14


@slow
def test_exit_booms_wait_for_the_entry_booms_and_for_an_obstacle():
    assert "E2 up, X1 up, X2 up" in played("double-track", "Exit booms").steps[0].state
    states = [step.state for step in played("double-track", "Obstacle").steps]
    assert ["X1 up, X2 up" in each for each in states] == [False, True, False, True, False, False]


@slow
def test_a_driver_is_warned_and_a_dead_crossing_calls_the_junction():
    warned = played("double-track", "warns the down train on track 2")
    assert warned.expects("driver's signal, track 2 down: unprotected")
    assert not times_of(warned, ": protected")
    dead = next(s for s in played("double-track", "junction").steps if "B off" in s.action)
    assert dead.state.startswith("reds steady, not flashing, booms down, junction called, status")


def with_advance(site):
    site["crossing"][0]["preempt"]["advance_s"] = 10
    for point in site["point"]:
        point["km"] += {"W": -0.34, "E": 0.34}[point["name"][1]] * (point["name"][0] != "R")
    return site


@slow
@pytest.mark.parametrize(
    "site",
    [
        with_advance(tracks.single_line()),
        tracks.lights_only(tracks.without_holds(tracks.with_tracks("1", "2"))),
    ],
    ids=["single line with an advance", "lights only"],
)
def test_other_layouts_pass_these_tests_too(tmp_path, site):
    loaded = read_site(tracks.saved(site, tmp_path))
    for part in (second_train, fittings):
        sheets = [test.play(loaded, 1) for test in part.tests(loaded)]
        assert {(each.result, each.steps[-1].state[-9:]) for each in sheets} == {
            ("passed", "status ok")
        }


@slow
def test_a_shared_point_is_disconnected_at_one_crossing_and_no_other_section_changes():
    step = played("bolehost", "Counting points at P5082").steps[3]
    assert step.action == "Disconnect PB2 from both channels at P5082."
    assert "section T2 disturbed" in str(step.seen)
    assert "section T1" not in str(step.seen)
