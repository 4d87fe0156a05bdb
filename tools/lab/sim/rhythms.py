"""Turns flashes and bell strokes into the moments when each thing starts and stops."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from npr.firmware.channel.outputs import RED_FLASH_MS, WHITE_FLASH_MS
from npr.tools.lab.trace import Change

# A light or bell is off once it has stayed so for longer than any gap in its rhythm.
LONGEST_GAP_S = 0.9
NAMES = {"red": "reds", "bell": "bells", "white": "white light"}

_BEAT_S = {"red": RED_FLASH_MS / 1000, "bell": RED_FLASH_MS / 1000, "white": WHITE_FLASH_MS / 1000}
_JITTER_S = 0.03  # of a flash's length, on the bench

Line = tuple[float, str | None, str]  # time, crossing, text


@dataclass
class _Rhythm:
    started_s: float
    lit_s: float  # when the latest flash began
    has_gaps: bool  # the reds have none, unless all the lamps of one side are out
    dark_s: float = 0
    lit: set[str] = field(default_factory=set)


class Rhythms:
    def __init__(self) -> None:
        self._running: dict[tuple[str | None, str], _Rhythm] = {}

    def follow(self, change: Change, kind: str) -> Iterator[Line]:
        time_s, crossing, name, on = change
        rhythm = self._running.get((crossing, kind))
        if on:
            if rhythm is None:
                rhythm = self._running[crossing, kind] = _Rhythm(time_s, time_s, kind != "red")
                yield time_s, crossing, f"{NAMES[kind]} on"
            elif not rhythm.lit:
                rhythm.lit_s = time_s
                rhythm.has_gaps = kind != "red" or time_s - rhythm.dark_s > _BEAT_S[kind] / 2
            rhythm.lit.add(name)
        elif rhythm and name in rhythm.lit:
            rhythm.lit.remove(name)
            rhythm.dark_s = time_s

    def ended(self, now_s: float) -> list[Line]:
        over = {
            key: self._off_s(*key)
            for key, rhythm in self._running.items()
            if not rhythm.lit and rhythm.dark_s < now_s - LONGEST_GAP_S
        }
        for key in over:
            del self._running[key]
        return [(off_s, place, f"{NAMES[kind]} off") for (place, kind), off_s in over.items()]

    def _off_s(self, crossing: str | None, kind: str) -> float:
        """Switched off in a gap, a thing shows it only when its next beat fails to come."""
        rhythm, beat_s = self._running[crossing, kind], _BEAT_S[kind]
        whole = abs(rhythm.dark_s - rhythm.lit_s - beat_s) <= _JITTER_S
        # The white light joins a rhythm that is under way, so its first flash may be short.
        joined = kind == "white" and rhythm.lit_s == rhythm.started_s
        if not (rhythm.has_gaps and (whole or joined)):
            return rhythm.dark_s
        off_s = rhythm.dark_s + beat_s
        # The white light ends no later than the reds start, and the bells no later than they end.
        if reds := self._running.get((crossing, "red")):
            if kind == "white":
                off_s = min(off_s, reds.started_s)
            elif kind == "bell" and not (reds.lit or reds.has_gaps):
                off_s = min(off_s, reds.dark_s)
        return max(off_s, rhythm.dark_s)
