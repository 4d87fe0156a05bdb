"""An approach section, and its annulment."""

import pytest
from support.lineside import (
    ANNULMENT_MS,
    APPROACH,
    FASTEST_MS,
    OPPOSITE,
    OUTER_POINT,
    ROAD_POINTS,
    approach,
)


@pytest.fixture
def line(way):
    return approach(way)


def state(line):
    return line.traffic.coming, line.traffic.annulled


WARNING, ANNULLED, IDLE = (True, False), (False, True), (False, False)


def test_it_warns_from_the_first_axle_in_to_the_last_axle_out(line, way):
    assert state(line.wait()) == IDLE
    assert state(line.roll(OUTER_POINT[way], way, 2)) == WARNING
    assert state(line.wait(3_600_000).cross(way)) == WARNING
    assert state(line.cross(way)) == IDLE
    assert (line.trains.announced, line.trains.expected, line.trains.annulments) == (0, (), ())


def test_a_wheel_on_a_sensor_warns_before_it_is_counted(line, way):
    line.wheels.edge(OUTER_POINT[way], 1, 0)
    assert state(line.wait()) == WARNING


def test_a_departing_train_is_annulled_until_the_limit_from_its_first_axle(line, way):
    assert state(line.arrive(OPPOSITE[way])) == ANNULLED
    assert line.wakes_in_ms == ANNULMENT_MS
    assert state(line.wait(ANNULMENT_MS - 1).arrive(OPPOSITE[way])) == ANNULLED
    assert state(line.wait(1)) == WARNING
    assert state(line.roll(OUTER_POINT[way], OPPOSITE[way], 2)) == IDLE


@pytest.mark.parametrize(("outer", "inner"), [(1, 0), (0, 1), (1, 1)])
def test_any_axle_towards_the_road_ends_the_annulment(line, way, outer, inner):
    line.roll(ROAD_POINTS[way][1], OPPOSITE[way], 4)
    line.wheels.roll(OUTER_POINT[way], way, outer)
    assert state(line.roll(ROAD_POINTS[way][1], way, inner)) == WARNING
    assert state(line.arrive(OPPOSITE[way])) == WARNING


def test_each_train_is_judged_afresh(line, way):
    line.roll(OUTER_POINT[way], way).cross(way)
    for _ in range(2):
        assert state(line.cross(OPPOSITE[way])) == ANNULLED
        line.wait(ANNULMENT_MS).roll(OUTER_POINT[way], OPPOSITE[way])


def test_an_axle_at_another_point_neither_announces_nor_annuls(line, way):
    line.wheels.edge(OUTER_POINT[way], 1, 0)
    assert state(line.roll(ROAD_POINTS[way][0], OPPOSITE[way])) == WARNING
    assert state(line.roll(ROAD_POINTS[way][0], way)) == WARNING
    assert line.trains.announced == 0


def test_an_axle_out_at_the_far_end_annuls_nothing(line, way):
    assert state(line.roll(OUTER_POINT[way], OPPOSITE[way])) == WARNING


def test_after_an_unannounced_train_nothing_is_annulled_until_a_reset(line, way):
    line.trains.no_annulment = True
    for _ in range(2):
        assert state(line.cross(OPPOSITE[way])) == WARNING
        line.roll(OUTER_POINT[way], OPPOSITE[way])
    assert state(line.reset().cross(OPPOSITE[way])) == ANNULLED


def test_each_side_keeps_its_own_annulment(line, way):
    back = OPPOSITE[way]
    line.add("approach", back, section=APPROACH[back], annulment_ms=9000)
    assert state(line.strike_in(back).arrive(back)) == (True, True)
    assert state(line.leave(back)) == ANNULLED
    assert state(line.wait(ANNULMENT_MS - 1)) == ANNULLED
    assert state(line.strike_in(back)) == (True, True)
    assert state(line.roll(OUTER_POINT[way], back)) == WARNING


def test_a_train_is_under_way_for_the_fastest_run_from_the_last_axle_that_struck_in(line, way):
    last_ms = line.strike_in(way).wait(500).strike_in(way).clock.now_ms
    assert line.wait(9000).cross(way).trains.under_way_ms == last_ms + FASTEST_MS


def test_a_train_from_one_side_does_not_unannounce_one_from_the_other(line, way):
    back = OPPOSITE[way]
    line.add("approach", back, section=APPROACH[back], annulment_ms=9000)
    assert line.strike_in(way).strike_in(back).trains.announced == line.facts.occupied


def test_a_departing_train_that_turns_back_onto_the_road_is_an_intruder(line, way):
    assert not line.cross(OPPOSITE[way], 2).traffic.intruder
    assert line.arrive(way).traffic.intruder
    assert not line.arrive(way).traffic.intruder


def test_it_is_none_if_it_was_ordered_or_a_train_has_struck_in_behind_it(way):
    ordered = approach(way).cross(OPPOSITE[way], 2).close_for_train()
    announced = approach(way).cross(OPPOSITE[way], 2).strike_in(way)
    assert not ordered.arrive(way).traffic.intruder
    assert not announced.arrive(way).traffic.intruder


def test_nor_is_a_train_that_follows_a_departing_one_or_that_its_approach_missed(line, way):
    assert not line.cross(OPPOSITE[way]).arrive(OPPOSITE[way]).traffic.intruder
    assert not approach(way).arrive(way).traffic.intruder
