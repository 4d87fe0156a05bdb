"""What a channel tells its partner and the station, once a round of decisions has settled."""

from __future__ import annotations

import struct
from typing import TYPE_CHECKING

from npr.firmware import commands
from npr.firmware.channel.machines import DUTIES, PHASES
from npr.firmware.clock import OnDelay
from npr.firmware.faults import FAULTS, IN_VERSION_1, INCIDENTS, NAPAKA
from npr.firmware.link.link import STAMP_WRAP_MS, VERSION
from npr.firmware.link.messages import (
    COLD,
    EMERGENCY_OPEN,
    EXPECTED_TRAIN,
    FAULT,
    FAULT_ENTRY,
    Peer,
    Report,
)
from npr.firmware.rules.demand_proof import DemandProof
from npr.firmware.signals import WHITE, has_rule

if TYPE_CHECKING:
    from npr.firmware.channel.judge import Judge
    from npr.firmware.channel.lines import Lines
    from npr.firmware.signals import Image

_EVENTS_IN_A_REPORT = 3
_LONE_AXLE_MS = 25_000  # longer than a train stands astride a point in passing
_HANDSHAKE_MS = 2000  # a peer takes this long to give up on this channel's previous boot


class Voice:
    def __init__(self, crossing: Image, judge: Judge, lines: Lines) -> None:
        self._judge, self._lines = judge, lines
        self._secured_ms: int = crossing["secured_ms"]
        self._too_long = OnDelay(judge.clock, crossing["long_warning_ms"])
        self._left_behind = OnDelay(judge.clock, _LONE_AXLE_MS)
        self._links_due_ms = judge.clock.now_ms + _HANDSHAKE_MS
        self._proof = DemandProof(judge.clock) if has_rule(crossing, "demand_proof") else None
        self._peer, self._report = Peer(), Report()
        self._sections = b""
        self._faults: dict[str, int] = {}

    def take_stock(self) -> bool:
        """Find the faults after each round, since some show for one only. True for napaka."""
        judge, own = self._judge, self._peer
        duty, inputs, feedback = judge.duty, judge.inputs, judge.feedback
        own.duty, own.phase = DUTIES.index(duty.state), PHASES.index(judge.sequence.state)
        own.sound, own.serving = duty.sound, duty.serving
        own.ticket, own.consent, own.proofs = duty.ticket, duty.consent, duty.proofs
        own.wants_closed, own.announced = judge.wants_closed, judge.demands.announced
        own.latches, own.wheels = judge.scene.latches, judge.track.wheels
        own.contacts = inputs.hut.high | inputs.intact.high << 8 | inputs.crank_out.high << 16
        own.lamps_dark = feedback.dark.own
        own.booms_not_down, own.booms_not_up = feedback.not_down.own, feedback.not_up.own
        self._sections = judge.track.pack()
        self._faults = self._find_faults()
        own.napaka = any(name in NAPAKA and name != "partner_napaka" for name in self._faults)
        return own.napaka

    def speak(self, now_ms: int, flash_origin_ms: int) -> None:
        judge, own, lines = self._judge, self._peer, self._lines
        scene = judge.scene
        judge.events.note_faults(self._faults)
        own.permit = scene.order.route_serial if scene.trains.offered else 0
        own.quiet = self._quiet()
        own.command_id, own.next_train_id = (
            judge.obedience.command_id,
            judge.obedience.next_train_id,
        )
        own.flash_origin_ms = flash_origin_ms
        own.tail = self._sections + lines.direct_order
        own.trains_known, own.leaving = judge.trains_known, judge.guard.leaving
        own.trains, own.order_added = scene.trains.pack(), lines.direct_added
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
        judge, scene, trains = self._judge, self._judge.scene, self._judge.scene.trains
        busy = judge.wants_closed or scene.order.route or judge.track.occupied or trains.expected
        if busy or judge.demands.traffic.present or scene.latches & EMERGENCY_OPEN:
            return False
        if self._lines.cross.version == VERSION and (trains.watched or judge.napaka):
            return False
        return judge.duty.road_open and not trains.behind

    def _find_faults(self) -> dict[str, int]:
        judge, lines = self._judge, self._lines
        duty, partner, passage = judge.duty, judge.partner, judge.demands.traffic.passage
        faults = dict(judge.own_faults)
        if judge.scene.latches & COLD:
            faults["disturbed"] = 0  # it is told as the cold start that it is
        faults["relay_open"] = duty.relay_open
        faults["relay_welded"] = judge.defects.welded
        if judge.clock.reached(self._links_due_ms):
            if not partner.heard and judge.inputs.partner_relay.high:
                faults["cross_link"] = 1 << lines.cross.trouble
            if lines.station.message is None:
                faults["station_link"] = 1 << lines.station.trouble
        disagreements = partner.disagreements(
            self._peer, self._sections, axles_moving=judge.axles_moving
        )
        too_long = self._too_long(judge.sequence.state != "open")
        gone_by = judge.train_has_come and not passage.reported
        lone_axles = judge.track.lone_axles() if gone_by else 0
        left_behind = self._left_behind(lone_axles and not judge.axles_moving)
        if self._proof:
            self._proof.update(self._peer, partner.said, train_arrived=bool(passage.arrived))
        if duty.serving:
            faults["disagreement"], faults["long_warning"] = disagreements, too_long
            faults["lone_axle"] = left_behind and lone_axles
            self._list_field_faults(faults)
        return {name: int(places) for name, places in faults.items() if places}

    def _list_field_faults(self, faults: dict[str, int]) -> None:
        """Only a channel that trusts its inputs, or has nobody to defer to, reports these."""
        judge, partner = self._judge, self._judge.partner
        faults["cold_start" if judge.scene.latches & COLD else "no_cover"] = judge.duty.stranded
        faults["partner_down"] = partner.down
        faults["partner_relay"] = partner.relay_unproved
        faults["partner_napaka"] = partner.serving and partner.said.napaka
        faults["demand_not_proved"] = bool(self._proof and self._proof.failed)
        faults["missed_section"] = judge.defects.missed
        faults["missed_order"], faults["guard"] = (
            judge.scene.trains.left_behind,
            judge.guard.tripped,
        )
        for number, name in enumerate(INCIDENTS if judge.defects.incidents else ()):
            faults[name] = judge.defects.incidents >> number & 1
        if judge.inputs.trusted:
            judge.feedback.list_faults(faults)
            judge.supply.list_faults(faults)

    def _fill_report(self, *, version_1: bool) -> None:
        judge, own, report = self._judge, self._peer, self._report
        inputs, obedience, partner = judge.inputs, judge.obedience, judge.partner
        report.duty, report.phase, report.serving = own.duty, own.phase, own.serving
        whole = not (inputs.intact.low or inputs.crank_out.low)
        report.secured = whole and judge.scene.closed_for(self._secured_ms)
        warned_ms = max(judge.sequence.started_ms, judge.feedback.signal_dark_ms)
        report.secured_at_ms = (warned_ms + self._secured_ms) % STAMP_WRAP_MS
        report.white = bool(judge.relays.wanted & WHITE)
        report.annulled = judge.demands.traffic.annulled
        report.demands = judge.demands.reasons | FAULT * (own.serving and judge.guard.tripped)
        report.latches = own.latches
        # The station may not hear the partner, so its word is carried too.
        agreed = not partner.serving or partner.said.permit == own.permit
        report.permit = own.permit if agreed else 0
        report.command_id, report.command_refusal = obedience.command_id, obedience.refusal
        report.reset_refusal = obedience.objections.to_reset
        report.opening_refusal = obedience.objections.to_opening
        order = judge.scene.order
        report.asked_id = order.asked_id
        report.next_train_id = own.next_train_id if order.next_train_id else 0
        trains = judge.scene.trains
        report.expected = b"".join([struct.pack(EXPECTED_TRAIN, *each) for each in trains.expected])
        report.watched, report.no_annulment = trains.watched, trains.no_annulment
        report.announced = judge.scene.counted(trains.announced)
        report.booms_up, report.booms_down = inputs.up.high, judge.sequence.proved_down
        report.contacts = inputs.hut.high
        judge.supply.fill(report)
        faults = self._faults
        if version_1:
            faults = {}
            for name, places in self._faults.items():
                older = IN_VERSION_1.get(name, name)
                faults[older] = faults.get(older, 0) | places
            report.reset_refusal = _in_version_1(report.reset_refusal)
            report.command_refusal = _in_version_1(report.command_refusal)
        report.fault_count = len(faults)
        entries = sorted((FAULTS.index(name), places) for name, places in faults.items())
        report.tail = (
            self._sections
            + b"".join([struct.pack(FAULT_ENTRY, code, places) for code, places in entries])
            + judge.events.since(self._lines.next_event, _EVENTS_IN_A_REPORT, version_1=version_1)
        )


def _in_version_1(refusal: int) -> int:
    return commands.RECENT_AXLE if refusal > commands.HEAD_SILENT else refusal
