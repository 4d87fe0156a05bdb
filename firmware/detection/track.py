"""What one channel knows of the track: its counting points, and the sections between them."""

from __future__ import annotations

import struct
from typing import TYPE_CHECKING

from npr.firmware.detection.axles import WheelSensor
from npr.firmware.detection.head import HeadFeed
from npr.firmware.link.messages import SECTION, SECTION_AXLES, SECTION_DISTURBED, SECTION_OCCUPIED
from npr.firmware.signals import wheel_lines

if TYPE_CHECKING:
    from npr.firmware.detection.axles import Point
    from npr.firmware.signals import Image


class Tally:
    """What a point has counted since the last round of decisions."""

    def __init__(self, point: Point) -> None:
        self.point = point
        self.up = self.down = 0
        self.doubtful = False
        self._totals = (0, 0, 0)

    def update(self) -> None:
        point = self.point
        up, down, errors = self._totals
        self.up, self.down = point.total_up - up, point.total_down - down
        self.doubtful = point.failed or point.errors != errors
        self._totals = (point.total_up, point.total_down, point.errors)


class Section:
    """As it is, one that the station reports."""

    def __init__(self) -> None:
        self.clear = True


class CountedSection(Section):
    def __init__(self, low: Tally, high: Tally) -> None:
        super().__init__()
        self.low, self.high = low, high  # its ends, by kilometre
        self.axles = 0
        self.disturbed = False

    def count(self) -> None:
        self.axles += self.low.up - self.low.down + self.high.down - self.high.up

    def judge(self) -> None:
        low, high = self.low, self.high
        if low.doubtful or high.doubtful or not 0 <= self.axles <= SECTION_AXLES:
            self.disturbed = True
        if self.disturbed:
            self.axles = 0  # the count means nothing now, and must not read as a disagreement
        self.clear = not (self.axles or self.disturbed or low.point.wheel or high.point.wheel)

    def pack(self) -> bytes:
        state = SECTION_DISTURBED if self.disturbed else 0 if self.clear else SECTION_OCCUPIED
        return struct.pack(SECTION, state | self.axles)


class Track:
    def __init__(self, crossing: Image, heads: list[str], now_ms: int) -> None:
        self.feeds: dict[str, HeadFeed] = {}  # by port
        self.lines: dict[str, tuple[WheelSensor, int]] = {}  # by input
        self.tallies = {
            name: Tally(self._point(name, heads, now_ms)) for name in crossing["points"]
        }
        # MicroPython's dicts keep no order, and bit numbers depend on it.
        self._tallies = [self.tallies[name] for name in crossing["points"]]
        self.sections = [
            CountedSection(self.tallies[section["from"]], self.tallies[section["to"]])
            for section in crossing["sections"]
        ]
        self.moved = False  # an axle was counted in this round
        self.passing_doubt = False  # a point counts as failed for this round only
        self.wheels = self.failed_points = self.disturbed_sections = 0  # a bit each
        self.clear = True

    def _point(self, name: str, heads: list[str], now_ms: int) -> Point:
        if name in heads:
            feed = self.feeds[f"head.{name}"] = HeadFeed(name, now_ms)
            return feed
        sensor = WheelSensor()
        for line, input_name in enumerate(wheel_lines(name)):
            self.lines[input_name] = (sensor, line)
        return sensor

    def update(self) -> None:
        self.moved = self.passing_doubt = False
        self.wheels = self.failed_points = 0
        for number, tally in enumerate(self._tallies):
            tally.update()
            if tally.up or tally.down:
                self.moved = True
            if tally.doubtful and not tally.point.failed:
                self.passing_doubt = True
            self.wheels |= tally.point.wheel << number
            self.failed_points |= tally.doubtful << number
        if self.moved:
            for section in self.sections:
                section.count()
        self._judge_sections()

    def assume(self, *, disturbed: bool) -> None:
        """Drop the counts, as either an empty track or one of which nothing is known."""
        for section in self.sections:
            section.axles = 0
            section.disturbed = disturbed
        self._judge_sections()

    def doubt_wired_sensors(self) -> None:
        for sensor, _ in self.lines.values():
            sensor.fail()

    def lone_axles(self) -> int:
        """A bit for each section that holds one axle, which no whole vehicle has."""
        return sum(1 << n for n, section in enumerate(self.sections) if section.axles == 1)

    def pack(self) -> bytes:
        return b"".join([section.pack() for section in self.sections])

    def _judge_sections(self) -> None:
        self.clear = True
        self.disturbed_sections = 0
        for number, section in enumerate(self.sections):
            section.judge()
            self.disturbed_sections |= section.disturbed << number
            if not section.clear:
                self.clear = False
