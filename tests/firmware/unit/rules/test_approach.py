"""An approach section, and its annulment."""

import pytest
from support.lineside import OPPOSITE, ROAD_POINTS, Lineside

LIMIT_MS = 42_000
SECTION = {"up": "west", "down": "east"}
OUTER_POINT = {"up": "W", "down": "E"}


@pytest.fixture
def line(way):
    return Lineside().add("approach", way, section=SECTION[way], annulment_ms=LIMIT_MS)


def state(line):
    return line.warns, line.scene.annulled


WARNING, ANNULLED, IDLE = (True, False), (False, True), (False, False)


def test_it_warns_from_the_first_axle_in_to_the_last_axle_out(line, way):
    assert state(line.wait()) == IDLE
    assert state(line.roll(OUTER_POINT[way], way, 2)) == WARNING
    assert state(line.wait(3_600_000).cross(way)) == WARNING
    assert state(line.cross(way)) == IDLE
    assert not line.rules[0].remembers()


def test_a_wheel_on_a_sensor_warns_before_it_is_counted(line, way):
    line.wheels.edge(OUTER_POINT[way], 1, 0)
    assert state(line.wait()) == WARNING


def test_a_departing_train_is_annulled_until_the_limit_from_its_first_axle(line, way):
    assert state(line.arrive(OPPOSITE[way])) == ANNULLED
    assert line.wakes_in_ms == LIMIT_MS
    assert state(line.wait(LIMIT_MS - 1).arrive(OPPOSITE[way])) == ANNULLED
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
        line.wait(LIMIT_MS).roll(OUTER_POINT[way], OPPOSITE[way])


def test_a_line_signal_clears_at_once_but_waits_out_an_annulment():
    line = Lineside().add("line_signal", "up")
    line.add("approach", "up", section="west", annulment_ms=LIMIT_MS)
    assert line.wait().state == ("open", "stop")
    assert line.set_route().state == ("open", "clear")
    assert line.cross("down").state == ("open", "stop")
    assert line.roll("W", "down").state == ("open", "clear")
