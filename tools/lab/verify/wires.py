"""What each unit's inputs read during a run, of which the trace tells only a part."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections import defaultdict
from typing import TYPE_CHECKING, NamedTuple

from npr.tools.lab.sim.simulator import Simulator
from npr.tools.lab.sim.virtual import VirtualUnit

if TYPE_CHECKING:
    from npr.firmware.signals import Image
    from npr.tools.files.site.model import Site
    from npr.tools.lab.crossing.unit import OnBytes, OnOutputs
    from npr.tools.lab.sim.virtual import MakeLogic


class Wire(NamedTuple):
    crossing: str | None  # None at the station and at a head
    channel: str | None
    name: str


class Wires:
    def __init__(self) -> None:
        self.origin_us = 0  # the scenario's start
        self.levels: defaultdict[Wire, list[tuple[int, int]]] = defaultdict(list)  # each from when

    def leaves_s(self, wire: Wire, level: int, from_s: float) -> float:
        """When it first reads another level, from then on. At once, if no unit has that wire."""
        levels = self.levels.get(wire) or self.levels.get(Wire(None, None, wire.name), [])
        before = bisect_left(levels, self.origin_us + from_s * 1e6 - 1, key=lambda each: each[0])
        if not before or levels[before - 1][1] != level:
            return from_s
        at_us = next((at_us for at_us, other in levels[before:] if other != level), math.inf)
        return (at_us - self.origin_us) / 1e6


class WatchedSimulator(Simulator):
    def __init__(self, site: Site) -> None:
        self.wires = Wires()
        self.units: list[_WatchedUnit] = []
        super().__init__(site)
        self.wires.origin_us = self.schedule.now_us

    def _make_unit(
        self, make_logic: MakeLogic, image: Image, on_outputs: OnOutputs, on_bytes: OnBytes
    ) -> VirtualUnit:
        unit = _WatchedUnit(self.schedule, make_logic, image, on_outputs, on_bytes)
        crossing = image["crossing"]["name"] if "channel" in image else None
        unit.wires, unit.place, unit.levels = self.wires, (crossing, image.get("channel")), {}
        self.units.append(unit)
        return unit


class _WatchedUnit(VirtualUnit):
    wires: Wires
    place: tuple[str | None, str | None]
    levels: dict[str, list[tuple[int, int]]]  # its own among the wires, by name

    def set_input(self, name: str, level: int) -> None:
        if name not in self.levels:
            self.levels[name] = self.wires.levels[Wire(*self.place, name)]
        self.levels[name].append((self._schedule.now_us, level))
        super().set_input(name, level)
