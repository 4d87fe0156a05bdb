"""What a channel tells its partner and the station, once a round of decisions has settled."""

from __future__ import annotations

import struct
from typing import TYPE_CHECKING

from npr.firmware import commands
from npr.firmware.channel.diagnosis import Diagnosis
from npr.firmware.channel.machines import DUTIES, PHASES
from npr.firmware.faults import FAULTS, IN_VERSION_1, NAPAKA
from npr.firmware.link.link import STAMP_WRAP_MS, VERSION
from npr.firmware.link.messages import (
    EMERGENCY_OPEN,
    EXPECTED_TRAIN,
    FAULT,
    FITTED,
    OBSTACLE,
    Peer,
    Report,
)
from npr.firmware.places import ENTRY_BYTES, pack_places
from npr.firmware.signals import BELLS_PROVED, WHITE

if TYPE_CHECKING:
    from npr.firmware.channel.judge import Judge
    from npr.firmware.channel.lines import Lines
    from npr.firmware.signals import Image

_EVENTS_IN_A_REPORT = 3


class Reporter:
    def __init__(self, crossing: Image, judge: Judge, lines: Lines) -> None:
        self._judge, self._lines = judge, lines
        self._secured_ms: int = crossing["secured_ms"]
        self._diagnosis = Diagnosis(crossing, judge, lines)
        self._peer, self._report = Peer(), Report()
        self._sections = b""
        self._faults: dict[str, int] = {}

    @property
    def findings(self) -> tuple[Report, dict[str, int]]:
        """The faults come apart from the report, which blurs them for a station of version 1."""
        return self._report, self._faults

    def take_stock(self) -> bool:
        """Find the faults after each round, since some show for one only. True for napaka."""
        judge, own = self._judge, self._peer
        duty, inputs, feedback = judge.duty, judge.inputs, judge.feedback
        own.duty, own.phase = DUTIES.index(duty.state), PHASES.index(judge.sequence.state)
        own.sound, own.serving = duty.sound, duty.serving
        own.ticket, own.consent, own.proofs = duty.ticket, duty.consent, duty.proofs
        own.wants_closed, own.announced = judge.wants_closed, judge.demands.announced
        wheels = judge.track.wheels  # only compared, so more than eight may share bits
        own.latches, own.wheels = judge.facts.latches, (wheels | wheels >> 8 | wheels >> 16) & 0xFF
        own.contacts = inputs.hut.high | inputs.intact.high << 8 | inputs.crank_out.high << 16
        own.contacts |= OBSTACLE * judge.facts.sees_obstacle
        own.lamps_dark = feedback.dark.own
        own.booms_not_down, own.booms_not_up = feedback.not_down.own, feedback.not_up.own
        self._sections = judge.track.pack()
        self._faults = self._diagnosis.find(own, self._sections)
        own.napaka = any(name in NAPAKA and name != "partner_napaka" for name in self._faults)
        return own.napaka

    def speak(self, now_ms: int, flash_origin_ms: int) -> None:
        judge, own, lines = self._judge, self._peer, self._lines
        facts = judge.facts
        judge.events.note_faults(self._faults)
        own.permit = facts.order.route_serial if facts.trains.offered else 0
        own.quiet = self._quiet()
        own.command_id, own.next_train_id = judge.handler.command_id, judge.handler.next_train_id
        own.flash_origin_ms = flash_origin_ms
        own.tail = self._sections + lines.direct_order
        own.trains_known, own.leaving = judge.trains_known, judge.guard.leaving
        own.trains, own.order_added = facts.trains.pack(), lines.direct_added
        # Until a unit has given back what it kept, saying less than that would overwrite it.
        defects, recalled = judge.defects.pack(), judge.handover.recalled
        own.defects = defects if "partner" in recalled else None
        self._report.defects = defects if "station" in recalled else None
        own.your_defects = judge.partner.kept_defects if judge.partner.out_of_service else b""
        lines.cross.say(now_ms, own.pack(), own.pack_added())
        self._fill_report(version_1=lines.station.version == VERSION)
        lines.station.say(now_ms, self._report.pack(), self._report.pack_added())

    def _quiet(self) -> bool:
        """A partner that joins now can take over all that is known."""
        judge, facts, trains = self._judge, self._judge.facts, self._judge.facts.trains
        busy = judge.wants_closed or facts.order.route or judge.track.occupied or trains.expected
        if busy or judge.demands.traffic.present or facts.latches & EMERGENCY_OPEN:
            return False
        if self._lines.cross.version == VERSION and (trains.watched or judge.napaka):
            return False
        return judge.duty.road_open and not trains.behind

    def _fill_report(self, *, version_1: bool) -> None:
        judge, own, report = self._judge, self._peer, self._report
        inputs, handler, partner = judge.inputs, judge.handler, judge.partner
        report.duty, report.phase, report.serving = own.duty, own.phase, own.serving
        whole = not (inputs.intact.low or inputs.crank_out.low)
        report.secured = whole and judge.facts.closed_for(self._secured_ms)
        warned_ms = max(judge.sequence.started_ms, judge.feedback.signal_dark_ms)
        report.secured_at_ms = (warned_ms + self._secured_ms) % STAMP_WRAP_MS
        report.white = bool(judge.relays.wanted & WHITE)
        report.annulled = judge.demands.traffic.annulled
        report.demands = judge.demands.reasons | FAULT * (own.serving and judge.guard.tripped)
        report.latches = own.latches
        # The station may not hear the partner, so its word is carried too.
        agreed = not partner.serving or partner.said.permit == own.permit
        report.permit = own.permit if agreed else 0
        report.command_id, report.command_refusal = handler.command_id, handler.refusal
        report.reset_refusal = handler.objections.to_reset
        report.opening_refusal = handler.objections.to_opening
        order = judge.facts.order
        report.asked_id = order.asked_id
        report.next_train_id = own.next_train_id
        trains = judge.facts.trains
        expected = max([each.expected for each in judge.facts.accounts])  # one order is in all
        report.expected = b"".join([struct.pack(EXPECTED_TRAIN, *each) for each in expected])
        report.watched, report.no_annulment = trains.watched, trains.no_annulment
        coming = judge.facts.on_any_track("announced") | judge.facts.on_any_track("holding")
        report.announced = judge.facts.counted(coming)
        report.booms_up, report.booms_down = inputs.up.high, judge.sequence.proved_down
        report.contacts = inputs.hut.high | BELLS_PROVED * inputs.bells.wired
        if judge.fittings:
            report.fitted = struct.pack(FITTED, judge.relays.wanted, judge.facts.obstructed)
        judge.supply.fill(report)
        faults = self._faults
        if version_1:
            faults = {}
            for name, places in self._faults.items():
                older = IN_VERSION_1.get(name, name)
                faults[older] = faults.get(older, 0) | places
            report.reset_refusal = _in_version_1(report.reset_refusal)
            report.command_refusal = _in_version_1(report.command_refusal)
        entries = sorted((FAULTS.index(name), places) for name, places in faults.items())
        packed = b"".join([pack_places(code, places) for code, places in entries])
        report.fault_count = len(packed) // ENTRY_BYTES
        report.tail = (
            self._sections
            + packed
            + judge.events.since(self._lines.next_event, _EVENTS_IN_A_REPORT, version_1=version_1)
        )


def _in_version_1(refusal: int) -> int:
    return commands.RECENT_AXLE if refusal > commands.HEAD_SILENT else refusal
