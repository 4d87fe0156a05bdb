"""What a channel sees that contradicts an operator who says that no train is coming."""

from __future__ import annotations

from typing import TYPE_CHECKING

from npr.firmware import commands
from npr.firmware.clock import OffDelay
from npr.firmware.link.messages import NEXT_TRAIN
from npr.firmware.rules.facts import REPORTED
from npr.firmware.rules.passage import BETWEEN_AXLES_MS

if TYPE_CHECKING:
    from npr.firmware.accounts.trains import Trains
    from npr.firmware.channel.demands import Demands
    from npr.firmware.rules.facts import Facts

# Longer than a command takes from being asked about to being given.
_SETTLING_MS = 3500


class Objections:
    def __init__(self, facts: Facts, demands: Demands) -> None:
        self.to_reset = self.to_opening = commands.ACCEPTED
        self.detected = False  # something new, in this round
        self._facts, self._demands = facts, demands
        placed = facts.layout
        self._unheld = demands.traffic.each[0].passage.over_road & REPORTED
        for zone in placed["zones"].values():
            self._unheld |= facts.sections(zone["sections"])
        for signal in placed["signals"].values():
            self._unheld |= facts.sections(signal["beyond"])
        self._recent_axle = OffDelay(facts.clock, commands.RESET_AFTER_AXLE_MS)
        self._recent_change = OffDelay(facts.clock, commands.RESET_AFTER_AXLE_MS)
        self._recent_detection = OffDelay(facts.clock, _SETTLING_MS)
        self._reported: int | None = None
        self._wheels = 0
        self._offered = False

    @property
    def detection_failed(self) -> bool:
        """Or may have: a section that has failed looks like one that holds a train."""
        facts = self._facts
        shown = facts.trains.reported & self._unheld
        return bool(facts.track.failed_points or facts.defects.blind or shown)

    def look(self) -> None:
        facts, track = self._facts, self._facts.track
        stirred = 0
        if facts.station_heard and facts.order.occupied != self._reported:
            if self._reported is not None:
                # A train that leaves a section which no signal holds may be coming too.
                changed = facts.order.occupied ^ self._reported
                stirred = changed & (facts.order.occupied | self._unheld)
                self._recent_change.pulse()
            self._reported = facts.order.occupied
        if track.moved:
            self._recent_axle.pulse()
        self.detected = bool(stirred or track.moved or track.wheels & ~self._wheels)
        self._wheels = track.wheels
        if self.detected:
            self._recent_detection.pulse()

    def update(self) -> None:
        trains = self._facts.trains
        if self._offered and not trains.offered:
            self._recent_change.pulse()
        self._offered = trains.offered
        under_way = may_crawl = False
        for each in self._facts.accounts:
            under_way = under_way or self._under_way(each)
            may_crawl = may_crawl or under_way or self._vehicle_may_crawl(each)
        self.to_reset = self._to_reset(under_way=may_crawl)
        self.to_opening = self._to_opening(under_way=under_way)

    def _under_way(self, trains: Trains) -> bool:
        # Two trains in one section are one in the account, which the first one's arrival ends.
        shown = trains.reported & ~trains.outbound & self._unheld
        coming = trains.announced or trains.holding or trains.expected or shown
        return (
            self._before(coming, trains.under_way_ms)
            or self._before(trains.let_in_trains, trains.let_in_until_ms)
            or self._before(trains.passing, trains.last_axle_ms + BETWEEN_AXLES_MS)
            or self._before(trains.unsure, trains.unsure_ends_ms)
        )

    def _before(self, coming: object, overdue_ms: int | None) -> bool:
        return bool(coming) and overdue_ms is not None and not self._facts.clock.reached(overdue_ms)

    def _vehicle_may_crawl(self, trains: Trains) -> bool:
        """A reset would forget it for good, so it waits for the slowest run through an approach."""
        facts, struck_ms = self._facts, trains.struck_ms
        coming = trains.announced or trains.holding
        if struck_ms is None or not (coming and facts.track.holds_vehicle()):
            return False
        return not facts.clock.reached(struck_ms + facts.layout["slowest_ms"])

    def _to_reset(self, *, under_way: bool) -> int:
        facts, track = self._facts, self._facts.track
        recent_axle, recent_change = self._recent_axle(False), self._recent_change(False)
        failed = track.failed_points | facts.defects.blind
        # A failed point comes last, because a channel that has none can overrule that alone.
        for stands, objection in (
            (facts.order.route, commands.ROUTE_SET),
            (track.wheels & ~failed, commands.WHEEL_ON_SENSOR),
            (recent_axle, commands.RECENT_AXLE),
            (facts.order.occupied & self._unheld, commands.VEHICLE_NOT_HELD),
            (recent_change, commands.RECENT_CHANGE),
            (under_way, commands.TRAIN_UNDER_WAY),
            (track.wheels, commands.WHEEL_ON_SENSOR),
            (failed, commands.HEAD_SILENT),
        ):
            if stands:
                return objection
        return commands.ACCEPTED

    def _to_opening(self, *, under_way: bool) -> int:
        trains, demands = self._facts.trains, self._demands
        recent = self._recent_detection(False)
        if under_way or trains.watched_closed or (trains.offered and demands.traffic.coming):
            return commands.TRAIN_UNDER_WAY
        # Failed detection can neither end a `close_for_train` nor allow the reset that would.
        if demands.closings & ~(NEXT_TRAIN if self.detection_failed else 0):
            return commands.CLOSING_STANDS
        return commands.JUST_DETECTED if recent else commands.ACCEPTED
