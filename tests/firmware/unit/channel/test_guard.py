"""The guard, with no rules at all: the test says whether the road is closing.

Every test of a rule also runs the guard, and fails if it trips.
"""

import ast
import inspect
from copy import deepcopy

import pytest
from support.lineside import (
    OPPOSITE,
    OUTER_POINT,
    ROAD_POINTS,
    WATCH_MS,
    Lineside,
    approach,
    bits,
    counted_entry,
    distant_exit,
    held_exit,
    line_signal,
    running_entry,
)

from npr.firmware.channel import guard
from npr.firmware.detection.axles import Point

SIGN = {"up": 1, "down": -1}


@pytest.fixture(params=["up", "down"])
def way(request):
    return request.param


class Watch:
    """Each action is followed by a look, with the road closed, and returns self."""

    def __init__(self, line):
        self._points = {name: Point() for name in line.image["crossing"]["points"]}
        self.guard = guard.Guard(line.image, self._points)
        self._now_ms, self._reported, self._route = 5000, 0, 0

    def wait(self, duration_ms=0, *, warned=True):
        self._now_ms += duration_ms
        self.guard.look(self._now_ms, self._reported, self._route, warned=warned)
        return self

    def roll(self, point, way, axles=1):
        counts = vars(self._points[point])
        counts[f"total_{way}"] += axles
        return self.wait()

    def strike_in(self, way, axles=1):
        return self.roll(OUTER_POINT[way], way, axles)

    def cross(self, way, axles=1):
        first, second = ROAD_POINTS[way]
        return self.roll(first, way, axles).roll(second, way, axles)

    def report(self, *occupied):
        self._reported = bits(*occupied)
        return self.wait()

    def lose_station(self):
        self._reported = None
        return self.wait()

    def proceed(self, route=1):
        self._route = route
        return self.wait()

    def put_back(self):
        return self.proceed(0)

    @property
    def objects(self):
        """It would trip if the road were open now."""
        assert not self.guard.tripped
        return deepcopy(self).wait(warned=False).guard.tripped

    def trains_awaited(self, way):
        return next(n for n in range(9) if not (self.cross(way) if n else self).objects)


def test_it_shares_no_code_with_the_rules_or_the_accounts():
    tree = ast.parse(inspect.getsource(guard))
    imported = [node.module for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)]
    assert "npr.firmware.layout" in imported
    assert [name for name in imported if "rules" in name or "accounts" in name] == []


def test_a_trip_stands_until_it_starts_afresh(way):
    watch = Watch(approach(way)).strike_in(way).wait(warned=False)
    assert watch.cross(way).wait(9000).guard.tripped
    watch.strike_in(way).guard.start_afresh(0)
    assert not watch.objects
    assert not watch.strike_in(way).cross(way).objects


def test_a_train_in_an_approach_is_coming_until_its_last_axle_is_out(way):
    watch = Watch(approach(way))
    assert not watch.objects
    assert watch.strike_in(way, 2).strike_in(way).cross(way, 2).objects
    assert not watch.cross(way).objects


def test_a_departing_train_is_coming_only_if_it_turns_back_or_meets_another(way):
    back = OPPOSITE[way]
    watch = Watch(approach(way)).cross(back, 4).roll(OUTER_POINT[way], back)
    assert not watch.objects
    assert deepcopy(watch).strike_in(way).objects
    assert watch.roll(ROAD_POINTS[way][1], back).roll(ROAD_POINTS[way][1], way).objects


def test_a_counted_section_with_no_rule_announces_nothing(way):
    assert not Watch(approach(way)).strike_in(OPPOSITE[way]).objects


def test_a_vehicle_over_the_road_needs_it_closed(way):
    watch = Watch(Lineside(over_road=["island", "road"]))
    assert watch.report("road").objects
    assert not watch.report().objects
    assert watch.roll(ROAD_POINTS[way][0], way).objects
    assert not watch.roll(ROAD_POINTS[way][1], way).objects


def test_the_tail_is_on_the_road_until_the_section_behind_it_is_clear(way):
    line = Lineside(**{f"behind_{way}": ["near"]})
    assert not Watch(line).report("near").objects
    assert not Watch(line).report("near").cross(OPPOSITE[way]).objects
    watch = Watch(line).report("near").cross(way).wait(9000)
    assert watch.objects
    assert not watch.report().report("near").objects


@pytest.mark.parametrize(("after_ms", "same_train"), [(1499, True), (1500, False)])
def test_the_station_is_given_time_to_report_a_short_train(way, after_ms, same_train):
    watch = Watch(Lineside(**{f"behind_{way}": ["near"]})).cross(way).wait(after_ms)
    assert watch.report("near").objects is same_train


def test_without_the_station_the_last_report_stands_and_no_passage_ends(way):
    line = Lineside(**{f"behind_{way}": ["near"]})
    assert Watch(line).cross(way).lose_station().wait(9000).report("near").objects
    assert Watch(held_exit(way)).report("near").lose_station().objects


def test_a_counted_train_is_coming_once_its_signal_has_shown_proceed(way):
    watch = Watch(counted_entry(way))
    assert not watch.proceed().objects
    assert not watch.put_back().strike_in(way).objects
    assert watch.proceed().put_back().objects
    assert not watch.cross(way).objects


