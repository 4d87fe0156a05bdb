"""A channel's inputs, gathered into groups that are judged a bit at a time."""

from __future__ import annotations

from typing import TYPE_CHECKING

from npr.firmware.signals import (
    BELL_CURRENT,
    HUT_CONTACTS,
    boom_inputs,
    lamps,
    output_names,
)

if TYPE_CHECKING:
    from collections.abc import Sequence

    from npr.firmware.accounts.defects import Defects
    from npr.firmware.signals import Image


class Group:
    def __init__(self, size: int, doubt: str = "") -> None:
        self.doubt = doubt  # the part of the account of faults that has those believed stuck
        self.all = (1 << size) - 1
        self.wired = 0  # those that the board has read at all
        self.high = 0
        self.changed = 0  # since its judge last cleared this
        self.urgent = True  # a change calls for new decisions

    @property
    def low(self) -> int:
        return self.all & ~self.high


class Inputs:
    def __init__(self, crossing: Image, channel: str, defects: Defects) -> None:
        self._defects = defects
        self._places: dict[str, tuple[Group, int]] = {}
        self.own_relay = self.group([f"alive.{channel}"])
        self.partner_relay = self.group(["alive.B" if channel == "A" else "alive.A"])
        self.readback = self.group([f"readback.{output}" for output in output_names(crossing)])
        self.lamps = self.group([f"lamp.{lamp}" for lamp in lamps(crossing)], "lamp_proofs")
        self.up = self.group(boom_inputs(crossing, "up"), "up_switches")
        self.down = self.group(boom_inputs(crossing, "down"), "down_switches")
        self.intact = self.group(boom_inputs(crossing, "intact"))
        self.crank_out = self.group(boom_inputs(crossing, "crank_out"))
        self.hut = self.group(HUT_CONTACTS)
        self.bells = self.group([BELL_CURRENT])
        # These follow every flash. The outputs judge the read-backs, and a window the bells.
        self.readback.urgent = self.bells.urgent = False
        # What the board says of itself and measures. A rig may have no bus and no meter.
        self.board = {"bus_ok": 1, "expanders_ok": 1, "meter_ok": 1}

    def group(self, names: Sequence[str], doubt: str = "") -> Group:
        group = Group(len(names), doubt)
        for number, name in enumerate(names):
            self._places[name] = (group, 1 << number)
        return group

    def take(self, name: str, value: int) -> bool:
        """True if this calls for new decisions."""
        if name not in self._places:
            self.board[name] = value
            return True
        group, bit = self._places[name]
        group.wired |= bit
        if bool(value) == bool(group.high & bit):
            return False
        group.high ^= bit
        group.changed |= bit
        if self.suspects(group) & bit:
            setattr(self._defects, group.doubt, self.suspects(group) & ~bit)
            return True
        return group.urgent

    def suspects(self, group: Group) -> int:
        return getattr(self._defects, group.doubt, 0)

    def suspect(self, group: Group, inputs: int) -> None:
        setattr(self._defects, group.doubt, self.suspects(group) | inputs)

    @property
    def trusted(self) -> bool:
        """False while the levels on the expanders may be old."""
        return bool(self.board["bus_ok"] and self.board["expanders_ok"])
