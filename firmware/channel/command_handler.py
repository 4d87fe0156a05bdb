"""The station's orders, as one channel carries them out: each command at most once."""

from __future__ import annotations

from typing import TYPE_CHECKING

from npr.firmware import commands
from npr.firmware.accounts.trains import NEXT_MOVE
from npr.firmware.channel.objections import Objections
from npr.firmware.link.messages import (
    CLOSED_BY_STATION,
    COMMAND_EVENT,
    EMERGENCY_OPEN,
    EXCLUSION,
    NEXT_TRAIN,
    TRAFFIC_REST,
)
from npr.firmware.rules.emergency import EmergencyOpening
from npr.firmware.signals import KEY_EMERGENCY

if TYPE_CHECKING:
    from npr.firmware.accounts.trains import Trains
    from npr.firmware.channel.demands import Demands
    from npr.firmware.channel.events import EventLog
    from npr.firmware.channel.inputs import Group
    from npr.firmware.rules.facts import Facts
    from npr.firmware.signals import Image

_LATCHES = {"close": CLOSED_BY_STATION, "traffic_rest": TRAFFIC_REST, "exclusion": EXCLUSION}


class CommandHandler:
    def __init__(
        self, crossing: Image, facts: Facts, demands: Demands, hut: Group, events: EventLog
    ) -> None:
        self.command_id = self.next_train_id = 0  # the last ones handled
        self.refusal = commands.ACCEPTED
        self.vouched = False  # a reset has come in this round
        self.objections = Objections(facts, demands)
        self._facts, self._demands, self._hut, self._events = facts, demands, hut, events
        self._asked_id = 0  # the last command that was asked about
        self._still = False  # nothing has been detected since
        self._emergency: EmergencyOpening | None = None
        for rule in crossing["rules"]:
            if rule["rule"] == "emergency_open":
                self._emergency = EmergencyOpening(rule["limit_ms"], facts)

    def end_opening(self) -> None:
        """Before the demands are found, so that a new train is not kept waiting for a round."""
        self.objections.look()
        if self._emergency:
            called_off = self.objections.detected or bool(self._demands.closings & ~NEXT_TRAIN)
            self._emergency.update(called_off=called_off)

    def update(self, *, in_service: bool) -> bool:
        """After the demands are found. True if the next round has something new to see."""
        facts, order = self._facts, self._facts.order
        before = (facts.latches, self.command_id, self.next_train_id)
        self.vouched = False
        self.objections.update()
        if self._emergency:
            allowed = in_service and not self.objections.to_opening
            self._emergency.turn_key(turned=bool(self._hut.high & KEY_EMERGENCY), allowed=allowed)
        self._still = self._still and not self.objections.detected
        if facts.station_heard:
            if order.asked_id != self._asked_id:
                self._asked_id, self._still = order.asked_id, order.asked_id != order.command_id
            if order.command_id not in (0, self.command_id):
                self._handle(in_service=in_service)
            # What the station repeats outranks the last command, which may be older.
            facts.latches = facts.latches & ~order.latches_off | order.latches_on
            if order.keep_closed:
                facts.latches |= CLOSED_BY_STATION
            self._await_train(order.next_train_id)
        return before != (facts.latches, self.command_id, self.next_train_id)

    def _handle(self, *, in_service: bool) -> None:
        facts, order = self._facts, self._facts.order
        self.command_id = order.command_id
        command, on = commands.CHANNEL_COMMANDS[order.command], bool(order.command_on)
        objection = self._objection(command, on=on)
        # A command that was asked about first is decided, and the other channels will act on it.
        # What has moved since then came after it, and stands.
        decided = order.asked_id == order.command_id
        self.refusal = commands.ACCEPTED if decided else objection
        self._events.add(COMMAND_EVENT, order.command, self.refusal)
        if command == "reset" and not self.refusal:
            self.vouched = not objection and (self._still or not decided)
            facts.doubt_the_track()
        elif in_service and not objection:
            self._carry_out(command, on=on)

    def _objection(self, command: str, *, on: bool) -> int:
        if command == "reset":
            return self.objections.to_reset
        if command == "emergency_open" and on:
            return self.objections.to_opening
        if command in ("traffic_rest", "exclusion") and on and self._demands.wants_closed:
            return commands.WARNING_ON
        return commands.ACCEPTED

    def _carry_out(self, command: str, *, on: bool) -> None:
        facts = self._facts
        if command == "release":
            facts.latches &= ~CLOSED_BY_STATION
        elif command == "close_for_train":
            self._await_train(self.command_id)
        elif command in _LATCHES:
            latch, on = _LATCHES[command], on or command == "close"
            facts.latches = facts.latches | latch if on else facts.latches & ~latch
        elif self._emergency:
            self._emergency.switch(on=on)

    def _await_train(self, command_id: int) -> None:
        if command_id not in (0, self.next_train_id):
            self.next_train_id = command_id
            self._facts.latches &= ~EMERGENCY_OPEN
            for trains in self._facts.accounts:
                self._expect_move(trains)

    def _expect_move(self, trains: Trains) -> None:
        facts = self._facts
        trains.expect(NEXT_MOVE)
        # Its train may be on its way already, or set out where nothing can show it.
        seen = facts.track.holds_vehicle() or trains.reported
        unseen = trains.leaving_up or trains.leaving_down or len(trains.expected) > 1
        doubt = facts.in_doubt or facts.defects.suspect or self.objections.detection_failed
        if seen or unseen or doubt:
            trains.allow(facts.clock.now_ms + facts.layout["slowest_ms"])
