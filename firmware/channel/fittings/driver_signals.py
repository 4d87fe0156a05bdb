"""Signals that tell a driver whether the crossing ahead is protected."""

from __future__ import annotations

from typing import TYPE_CHECKING

from npr.firmware.channel.fittings.fitting import Fitting
from npr.firmware.channel.warning import CLOSING

if TYPE_CHECKING:
    from npr.firmware.channel.judge import Judge
    from npr.firmware.signals import Image


class DriverSignals(Fitting):
    """The first output chooses the aspect of them all. Each of the others lights one."""

    def __init__(self, settings: Image, crossing: Image, judge: Judge) -> None:
        super().__init__(settings, crossing, judge)
        self._sections = [judge.facts.sections([name]) for name in settings["sections"]]

    def _levels(self) -> int:
        judge, facts = self._judge, self._judge.facts
        flashing = judge.sequence.state in CLOSING and judge.feedback.lamps.proved
        # A boom that is broken or did not come down is napaka, and so is an obstacle that stays.
        doubt = judge.napaka or facts.order.napaka or judge.defects.not_up
        levels = int(flashing and judge.duty.sound and not doubt)
        announced = facts.on_any_track("announced")
        for number, section in enumerate(self._sections):
            if announced & section:
                levels |= 2 << number
        return levels
