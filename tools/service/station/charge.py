"""Counts the charge drawn from a battery, for one whose voltage says little of it."""

from npr.firmware.link.messages import Report
from npr.firmware.signals import MAINS, RECTIFIERS

_LONGEST_GAP_MS = 60_000  # the last current is taken to flow on for so long
_FLOAT_A_PER_AH = 0.01  # a battery on charge that takes less is full
_FLOATING_MS = 3000
_CHARGE_KEPT = 0.7  # of what flows in: the low end for NiCd


class ChargeCounter:
    def __init__(self, battery_ah: float) -> None:
        self.drawn_ah: float | None = None  # known from when the battery is next seen full
        self._battery_ah = battery_ah
        self._amperes, self._read_ms = 0.0, 0
        self._floats_from_ms: int | None = None

    def update(self, now_ms: int, report: Report | None) -> None:
        if now_ms - self._read_ms > _LONGEST_GAP_MS:
            self.drawn_ah = None
        if report is None or not report.battery_dv:
            return
        if self.drawn_ah is not None:
            flowed_ah = self._amperes * (now_ms - self._read_ms) / 3.6e6
            flowed_ah *= _CHARGE_KEPT if flowed_ah < 0 else 1
            self.drawn_ah = min(max(0, self.drawn_ah + flowed_ah), self._battery_ah)
        self._amperes, self._read_ms = report.battery_da / 10, now_ms
        on_charge = report.contacts & MAINS and report.contacts & RECTIFIERS
        # A current that passes through zero as the rectifiers start says nothing.
        if not on_charge or abs(self._amperes) > _FLOAT_A_PER_AH * self._battery_ah:
            self._floats_from_ms = None
        elif self._floats_from_ms is None:
            self._floats_from_ms = now_ms
        elif now_ms - self._floats_from_ms >= _FLOATING_MS:
            self.drawn_ah = 0
