"""From steady intentions to pin levels: the flashers, the heartbeat, and the read-back check."""

from __future__ import annotations

from typing import TYPE_CHECKING

from npr.firmware.signals import BELL, RED_LEFT, RED_RIGHT, WHITE

if TYPE_CHECKING:
    from npr.firmware.accounts.defects import Defects
    from npr.firmware.channel.inputs import Group

REDS = RED_LEFT | RED_RIGHT
RED_FLASH_MS = 500  # each red is lit 60 times a minute
WHITE_FLASH_MS = 750  # 40 times a minute
CYCLE_MS = 3000  # a whole number of both

IN_STEP_MS = 100
_CLOSE_ENOUGH_MS = 10
# The channel that lags jumps forward. The two judge "lags" differently, or at half a cycle
# apart they would swap places for ever.
_LONGEST_JUMP_MS = {"A": 1000, "B": 2100}

# Edges of the heartbeat in the watchdog's time. The most are for a board whose steps are slow
# enough to delay one. Closer still, the watchdog might take two for a spike.
USUAL_BEATS, MOST_BEATS = 3, 6

_READBACK_MS = 300  # shorter than a flash, longer than a trip over an expander


class Flasher:
    def __init__(self, channel: str) -> None:
        self.origin_ms = 0  # when a cycle began, modulo the cycle
        self._longest_jump_ms = _LONGEST_JUMP_MS[channel]

    def restart(self, now_ms: int) -> None:
        self.origin_ms = now_ms % CYCLE_MS

    def lag_ms(self, now_ms: int, partner_position_ms: int) -> int:
        return (partner_position_ms - now_ms + self.origin_ms) % CYCLE_MS

    def catch_up(self, lag_ms: int, *, always: bool) -> bool:
        """True if it jumped."""
        longest_ms = CYCLE_MS - IN_STEP_MS if always else self._longest_jump_ms
        if not _CLOSE_ENOUGH_MS < lag_ms <= longest_ms:
            return False
        self.origin_ms = (self.origin_ms - lag_ms) % CYCLE_MS
        return True

    def shape(self, now_ms: int, wanted: int) -> tuple[int, int]:
        """The levels for now, and how long they last."""
        position_ms = (now_ms - self.origin_ms) % CYCLE_MS
        lasts_ms = CYCLE_MS
        if wanted & (REDS | BELL):
            wanted &= ~(RED_LEFT | BELL) if position_ms // RED_FLASH_MS % 2 else ~RED_RIGHT
            lasts_ms = RED_FLASH_MS - position_ms % RED_FLASH_MS
        elif wanted & WHITE:
            if position_ms // WHITE_FLASH_MS % 2:
                wanted &= ~WHITE
            lasts_ms = WHITE_FLASH_MS - position_ms % WHITE_FLASH_MS
        return wanted, lasts_ms


class Heartbeat:
    def __init__(self, watchdog_ms: int, now_ms: int, beats: int = USUAL_BEATS) -> None:
        self.beating = False
        self.due_ms = now_ms
        self._watchdog_ms, self._beats = watchdog_ms, beats
        self._level = False
        self._last_ms = self._previous_ms = now_ms  # the last two beats, at the earliest

    def missed(self, now_ms: int) -> bool:
        """The loop was away for so long that the relay has dropped."""
        return now_ms - self._last_ms >= self._watchdog_ms

    def tick(self, now_ms: int, changes: dict[str, bool]) -> None:
        self._previous_ms, self._last_ms = self._last_ms, now_ms
        self.due_ms = now_ms + self._watchdog_ms // self._beats
        if self.beating:
            changes["heartbeat"] = self._level = not self._level

    def written(self, earliest_ms: int, latest_ms: int) -> None:
        """The beat reached its pin between these times. One that may be late counts as none."""
        if latest_ms - self._previous_ms < self._watchdog_ms:
            self._last_ms = earliest_ms
            self.due_ms = max(self.due_ms, earliest_ms + self._watchdog_ms // MOST_BEATS)
        else:
            self._last_ms, self.due_ms = self._previous_ms, latest_ms


class Relays:
    """The switched outputs. One that reads back wrong is stuck until it reads the other way."""

    def __init__(
        self, bits: dict[str, int], readback: Group, defects: Defects, hold_readback_ms: int
    ) -> None:
        """`bits` has each output that is fitted."""
        self.wanted = 0
        self.holds = sum([bit for name, bit in bits.items() if name.startswith("hold")])
        self.due_ms = 0
        self._defects = defects
        self._bits = bits
        self._fitted = sum(bits.values())
        self._readback = readback
        self._hold_readback_ms = hold_readback_ms
        self._levels = 0
        self._stuck_at_ms: dict[int, int] = {}  # by bit, for those that read back wrong

    def drive(self, now_ms: int, flasher: Flasher, changes: dict[str, bool]) -> None:
        levels, lasts_ms = flasher.shape(now_ms, self.wanted)
        levels &= self._fitted
        switched, self._levels = levels ^ self._levels, levels
        stuck = self._defects.stuck_on | self._defects.stuck_off
        wrong = (levels ^ self._readback.high) & self._fitted & ~stuck
        self.due_ms = now_ms + lasts_ms
        if not (switched or wrong or self._stuck_at_ms):
            return
        earlier, self._stuck_at_ms = self._stuck_at_ms, {}
        for name, bit in self._bits.items():
            if switched & bit:
                changes[name] = bool(levels & bit)
                earlier.pop(bit, None)
            if wrong & bit:
                self._stuck_at_ms[bit] = earlier.get(bit, now_ms + self._allowed_ms(bit))
                self.due_ms = min(self.due_ms, self._stuck_at_ms[bit])

    def written(self, changes: dict[str, bool], now_ms: int) -> None:
        """An output's time to read back starts when it has reached its pin."""
        for name in changes:
            bit = self._bits.get(name, 0)
            if bit in self._stuck_at_ms:
                self._stuck_at_ms[bit] = now_ms + self._allowed_ms(bit)

    def _allowed_ms(self, bit: int) -> int:
        return self._hold_readback_ms if bit & self.holds else _READBACK_MS

    def check(self, now_ms: int, *, bus_trusted: bool) -> bool:
        """True if the verdict on an output changed. Only a hold is never on an expander."""
        if not bus_trusted:
            waiting = self._stuck_at_ms.items()
            self._stuck_at_ms = {bit: ms for bit, ms in waiting if bit & self.holds}
        defects, read = self._defects, self._readback.high
        before = (defects.stuck_on, defects.stuck_off)
        defects.stuck_on &= read
        defects.stuck_off &= ~read
        for bit, stuck_at_ms in self._stuck_at_ms.items():
            if now_ms >= stuck_at_ms:
                defects.stuck_on |= bit & read & ~self._levels
                defects.stuck_off |= bit & ~read & self._levels
        return (defects.stuck_on, defects.stuck_off) != before
