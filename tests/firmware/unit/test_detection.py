"""The axle decoder, and the serial head with a channel's end of its line."""

from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from npr.firmware.detection.axles import WheelSensor
from npr.firmware.detection.head import Head, HeadFeed

UP = [(0, 0), (1, 0), (0, 1), (1, 1)]
DOWN = [(1, 0), (0, 0), (1, 1), (0, 1)]
# The levels of both lines, as a wheel moves up by quarter steps.
LEVELS = [(1, 1), (0, 1), (0, 0), (1, 0)]


def feed(sensor, edges, start_us=0, gap_us=1000):
    for number, (line, level) in enumerate(edges):
        sensor.edge(line, level, (start_us + number * gap_us) % 2**30)
    return sensor.total_up, sensor.total_down, sensor.errors


@given(st.lists(st.sampled_from([1, -1]), max_size=200), st.integers(0, 2**30 - 1))
def test_any_rolling_and_rocking_counts_just_the_axles_that_got_across(steps, start_us):
    sensor, position, clear_at, edges = WheelSensor(), 0, [0], []
    for step in steps:
        before, after = LEVELS[position % 4], LEVELS[(position + step) % 4]
        line = 0 if before[0] != after[0] else 1
        edges.append((line, after[line]))
        position += step
        if position % 4 == 0:
            clear_at.append(position)
    moves = [after - before for before, after in pairwise(clear_at)]
    assert feed(sensor, edges, start_us) == (moves.count(4), moves.count(-4), 0)
    assert sensor.wheel is (position % 4 != 0)


@given(st.sampled_from([UP, DOWN]), st.integers(0, 3))
def test_a_lost_edge_is_noticed_and_never_counted(axle, lost):
    sensor = WheelSensor()
    up, down, errors = feed(sensor, axle[:lost] + axle[lost + 1 :] + axle)
    assert errors > 0
    assert up + down <= 1


@pytest.mark.parametrize(("gap_us", "counted"), [(199, (0, 0, 3)), (200, (1, 0, 0))])
def test_lines_that_change_together_are_a_cable_and_not_a_wheel(gap_us, counted):
    assert feed(WheelSensor(), UP, start_us=2**30 - 300, gap_us=gap_us) == counted


def test_bounce_on_one_line_is_only_rocking():
    assert feed(WheelSensor(), [(0, 0), (0, 1)] * 5, gap_us=10) == (0, 0, 0)


def test_a_wheel_found_on_the_sensor_at_start_is_a_failure_until_it_has_gone():
    sensor = WheelSensor()
    sensor.start(0, 1)
    sensor.start(1, 0)
    assert (sensor.wheel, sensor.failed) == (True, True)
    assert feed(sensor, [(1, 1), *DOWN]) == (0, 1, 1)
    assert not sensor.failed


class Counting:
    def __init__(self, boot_id=1, name="VM1"):
        self.head, self.name, self.now_ms = Head(name, 19_200, boot_id), name, 0

    def frame(self, edges=(), **inputs):
        self.now_ms += 250
        named = [(f"wheel.{self.name}.{line + 1}", level, self.now_ms * 1000 + n * 1000)
                 for n, (line, level) in enumerate(edges)]  # fmt: skip
        _, ((_, frame),), _ = self.head.step(self.now_ms, inputs, named, {})
        return frame


@pytest.fixture
def line():
    head, fed = Counting(), HeadFeed("VM1", 0)
    fed.receive(0, head.frame(UP))  # what it counted before the channel started is no news
    return head, fed


def state(fed):
    return fed.total_up, fed.total_down, fed.errors


def test_a_lost_damaged_or_repeated_frame_loses_and_invents_no_axle(line):
    head, fed = line
    lost, damaged, last = head.frame(UP * 3), head.frame(DOWN), head.frame(UP)
    assert not fed.receive(0, damaged[:9] + bytes([damaged[9] ^ 1]) + damaged[10:])
    assert fed.receive(0, last)
    assert not fed.receive(0, last + lost)
    assert state(fed) == (4, 1, 0)


def test_a_restarted_head_is_noticed(line):
    _, fed = line
    assert fed.receive(0, Counting(boot_id=2).frame())
    assert state(fed) == (0, 0, 1)


def test_a_heads_own_doubts_are_passed_on(line):
    head, fed = line
    fed.receive(0, head.frame([(0, 0), (0, 0)]))
    assert (fed.wheel, fed.failed, fed.errors) == (True, True, 1)
    fed.receive(0, head.frame([(0, 1)], edges_lost=1))
    assert (fed.wheel, fed.failed, fed.errors) == (False, False, 2)


def test_another_points_head_is_as_good_as_silence(line):
    head, fed = line
    fed.receive(700, Counting(name="PB1").frame(UP))
    assert [fed.expire(now_ms) for now_ms in (799, 800, 1600)] == [False, True, False]
    assert (fed.failed, fed.errors) == (True, 1)
    assert fed.receive(1700, head.frame(UP))
    assert (fed.failed, state(fed)) == (False, (0, 0, 1))
