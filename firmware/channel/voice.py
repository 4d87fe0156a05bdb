"""What a channel tells its partner and the station, once a round of decisions has settled."""

from __future__ import annotations

import struct
from typing import TYPE_CHECKING

from npr.firmware.channel.machines import DUTIES, PHASES
from npr.firmware.clock import OnDelay
from npr.firmware.faults import FAULTS, NAPAKA
from npr.firmware.link.link import STAMP_WRAP_MS
from npr.firmware.link.messages import COLD, FAULT_ENTRY, Peer, Report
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
        self.napaka = False
        self._judge, self._lines = judge, lines
        self._secured_ms: int = crossing["secured_ms"]
        self._too_long = OnDelay(judge.clock, crossing["long_warning_ms"])
        self._left_behind = OnDelay(judge.clock, _LONE_AXLE_MS)
        self._links_due_ms = judge.clock.now_ms + _HANDSHAKE_MS
        self._proof = DemandProof(judge.scene) if has_rule(crossing, "demand_proof") else None
        self._peer, self._report = Peer(), Report()
        self._sections = b""
        self._faults: dict[str, int] = {}

    def take_stock(self) -> None:
        """Find the faults. Called after every round, because some show for one round only."""
        judge, own = self._judge, self._peer
        duty, inputs, feedback = judge.duty, judge.inputs, judge.feedback
        own.duty, own.phase = DUTIES.index(duty.state), PHASES.index(judge.sequence.state)
        own.sound, own.serving = duty.sound, duty.serving
        own.ticket, own.consent, own.proofs = duty.ticket, duty.consent, duty.proofs
        own.wants_closed, own.announced = judge.demands.wants_closed, judge.demands.announced
        own.latches, own.wheels = judge.scene.latches, judge.track.wheels
        own.contacts = inputs.hut.high | inputs.intact.high << 8 | inputs.crank_out.high << 16
        own.lamps_dark = feedback.dark.own
        own.booms_not_down, own.booms_not_up = feedback.not_down.own, feedback.not_up.own
        self._sections = judge.track.pack()
        self._faults = self._find_faults()
        own.napaka = self.napaka = any(
            name in NAPAKA and name != "partner_napaka" for name in self._faults
        )

    def speak(self, now_ms: int, flash_origin_ms: int) -> None:
        judge, own, lines = self._judge, self._peer, self._lines
        scene = judge.scene
        judge.events.note_faults(self._faults)
        allowed = own.serving and scene.station_heard and not self.napaka
        permits = allowed and judge.demands.permits(judge.closed_for)
        own.permit = scene.order.route_serial if permits else 0
        own.quiet = judge.duty.road_open and judge.demands.quiet()
        own.command_id = judge.obedience.command_id
        own.flash_origin_ms = flash_origin_ms
        own.tail = self._sections + lines.direct_order
        lines.cross.say(now_ms, own.pack())
        lines.station.say(now_ms, self._pack_report())

    def _find_faults(self) -> dict[str, int]:
        judge, lines = self._judge, self._lines
        duty, partner = judge.duty, judge.partner
        faults = dict(judge.own_faults)
        if judge.scene.latches & COLD:
            faults["disturbed"] = 0  # it is told as the cold start that it is
        faults["relay_open"] = duty.relay_open
        faults["relay_welded"] = duty.relay_welded
        if judge.clock.reached(self._links_due_ms):
            if not partner.heard and judge.inputs.partner_relay.high:
                faults["cross_link"] = 1 << lines.cross.trouble
            if lines.station.message is None:
                faults["station_link"] = 1 << lines.station.trouble
        disagreements = partner.disagreements(
            self._peer, self._sections, axles_moving=judge.axles_moving
        )
        too_long = self._too_long(judge.sequence.state != "open")
        gone_by = judge.train_has_come and not judge.demands.passage.reported
        lone_axles = judge.track.lone_axles() if gone_by else 0
        left_behind = self._left_behind(lone_axles and not judge.axles_moving)
        if self._proof:
            self._proof.update(self._peer, partner.said)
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
        faults["unannounced"] = judge.demands.unannounced
        if judge.inputs.trusted:
            judge.feedback.list_faults(faults)
            judge.supply.list_faults(faults)

    def _pack_report(self) -> bytes:
        judge, own, report = self._judge, self._peer, self._report
        inputs, obedience, partner = judge.inputs, judge.obedience, judge.partner
        report.duty, report.phase, report.serving = own.duty, own.phase, own.serving
        report.secured = judge.closed_for(self._secured_ms)
        report.secured_at_ms = (judge.sequence.started_ms + self._secured_ms) % STAMP_WRAP_MS
        report.white = bool(judge.relays.wanted & WHITE)
        report.annulled = judge.scene.annulled
        report.demands, report.latches = judge.demands.reasons, own.latches
        # The station may not hear the partner, so its word is carried too.
        agreed = not partner.serving or partner.said.permit == own.permit
        report.permit = own.permit if agreed else 0
        report.command_id, report.command_refusal = obedience.command_id, obedience.refusal
        report.reset_refusal = obedience.reset_refusal
        report.booms_up, report.booms_down = inputs.up.high, judge.sequence.proved_down
        report.contacts = inputs.hut.high
        judge.supply.fill(report)
        report.fault_count = len(self._faults)
        entries = sorted((FAULTS.index(name), places) for name, places in self._faults.items())
        report.tail = (
            self._sections
            + b"".join([struct.pack(FAULT_ENTRY, code, places) for code, places in entries])
            + judge.events.since(self._lines.next_event, _EVENTS_IN_A_REPORT)
        )
        return report.pack()
