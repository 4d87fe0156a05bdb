"""When a broken rule is not the controller's fault.

An excuse takes two things: a cause that can explain that very rule, and that the station was told.
One failed channel, link, input or output explains no danger: the other channel is there for that.
"""

import math
import re
from itertools import combinations
from operator import itemgetter
from typing import NamedTuple

from npr.tools.monitor.history import History, Span
from npr.tools.monitor.rules import Breach
from npr.tools.site.model import Crossing, Site

# A fault that strikes under a train cannot be told first. It must be told within this time.
TELLING_S = 3.0
# A cause goes on explaining for this long after its end: booms travel, and trains are slow.
_AFTERMATH_S = 120.0

_CLOSED = ("reopening",)
_LIGHTS = ("warning_time", "reds_under_train", "reds_with_booms", "pre_warning")
_TRAIN = ("warning_time", "reds_under_train", "booms_down", "release_delay", "reopening")
_BOOMS = ("booms_down", "pre_warning", "reopening")
_EVERYTHING = (*_LIGHTS, *_TRAIN, "white_with_red")

_OF_A_POINT = ("sensor_dead", "extra_axle", "missed_axle")
_LASTS_UNTIL_RESET = (*_OF_A_POINT, "input_stuck_on", "input_stuck_off")
# Lost power is taken from the trace itself, since a drained battery does the same.
_NO_CAUSE = ("door_open", "hut_overheated", "battery_low", "boom_broken", "power_lost")
# Faults of what both channels share, and the rules that each can break.
_COMMON = {
    "lamp_out": _LIGHTS,
    "boom_stuck": _BOOMS,
    "crank": _BOOMS,
    "mains_lost": _CLOSED,  # once the battery is drained
    "rectifier_failed": _CLOSED,
    "battery_exhausted": _CLOSED,
    **dict.fromkeys(_OF_A_POINT, _TRAIN),
}
# One channel may keep the road closed on a wrong input, or light a red until it withdraws.
_RESTRICTIVE = {
    "extra_axle": _CLOSED,
    "missed_axle": _CLOSED,
    "input_stuck_on": _CLOSED,
    "input_stuck_off": _CLOSED,
    "output_stuck_on": ("white_with_red",),
}


class Cause(NamedTuple):
    text: str
    span: Span
    explains: tuple[str, ...]
    hidden: bool = False  # nothing can show it until the train is at the road
    ordered: bool = False  # by the station, which shows it for as long as it is on


