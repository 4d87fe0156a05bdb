"""The controller's own verdict on each train: the warning that it got, and what was wrong."""

from __future__ import annotations

from typing import TYPE_CHECKING

from npr.firmware.accounts.trains import DOWN, EITHER, NOT_INVITED, UP
from npr.firmware.faults import BOOM_UP, SHORT_WARNING, TRAIN_IN_MODE, UNANNOUNCED, UNINVITED
from npr.firmware.link.messages import EMERGENCY_OPEN, EXCLUSION, PASSAGE_EVENT, TRAFFIC_REST

if TYPE_CHECKING:
    from npr.firmware.channel.demands import Demands
    from npr.firmware.channel.events import EventLog
    from npr.firmware.rules.facts import Facts
    from npr.firmware.rules.traffic import Traffic

_ALLOWANCE_MS = 250  # for a report to reach the channel, and for a wheel to be counted
_TOLD_MS = 3000  # an incident stands until the station has been heard for this long after it


class Incidents:
    def __init__(self, facts: Facts, demands: Demands, events: EventLog) -> None:
        self._facts, self._demands, self._events = facts, demands, events
        lead_ms, below = facts.layout["lead_ms"], facts.layout["below"]
        self._lead_ms = {UP: lead_ms["up"], DOWN: lead_ms["down"], EITHER: 0}
        self._below = self._above = 0  # the counting points on each side of the road
        for name, tally in facts.track.tallies.items():
            if below is None or name in below:
                self._below |= tally.bit
            if below is None or name not in below:
                self._above |= tally.bit

    def update(self, *, booms_down: bool) -> None:
        facts, defects, track = self._facts, self._facts.defects, self._facts.track
        found = 0
        for traffic in self._demands.traffic.each:
            found |= self._judge_track(traffic, booms_down=booms_down)
        towards = track.counted_up & self._below or track.counted_down & self._above
        if towards and facts.latches & (TRAFFIC_REST | EXCLUSION):
            found |= TRAIN_IN_MODE
        defects.incidents |= found
        if not defects.incidents:
            return
        unwarned = facts.trains.resting and facts.on_any_track("announced")
        still_there = self._demands.traffic.present or unwarned
        if still_there or found & UNINVITED or not facts.station_heard:
            defects.incidents_end_ms = None
            return
        if found or defects.incidents_end_ms is None:
            defects.incidents_end_ms = facts.clock.now_ms + _TOLD_MS
        if facts.clock.reached(defects.incidents_end_ms):
            defects.incidents, defects.incidents_end_ms = 0, None

    def _judge_track(self, traffic: Traffic, *, booms_down: bool) -> int:
        facts, trains = self._facts, traffic.trains
        found = UNINVITED * traffic.intruder
        if traffic.entered and self._demands.detecting:
            found |= self._judge_arrival(traffic, booms_down=booms_down)
        over_road = facts.occupied & traffic.passage.over_road
        if facts.latches & EMERGENCY_OPEN and trains.passing and over_road:
            found |= BOOM_UP
        for train in trains.expected + (trains.on_road,):
            if train and train[0] == NOT_INVITED:
                found |= UNINVITED
        return found

    def _judge_arrival(self, traffic: Traffic, *, booms_down: bool) -> int:
        facts, passage = self._facts, traffic.passage
        since_ms = facts.warned_since_ms
        warning_ms = 0 if since_ms is None else facts.clock.now_ms - since_ms
        # As a design measures it: to the middle of the road. Any axle may begin another train.
        way = traffic.trains.passing if passage.axle_at_road else 0
        warning_ms = max(0, warning_ms + self._lead_ms[way])
        if passage.arrived:
            self._events.add(PASSAGE_EVENT, 0, min(warning_ms // 100, 0xFFFF))
        # A train's own first wheel may start the warning. So little of it counts as none.
        if warning_ms < facts.secured_ms // 4:
            facts.trains.no_annulment = True
            facts.doubt_the_track()
            return UNANNOUNCED
        if not way:
            return 0
        found = SHORT_WARNING if warning_ms < facts.secured_ms - _ALLOWANCE_MS else 0
        return found if booms_down else found | BOOM_UP
