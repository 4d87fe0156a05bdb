"""A closed circuit that opens for a vehicle between the booms, and when its detector fails."""

from __future__ import annotations

from npr.firmware.channel.fittings.fitting import Fitting
from npr.firmware.channel.warning import FALLEN
from npr.firmware.link.messages import OBSTACLE


class ObstacleDetector(Fitting):
    """Over an open road it says nothing, since a queue looks the same as a stranded vehicle."""

    def look(self) -> None:
        judge, facts = self._judge, self._judge.facts
        falling = judge.sequence.state in FALLEN
        # It cannot tell a train from an obstacle, so nothing new counts while one is there.
        heeded = falling and (facts.sees_obstacle or not judge.demands.traffic.on_road)
        facts.sees_obstacle = heeded and bool(self.inputs.low)
        partner_sees = judge.partner.serving and judge.partner.said.contacts & OBSTACLE
        facts.obstructed = falling and bool(facts.sees_obstacle or partner_sees)

    def list_faults(self, faults: dict[str, int]) -> None:
        judge, sequence = self._judge, self._judge.sequence
        if judge.facts.obstructed and judge.duty.serving:
            # Until the booms are due down, it is a vehicle on its way out.
            faults["obstacle"] = sequence.state == "closed" or sequence.overdue()