class Excuses:
    def __init__(self, site: Site, crossing: Crossing, history: History, jitter_s: float) -> None:
        self._history, self._points = history, site.points_of(crossing)
        self._telling_s = TELLING_S + jitter_s
        self._resets_s = history.accepted("reset")
        self._well = history.when("status", "ok")
        self._napaka = history.when("status", "napaka")
        # A road that is closed is protected. It is enough that the station can see why.
        shown = ~self._well
        for section in site.sections_of(crossing):
            shown |= ~history.when(f"section.{section.name}", "clear")
        self._told_of = {"reopening": shown, "white_with_red": ~self._well}
        self._causes = [*self._faults(), *self._trains(), *self._operators()]
        if jitter_s:
            self._causes += self._killed_from_outside()

    def find(self, breach: Breach) -> str | None:
        """The latest cause that explains it."""
        time_s, told = breach.time_s, self._told_of.get(breach.rule, self._napaka)
        told_soon = told.touches(time_s, time_s + self._telling_s)
        cut_short = time_s + self._telling_s > self._history.end_s
        for cause in sorted(self._causes, key=lambda cause: -cause.span.start_s):
            if breach.rule in cause.explains and cause.span.start_s <= time_s <= cause.span.end_s:
                sudden = cause.hidden or time_s - cause.span.start_s <= self._telling_s
                if cause.ordered or told.at(time_s) or (sudden and (told_soon or cut_short)):
                    return cause.text
        return None

    def _until_reset(self, start_s: float, over_s: float) -> Span:
        end_s = next((time_s for time_s in self._resets_s if time_s > over_s), math.inf)
        return Span(start_s, end_s + _AFTERMATH_S)

    def _faults(self) -> list[Cause]:
        causes: list[Cause] = []
        of_one_channel: list[tuple[str, Span]] = []
        for (fault, target), present in self._fault_spans():
            text = f"{fault} {target or ''}".strip()
            span = Span(present.start_s, present.end_s + _AFTERMATH_S)
            if fault in _LASTS_UNTIL_RESET:
                span = self._until_reset(*present)
            if fault in _COMMON and (fault not in _OF_A_POINT or target in self._points):
                causes.append(Cause(text, span, _COMMON[fault], hidden=fault.endswith("_axle")))
            elif fault not in _NO_CAUSE:
                of_one_channel.append((text, present))
                causes.append(Cause(text, span, _RESTRICTIVE.get(fault, ())))
        for span in self._history.when("powered", False):
            causes.append(Cause("no power", self._until_reset(*span), _EVERYTHING))
        return causes + self._pairs(of_one_channel)

    def _pairs(self, faults: list[tuple[str, Span]]) -> list[Cause]:
        causes = []
        in_order = sorted(faults, key=itemgetter(1))
        for (text, first), (other_text, second) in combinations(in_order, 2):
            # A repaired channel stays out, or wrong, until the track is clear and it has rejoined.
            recent = second.start_s <= first.end_s + _AFTERMATH_S
            overlap = recent or not self._well.touches(first.end_s, second.start_s)
            if overlap and not _of_same_channel(text, other_text):
                span = self._until_reset(*second)
                causes.append(Cause(f"{text} and {other_text}", span, _EVERYTHING))
        return causes

    def _killed_from_outside(self) -> list[Cause]:
        """In real time, channels can be lost with no fault injected."""
        neither = self._history.when("alive.A", False) & self._history.when("alive.B", False)
        return [
            Cause("both channels were lost", self._until_reset(start_s, start_s), _EVERYTHING)
            for start_s, _ in neither
        ]

    def _fault_spans(self) -> list[tuple[tuple[str, str | None], Span]]:
        since_s: dict[tuple[str, str | None], float] = {}
        spans = []
        for time_s, change in self._history.series("fault"):
            key = (change["fault"], change["target"])
            if change["on"]:
                since_s.setdefault(key, time_s)
            else:
                spans.append((key, Span(since_s.pop(key), time_s)))
        return spans + [(key, Span(start_s, math.inf)) for key, start_s in since_s.items()]

    def _trains(self) -> list[Cause]:
        """What a train does wrong explains its own passage, and a road left closed after it."""
        causes = []
        misdeeds: dict[int, str] = {}
        occupied = self._history.when("road_occupied")
        for time_s, event in self._history.series("train"):
            number, did, place = event["number"], event["did"], event["place"]
            # One that overran was invited by the signal, so it has a right to its warning.
            if did not in ("overran", "reached"):
                misdeeds[number] = f"train {number} {did} {place}"
                causes.append(Cause(misdeeds[number], self._until_reset(time_s, time_s), _CLOSED))
            elif did == "reached" and number in misdeeds and (span := occupied.at(time_s)):
                causes.append(Cause(misdeeds[number], span, _TRAIN, hidden=True))
        return causes

    def _operators(self) -> list[Cause]:
        near = self._history.when("train_near")
        causes = [
            Cause("a reset with a train near", self._until_reset(t, t), _TRAIN, hidden=True)
            for t in self._resets_s
            if near.at(t)
        ]
        for mode in ("traffic_rest", "exclusion", "emergency_open"):
            for start_s, end_s in self._history.when(mode):
                span = Span(start_s - self._telling_s, end_s + _AFTERMATH_S)
                causes.append(Cause(mode.replace("_", " "), span, _TRAIN, ordered=True))
        return causes


def _of_same_channel(*faults: str) -> bool:
    """Then the other channel still covers, unless a watchdog relay is what failed."""
    if any("alive" in fault for fault in faults):
        return False
    return any(
        all(re.search(rf" {name}(\.|$)|\.{name}$", fault) for fault in faults) for name in "AB"
    )
