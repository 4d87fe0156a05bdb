"""Every reason to close the road. They are independent: ending one never ends another."""

from __future__ import annotations

from typing import TYPE_CHECKING

from npr.firmware.accounts.trains import BY_ORDER
from npr.firmware.clock import OffDelay, OnDelay
from npr.firmware.link.messages import (
    CLOSED_BY_STATION,
    DISPUTED,
    EMERGENCY_OPEN,
    EXCLUSION,
    FAULT,
    INTERLOCKING,
    KEY_SWITCH,
    NEXT_TRAIN,
    SECOND_TRAIN,
    STATION,
    STATION_LOST,
    TRAFFIC_REST,
    TRAIN,
)
from npr.firmware.rules.tracks import Tracks
from npr.firmware.rules.traffic import Traffic
from npr.firmware.signals import KEY_NORMAL

if TYPE_CHECKING:
    from npr.firmware.channel.inputs import Group
    from npr.firmware.rules.facts import Facts
    from npr.firmware.signals import Image


class Demands:
    def __init__(self, crossing: Image, facts: Facts, hut: Group) -> None:
        self.traffic = (
            Tracks(crossing, facts)
            if "tracks" in crossing
            else Traffic(crossing, facts, facts.trains)
        )
        self.reasons = 0  # a bit for each of DEMANDS
        self.wants_closed = False  # a demand, or the release delay after one
        self.announced = False  # this closing began before its train reached the road
        self.in_advance = False  # the reds are not due yet, while a junction's queue is cleared
        self.detecting = True  # no mode hides what the rules find
        self._facts, self._hut = facts, hut
        self._release_delay = OffDelay(facts.clock, crossing["release_delay_ms"])
        self._advance = OnDelay(facts.clock, crossing.get("advance_ms", 0))

    @property
    def train_coming(self) -> bool:
        """One that has not reached the road yet."""
        return bool(self.reasons & (TRAIN | NEXT_TRAIN | SECOND_TRAIN)) and self.traffic.yet_to_come

    @property
    def closings(self) -> int:
        """What people have ordered."""
        reasons = 0
        for trains in self._facts.accounts:
            if trains.count(BY_ORDER):
                reasons = NEXT_TRAIN
        if self._facts.latches & CLOSED_BY_STATION:
            reasons |= STATION
        return reasons if self._hut.high & KEY_NORMAL else reasons | KEY_SWITCH

    def update(self, *, detection_failed: bool, equipment_failed: bool) -> None:
        """Call once `traffic` is up to date. It goes on following trains under every mode."""
        facts, trains, traffic = self._facts, self._facts.trains, self.traffic
        # A crossing goes to rest only once no train is owed a warning.
        invited = trains.watched or trains.followed or trains.let_in or trains.behind
        holding = facts.on_any_track("holding")
        owed = traffic.coming or traffic.present or invited or holding or detection_failed
        # Without the station, it could not learn that the rest has ended.
        told_to_rest = facts.latches & (TRAFFIC_REST | EXCLUSION) and facts.station_heard
        trains.resting = bool(told_to_rest) and (trains.resting or not owed)
        opened = facts.latches & EMERGENCY_OPEN
        detecting = self.detecting = not (trains.resting or opened)
        # A crossing at rest starts no warning for a train, but ends none under one either.
        sees_road = detecting or (trains.resting and self.wants_closed and not opened)

        # An emergency opening is granted over a `close_for_train` only if detection has failed.
        reasons = self.closings & ~(NEXT_TRAIN if opened else 0)
        if (trains.route or trains.watched or trains.followed) and not facts.station_heard:
            reasons |= STATION_LOST
        if detecting and traffic.coming:
            reasons |= TRAIN
        if detecting and facts.warned_since_ms is not None and holding:
            reasons |= SECOND_TRAIN
        if facts.demanded and not opened:
            reasons |= INTERLOCKING
        disputed = facts.latches & DISPUTED and not opened
        if equipment_failed or disputed or (detecting and detection_failed):
            reasons |= FAULT
        if sees_road and traffic.entered:
            self._release_delay.pulse()
        # The delay runs from the last axle. A tail that clears later adds none of its own.
        present = sees_road and traffic.present
        self.wants_closed = self._release_delay(reasons) or present
        self.reasons = reasons | TRAIN if present else reasons
        self.announced = self.wants_closed and (self.announced or bool(reasons))
        self.in_advance = not self._advance(traffic.coming) and reasons == TRAIN and not present

    def stand_down(self) -> None:
        self._release_delay.cancel()
        self.reasons = 0
        self.wants_closed = self.announced = self.in_advance = False
        self._advance(False)
        self.traffic.annulled = False