@pytest.mark.parametrize("section", ["near", "middle", "far"])
def test_so_is_a_running_train(way, section):
    watch = Watch(running_entry(way))
    assert not watch.proceed().report("side").objects
    assert not watch.put_back().report(section).objects
    assert watch.proceed().wait().put_back().report().trains_awaited(way) == 1


def test_a_held_exit_at_proceed_is_a_train_coming_that_way(way):
    watch = Watch(held_exit(way)).proceed().wait().put_back()
    assert watch.cross(OPPOSITE[way]).trains_awaited(way) == 1


@pytest.mark.parametrize("far_signal", [distant_exit, line_signal])
@pytest.mark.parametrize("route", [1, 2])
def test_a_far_signal_or_another_crossings_may_clear_over_an_open_road(way, far_signal, route):
    assert not Watch(far_signal(way)).proceed(route).objects


@pytest.mark.parametrize("alarm", [False, True])
def test_each_train_past_a_distant_exit_is_awaited_across_the_gap(way, alarm):
    watch = Watch(distant_exit(way, alarm=alarm)).cross(way)
    for _ in range(2):
        watch.proceed().report("far").put_back().report()
    assert watch.trains_awaited(way) == 2


@pytest.mark.parametrize("layout", [distant_exit, held_exit])
@pytest.mark.parametrize("alarm", [False, True])
def test_a_vehicle_that_no_signal_holds_is_coming_unless_the_station_shunts(way, layout, alarm):
    watch = Watch(layout(way, alarm=alarm))
    assert not watch.report("platform").objects
    assert watch.report("middle", "far").objects is alarm
    assert watch.report().objects is (alarm and layout is distant_exit)


def test_a_train_is_counted_only_where_it_enters_the_zone(way):
    watch = Watch(Lineside().zone(way, ["far", "middle"], ["far"], gap=True))
    assert watch.report("far").report("middle").report().trains_awaited(way) == 1


@pytest.mark.parametrize("gap", [False, True])
def test_where_the_station_shunts_an_invited_train_is_followed_all_the_same(way, gap):
    line = Lineside().zone(way, ["far"], ["far"], gap=gap, alarm=False)
    watch = Watch(line.add_signal("distant_exit", way, "far", section="far"))
    assert watch.proceed().report("far").objects
    assert watch.put_back().cross(way).objects is not gap


def test_a_signal_invites_only_into_its_own_section(way):
    assert not Watch(distant_exit(way, "side", alarm=False)).proceed(1).report("side").objects


@pytest.mark.parametrize(("early_ms", "objects"), [(1001, True), (1000, False)])
def test_it_watches_for_an_overrun_a_second_less_than_the_rules_do(way, early_ms, objects):
    watch = Watch(distant_exit(way, "side", alarm=False)).proceed(1).proceed(2)
    assert watch.wait(WATCH_MS - early_ms).report("far").objects is objects


def test_the_watch_is_for_one_train_and_outlives_a_reset_but_not_a_passage(way):
    watch = Watch(distant_exit(way, alarm=False)).proceed().put_back()
    assert not deepcopy(watch).cross(way).report("far").objects
    watch.guard.start_afresh(0)
    assert watch.report("far").report().report("far").report().trains_awaited(way) == 1


@pytest.mark.parametrize("trains", [1, 2])
def test_each_train_that_has_crossed_explains_one_occupation_beyond_a_gap(way, trains):
    watch = Watch(distant_exit(way)).cross(way)
    for _ in range(trains):
        watch.cross(OPPOSITE[way], 4)
    assert watch.guard.leaving == -SIGN[way] * trains
    objected = [watch.report().report("far").objects for _ in range(trains + 1)]
    assert objected == [False] * trains + [True]


def test_but_not_one_beyond_a_signal_at_proceed(way):
    assert Watch(distant_exit(way)).cross(OPPOSITE[way]).proceed().report("far").objects


def test_with_no_gap_a_train_runs_on_only_for_as_long_as_it_shows(way):
    back = OPPOSITE[way]
    first, second = ROAD_POINTS[back]
    watch = Watch(held_exit(way)).roll(first, back).wait().report("near").roll(second, back)
    assert not deepcopy(watch).report("near", "middle").objects
    assert watch.report().report("near").objects


def test_the_count_of_trains_running_on_fits_its_byte(way):
    watch = Watch(Lineside().zone(OPPOSITE[way], [], [], gap=True))
    for _ in range(101):
        watch.cross(way)
    assert watch.guard.leaving == 100 * SIGN[way]


def test_after_a_reset_what_the_station_shows_is_taken_to_have_crossed(way):
    watch = Watch(distant_exit(way)).report("far")
    watch.guard.start_afresh(0)
    assert not watch.objects
    assert watch.report().report("far").objects


def test_on_joining_it_is_told_what_shows_and_what_is_running_on(way):
    watch = Watch(distant_exit(way, "side"))
    watch.guard.start_afresh(-SIGN[way], bits("far"))
    assert not watch.report("far").report("far", "side").objects
    assert watch.report().report("far").objects


@pytest.mark.parametrize("entrance", ["near", "middle"])
def test_sections_that_show_at_once_may_all_hold_the_train_that_has_crossed(way, entrance):
    first, second = ROAD_POINTS[OPPOSITE[way]]
    watch = Watch(Lineside().zone(way, ["near", "middle"], [entrance])).roll(first, OPPOSITE[way])
    assert not watch.report("near", "middle").roll(second, OPPOSITE[way]).objects
