"""A point that missed a train, or pulsed on one line only, is blind until it counts an axle."""

import pytest
from support.lineside import CROSSING, OPPOSITE, OUTER_POINT, ROAD_POINTS, Lineside


@pytest.fixture(params=["up", "down"])
def way(request):
    return request.param


@pytest.fixture
def line():
    return Lineside()


def blind(line):
    return [name for n, name in enumerate(CROSSING["points"]) if line.defects.blind >> n & 1]


def run_out(line, way, axles):
    return line.roll(OUTER_POINT[OPPOSITE[way]], way, axles)


def test_a_train_that_every_point_counts_leaves_none_blind(line, way):
    run_out(line.strike_in(way, 4).cross(way, 4), way, 4)
    assert blind(line) == blind(line.reset()) == []


@pytest.mark.parametrize(("axles", "found"), [(1, False), (2, True)])
def test_a_vehicle_that_leaves_a_section_it_never_entered_shows_a_blind_point(
    line, way, axles, found
):
    assert blind(line.cross(way, axles)) == [OUTER_POINT[way]] * found


def test_a_point_that_counted_some_of_the_train_is_not_blind(line, way):
    assert blind(line.strike_in(way).cross(way, 4)) == []


def test_a_point_must_count_each_train_anew(line, way):
    run_out(line.strike_in(way, 2).cross(way, 2), way, 2)
    assert blind(line.cross(way, 2)) == [OUTER_POINT[way]]


def test_a_test_plate_mends_a_blind_point_and_a_reset_does_not(line, way):
    run_out(line.cross(way, 2), way, 2).reset()
    assert blind(line) == [OUTER_POINT[way]]
    assert line.track.disturbed_sections == {"up": 0b001, "down": 0b100}[way]
    assert blind(line.strike_in(way)) == []
    assert line.reset().track.occupied == 0


def test_pulses_on_one_line_make_a_point_blind(line):
    for level in (0, 1, 0, 1):
        line.wheels.edge("E", 2, level)
    assert blind(line.wait()) == blind(line.reset()) == ["E"]
    assert blind(line.roll("E", "down")) == []


@pytest.mark.parametrize(("axles", "found"), [(1, False), (2, True)])
def test_a_reset_finds_the_point_that_never_counted_a_train_out(line, way, axles, found):
    line.strike_in(way, axles).cross(way, axles)
    assert blind(line) == []
    assert blind(line.reset()) == [OUTER_POINT[OPPOSITE[way]]] * found


def test_a_vehicle_that_never_came_to_the_road_may_have_been_lifted_off(line, way):
    assert blind(line.strike_in(way, 2).reset()) == []


@pytest.mark.parametrize("resets", [1, 2])
def test_no_point_is_blamed_for_a_vehicle_that_a_reset_threw_away(line, way, resets):
    line.strike_in(way, 2)
    for _ in range(resets):
        line.reset()
    assert blind(run_out(line.cross(way, 2), way, 2)) == []
    assert blind(line.reset().cross(way, 2)) == [OUTER_POINT[way]]


def test_a_single_axle_that_a_reset_threw_away_explains_no_vehicle(line, way):
    assert blind(line.strike_in(way).reset().cross(way, 2)) == [OUTER_POINT[way]]


def test_a_vehicle_thrown_away_explains_nothing_once_a_train_has_run_through(line, way):
    line.strike_in(way, 2).reset()
    run_out(line.strike_in(way, 2).cross(way, 2), way, 2)
    assert blind(line.cross(way, 2)) == [OUTER_POINT[way]]


def test_no_point_is_blamed_where_the_count_was_never_known(line, way):
    line.track.assume(disturbed=True)
    assert blind(line.cross(way, 2)) == blind(line.reset()) == []


def test_no_point_is_blamed_in_a_section_that_has_lost_an_edge(line, way):
    line.wheels.edge(ROAD_POINTS[way][1], 1, 1)
    assert blind(line.wait().cross(way, 2)) == []
