"""Sections between counting points. Bit 0 is west, 1 the island and 2 east."""

import struct

import pytest
from support.lineside import CROSSING, Lineside

from npr.firmware.accounts.defects import Defects
from npr.firmware.detection.track import Track

OCCUPIED, DISTURBED = 0x4000, 0x8000


@pytest.fixture
def line():
    return Lineside()


def sections(line):
    return struct.unpack(">3H", line.track.pack())


def test_a_new_track_is_empty_and_sound():
    track = Track(CROSSING, [], Defects(), 0)
    assert (track.occupied, track.moved, track.passing_doubt) == (0, 0, False)
    assert (track.wheels, track.failed_points, track.disturbed_sections) == (0, 0, 0)
    track.assume(disturbed=False)
    assert track.pack() == bytes(6)


def test_an_up_train_is_counted_through_overlapping_sections(line):
    assert sections(line.roll("W", "up", 3).roll("W", "up")) == (OCCUPIED | 4, 0, 0)
    assert (line.track.moved, line.track.occupied) == (0b0001, 0b001)
    assert line.wait().track.moved == 0
    assert sections(line.roll("R1", "up", 4)) == (OCCUPIED | 4,) * 3
    assert sections(line.roll("R2", "up", 3)) == (OCCUPIED | 1, OCCUPIED | 1, OCCUPIED | 4)
    assert sections(line.roll("R2", "up").roll("E", "up", 4)) == (0, 0, 0)
    assert line.track.occupied == 0


def test_a_down_train_is_counted_too(line):
    assert sections(line.roll("E", "down", 2).roll("R2", "down", 2)) == (OCCUPIED | 2,) * 3
    assert sections(line.roll("R1", "down", 2).roll("W", "down", 2)) == (0, 0, 0)


@pytest.mark.parametrize(
    ("point", "bit", "states"), [("W", 1, (OCCUPIED, 0, 0)), ("E", 8, (0, 0, OCCUPIED))]
)
def test_a_wheel_on_either_end_occupies_a_section(line, point, bit, states):
    line.wheels.edge(point, 1, 0)
    assert (sections(line.wait()), line.track.wheels, line.track.moved) == (states, bit, 0)
    line.wheels.edge(point, 1, 1)
    assert (sections(line.wait()), line.track.wheels) == ((0, 0, 0), 0)


def test_a_negative_count_disturbs_a_section_until_a_reset(line):
    line.roll("W", "down").roll("W", "up", 3).wait()
    assert (sections(line), line.track.disturbed_sections) == ((DISTURBED, 0, 0), 0b001)
    assert line.reset().track.occupied == 0


@pytest.mark.parametrize(("axles", "state"), [(16_383, OCCUPIED | 16_383), (16_384, DISTURBED)])
def test_a_count_too_large_for_the_wire_disturbs_a_section(line, axles, state):
    line.track.tallies["W"].point.total_up = axles
    assert sections(line.wait())[0] == state


@pytest.mark.parametrize(("point", "bit", "disturbed"), [("W", 1, 0b001), ("R2", 4, 0b011)])
def test_a_lost_edge_fails_a_point_for_one_round_and_its_sections_for_good(
    line, point, bit, disturbed
):
    track = line.track
    line.wheels.edge(point, 1, 1)
    assert (line.wait().track.failed_points, track.passing_doubt) == (bit, True)
    assert (line.wait().track.failed_points, track.passing_doubt) == (0, False)
    assert track.disturbed_sections == disturbed


def test_a_point_that_stays_failed_disturbs_its_section_again_after_a_reset(line):
    line.wheels.edge("E", 1, 0)
    line.wheels.edge("E", 1, 0)
    track = line.wait().reset().track
    assert (track.failed_points, track.disturbed_sections, track.passing_doubt) == (8, 0b100, False)


def test_after_a_cold_start_every_section_is_disturbed(line):
    line.roll("W", "up").track.assume(disturbed=True)
    assert (sections(line), line.track.occupied) == ((DISTURBED,) * 3, 0b111)


def test_a_point_with_a_head_has_a_port_and_is_spared_the_doubt_of_lost_edges():
    track = Track(CROSSING, ["R1"], Defects(), 100)
    assert list(track.feeds) == ["head.R1"]
    assert track.feeds["head.R1"].expires_ms == 900
    track.doubt_wired_sensors()
    track.update()
    assert track.failed_points == 0b1101


def test_a_section_with_a_single_axle_is_pointed_out(line):
    assert line.roll("W", "up", 2).track.lone_axles() == 0
    assert line.roll("R1", "up").track.lone_axles() == 0b110


def test_a_single_axle_in_a_disturbed_section_means_nothing(line):
    line.wheels.edge("W", 1, 1)
    assert line.roll("R1", "up").roll("W", "up").track.lone_axles() == 0b110


def test_each_round_tells_which_points_counted_and_which_way(line):
    line.wheels.roll("W", "up")
    line.wheels.roll("R1", "up")
    track = line.roll("E", "down").track
    assert (track.counted_up, track.counted_down, track.moved) == (0b0011, 0b1000, 0b1011)
