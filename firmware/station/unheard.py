"""Trains that a section showed while no channel could hear of it."""

from npr.firmware.clock import Clock, OnDelay
from npr.firmware.layout import layout_of
from npr.firmware.signals import Image

_TOLD_MS = 1500  # longer than a line can hold anything back unnoticed


class UnheardTrains:
    """Before a stretch with no detection, such a section stays occupied until they have heard."""

    def __init__(self, crossing: Image, reported: list[str], clock: Clock) -> None:
        zones = [zone for zone in layout_of(crossing)["zones"].values() if zone["gap"]]
        names = {name for zone in zones for name in zone["entrances"]}
        self._entrances = sum(1 << reported.index(name) for name in names)
        self._kept = self._read_clear = 0  # an input that was never read shows no train
        self._told = OnDelay(clock, _TOLD_MS)

    def add_to(self, occupied: int, *, heard: bool) -> int:
        self._read_clear |= self._entrances & ~occupied
        if not heard:
            self._kept |= occupied & self._read_clear
        if self._told(heard and self._kept):
            self._kept = 0
        return occupied | self._kept
