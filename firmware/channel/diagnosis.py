"""Every fault that a channel has to tell of, gathered after each round of decisions."""

from __future__ import annotations

from typing import TYPE_CHECKING

from npr.firmware.clock import OnDelay
from npr.firmware.faults import INCIDENTS
from npr.firmware.link.messages import COLD
from npr.firmware.rules.demand_proof import DemandProof
from npr.firmware.signals import has_rule

if TYPE_CHECKING:
    from npr.firmware.channel.judge import Judge
    from npr.firmware.channel.lines import Lines
    from npr.firmware.link.messages import Peer
    from npr.firmware.signals import Image

_LONE_AXLE_MS = 25_000  # longer than a train stands astride a point in passing
_HANDSHAKE_MS = 2000  # a peer takes this long to give up on this channel's previous boot


class Diagnosis:
    def __init__(self, crossing: Image, judge: Judge, lines: Lines) -> None:
        self._judge, self._lines = judge, lines
        self._too_long = OnDelay(judge.clock, crossing["long_warning_ms"])
        self._left_behind = OnDelay(judge.clock, _LONE_AXLE_MS)
        self._links_due_ms = judge.clock.now_ms + _HANDSHAKE_MS
        self._proof = DemandProof(judge.clock) if has_rule(crossing, "demand_proof") else None

    def find(self, own: Peer, sections: bytes) -> dict[str, int]:
        """By name, with a bit for each place. `own` is what the partner is about to be told."""
        judge, lines = self._judge, self._lines
        duty, partner, traffic = judge.duty, judge.partner, judge.demands.traffic
        faults = dict(judge.own_faults)
        if judge.facts.latches & COLD:
            faults["disturbed"] = 0  # it is told as the cold start that it is
        faults["relay_open"] = duty.relay_open
        faults["relay_welded"] = judge.defects.welded
        if judge.clock.reached(self._links_due_ms):
            if not partner.heard and judge.inputs.partner_relay.high:
                faults["cross_link"] = 1 << lines.cross.trouble
            if lines.station.message is None:
                faults["station_link"] = 1 << lines.station.trouble
        disagreements = partner.disagreements(own, sections, axles_moving=judge.axles_moving)
        too_long = self._too_long(judge.sequence.state != "open")
        gone_by = judge.train_has_come and not traffic.each[0].passage.reported
        lone_axles = judge.track.lone_axles() if gone_by else 0
        left_behind = self._left_behind(lone_axles and not judge.axles_moving)
        if self._proof:
            self._proof.update(own, partner.said, train_arrived=traffic.arrived)
        for each in judge.fittings:
            each.list_faults(faults)
        if duty.serving:
            faults["disagreement"], faults["long_warning"] = disagreements, too_long
            faults["lone_axle"] = left_behind and lone_axles
            self._list_field_faults(faults)
        return {name: int(places) for name, places in faults.items() if places}

    def _list_field_faults(self, faults: dict[str, int]) -> None:
        """Only a channel that trusts its inputs, or has nobody to defer to, reports these."""
        judge, partner = self._judge, self._judge.partner
        faults["cold_start" if judge.facts.latches & COLD else "no_cover"] = judge.duty.stranded
        faults["partner_down"] = partner.down
        faults["partner_relay"] = partner.relay_unproved
        faults["partner_napaka"] = partner.serving and partner.said.napaka
        faults["demand_not_proved"] = bool(self._proof and self._proof.failed)
        faults["missed_section"] = judge.defects.missed
        faults["missed_order"] = judge.facts.trains.left_behind
        faults["unseen_train"] = judge.facts.trains.unsure
        faults["guard"] = judge.guard.tripped
        for number, name in enumerate(INCIDENTS if judge.defects.incidents else ()):
            faults[name] = judge.defects.incidents >> number & 1
        if judge.inputs.trusted:
            judge.feedback.list_faults(faults)
            judge.supply.list_faults(faults)
