"""What every rule may look at: this round's facts, and the two accounts."""

from __future__ import annotations

from typing import TYPE_CHECKING

from npr.firmware.accounts.trains import Trains
from npr.firmware.layout import layout_of
from npr.firmware.link.messages import CAUTIOUS, Order

if TYPE_CHECKING:
    from npr.firmware.accounts.defects import Defects
    from npr.firmware.clock import Clock
    from npr.firmware.detection.track import Track
    from npr.firmware.signals import Image

# In a set of sections, the station's come first, and then the counted ones.
_COUNTED_SHIFT = 16
REPORTED = 0xFFFF


class Facts:
    def __init__(self, image: Image, clock: Clock, track: Track, defects: Defects) -> None:
        self.clock, self.track = clock, track
        self.trains, self.defects = Trains(), defects
        self.accounts = [self.trains]  # one for each track
        self.latches = 0
        self.layout = layout_of(image["crossing"])
        self.secured_ms: int = image["crossing"]["secured_ms"]

        self.order = Order()
        self.station_heard = False
        self.demanded = False  # by an outside interlocking's cable
        self.sees_obstacle = self.obstructed = False  # this channel, and either
        self.partners_trains = b""  # its account, packed, while it serves
        self.occupied = 0
        self.entered = self.vacated = 0  # reported sections, in this round
        self.stirred = 0  # those, and all that are occupied as the station comes back
        self.point_lost = False  # in this round
        self._failed_points = 0
        self.warned_since_ms: int | None = None  # while the road is closing or closed
        self.proved_closed = False  # by the lamps and the booms
        self.may_clear = False  # nothing but trains stands against a signal

        self._bits = {name: 1 << n for n, name in enumerate(image["reported_sections"])}
        for number, section in enumerate(image["crossing"]["sections"]):
            self._bits[section["name"]] = 1 << _COUNTED_SHIFT + number

    def sections(self, names: list[str]) -> int:
        mask = 0
        for name in names:
            mask |= self._bits[name]
        return mask

    def counted(self, sections: int) -> int:
        """The same set, as the track numbers its sections."""
        return sections >> _COUNTED_SHIFT

    def axles_in(self, section: int) -> int:
        counted = enumerate(self.track.sections)
        return sum([each.axles for n, each in counted if self.counted(section) >> n & 1])

    def look(self) -> None:
        """Take in the sections, once the track is counted and the order is heard."""
        trains, reported = self.trains, self.order.occupied
        self.stirred = 0
        if self.station_heard:
            self.stirred = reported ^ trains.reported
            if trains.unheard_since_ms is not None:
                self.stirred |= reported
            trains.unheard_since_ms = None
        else:
            reported = trains.reported
            if trains.unheard_since_ms is None:
                trains.unheard_since_ms = self.clock.now_ms
        self.entered, self.vacated = reported & ~trains.reported, trains.reported & ~reported
        trains.reported = reported
        occupied = self.occupied = reported | self.track.occupied << _COUNTED_SHIFT
        for each in self.accounts:
            each.announced &= occupied
            each.holding &= occupied
            each.reached &= occupied
        trains.outbound &= occupied
        self.defects.missed &= ~reported
        self.defects.suspect &= ~reported
        failed = self.track.failed_points | self.defects.blind
        self.point_lost, self._failed_points = bool(failed & ~self._failed_points), failed

    def on_any_track(self, part: str) -> int:
        """A part of the account of trains that is a set of sections."""
        found = 0
        for each in self.accounts:
            found |= getattr(each, part)
        return found

    def warned_for(self, duration_ms: int) -> bool:
        since_ms = self.warned_since_ms
        return since_ms is not None and self.clock.reached(since_ms + duration_ms)

    def closed_for(self, duration_ms: int) -> bool:
        """The lamps and booms are proved, and the warning has run this long."""
        return self.proved_closed and self.warned_for(duration_ms)

    def unheard_for(self, duration_ms: int) -> bool:
        since_ms = self.trains.unheard_since_ms
        return since_ms is not None and self.clock.reached(since_ms + duration_ms)

    @property
    def in_doubt(self) -> bool:
        """A train may be where no detector shows it, or the road may fail to close."""
        defects = self.defects
        failed = defects.missed or defects.dark or defects.filament or defects.not_down
        return bool(failed or self.latches & CAUTIOUS)

    def doubt_the_track(self) -> None:
        """Until a train has passed under a road that closed first, after this."""
        self.latches |= CAUTIOUS
        self.trains.precaution = False
