"""Booms across the lanes that lead off the crossing. They fall last, and never on a vehicle."""

from __future__ import annotations

from typing import TYPE_CHECKING

from npr.firmware.channel.fittings.fitting import Fitting
from npr.firmware.channel.warning import FALLEN
from npr.firmware.clock import OnDelay

if TYPE_CHECKING:
    from npr.firmware.channel.judge import Judge
    from npr.firmware.signals import Image


class ExitBooms(Fitting):
    HOLDS = True

    def __init__(self, settings: Image, crossing: Image, judge: Judge) -> None:
        super().__init__(settings, crossing, judge)
        self._delay = OnDelay(judge.clock, judge.sequence.hold_for_ms(settings["delay_ms"]))
        self._let_go = False

    def _levels(self) -> int:
        sequence = self._judge.sequence
        falling = sequence.state in FALLEN
        waited = self._delay(falling and sequence.entry_booms_down())
        self._let_go = falling and (self._let_go or waited or sequence.fell_together)
        return self._judge.facts.obstructed or not self._let_go
