"""A closed circuit that opens for a vehicle between the booms, and when its detector fails."""

from __future__ import annotations

from typing import TYPE_CHECKING

from npr.firmware.channel.fittings.fitting import Fitting
from npr.firmware.channel.warning import FALLEN
from npr.firmware.clock import OnDelay
from npr.firmware.link.messages import OBSTACLE

if TYPE_CHECKING:
    from npr.firmware.channel.judge import Judge
    from npr.firmware.signals import Image

_STRANDED_MS = 60_000  # no vehicle that can move stays so long, even on an open road


class ObstacleDetector(Fitting):
    def __init__(self, settings: Image, crossing: Image, judge: Judge) -> None:
        super().__init__(settings, crossing, judge)
        self._seen = False
        self._stays = OnDelay(judge.clock, _STRANDED_MS)

    def look(self) -> None:
        judge, facts = self._judge, self._judge.facts
        # It cannot tell a train from an obstacle, so nothing new counts while one is there.
        self._seen = bool(self.inputs.low) and (self._seen or not judge.demands.traffic.on_road)
        falling = judge.sequence.state in FALLEN
        facts.sees_obstacle = falling and self._seen
        partner_sees = judge.partner.serving and judge.partner.said.contacts & OBSTACLE
        facts.obstructed = falling and bool(self._seen or partner_sees)

    def list_faults(self, faults: dict[str, int]) -> None:
        judge, sequence = self._judge, self._judge.sequence
        # Until the booms are due down, it is a vehicle on its way out.
        trapped = judge.facts.obstructed and (sequence.state == "closed" or sequence.overdue())
        faults["obstacle"] = (self._stays(self._seen) or trapped) and judge.duty.serving
