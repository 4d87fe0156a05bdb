"""Supervision of the hut: mains, rectifiers, battery, door and temperature."""

from __future__ import annotations

from typing import TYPE_CHECKING

from npr.firmware.signals import DOOR_SHUT, MAINS, RECTIFIERS

if TYPE_CHECKING:
    from npr.firmware.channel.inputs import Inputs
    from npr.firmware.link.messages import Report
    from npr.firmware.signals import Image

# A battery recovers a little when its load goes, which must not reopen the road.
_RECOVERY_MV = 500
NO_TEMPERATURE = -128


class Supply:
    def __init__(self, limits: Image, inputs: Inputs) -> None:
        self.low = self.exhausted = False
        self._limits, self._inputs = limits, inputs

    def update(self) -> None:
        battery_mv = self._inputs.board.get("battery_mv")
        if battery_mv is not None:
            limits = self._limits
            self.low = battery_mv < limits["low_mv"] + self.low * _RECOVERY_MV
            self.exhausted = battery_mv < limits["exhausted_mv"] + self.exhausted * _RECOVERY_MV

    def list_faults(self, faults: dict[str, int]) -> None:
        board, open_contacts = self._inputs.board, self._inputs.hut.low
        coldest_c, warmest_c = self._limits["temperature_c"]
        faults["mains"] = open_contacts & MAINS
        # Without mains, silent rectifiers are no news.
        faults["rectifier"] = 0 if faults["mains"] else (open_contacts & RECTIFIERS) >> 1
        faults["door"] = bool(open_contacts & DOOR_SHUT)
        faults["battery_low"] = self.low
        faults["battery_exhausted"] = self.exhausted
        faults["meter"] = not board["meter_ok"]
        faults["temperature"] = not coldest_c <= board.get("temperature_c", coldest_c) <= warmest_c

    def fill(self, report: Report) -> None:
        """A voltage of 0 says that nothing is measured."""
        board = self._inputs.board if self._inputs.board["meter_ok"] else {}
        report.battery_dv = (board.get("battery_mv", 0) + 50) // 100
        report.battery_da = (board.get("battery_ma", 0) + 50) // 100
        report.temperature_c = min(board.get("temperature_c", NO_TEMPERATURE), 127)
