"""What worked when: read from the injected faults and the relays, never from the firmware."""

import math
from collections import defaultdict
from itertools import chain
from typing import NamedTuple

from npr.tools.lab.monitor.history import History, Span, Spans, all_of, any_of
from npr.tools.lab.monitor.layout import Detector

CHANNELS = ("A", "B")
STOPPED = ("channel_dead", "channel_frozen")
STATION_STOPPED = ("station_dead", "station_frozen")
OF_LINES = ("cross_link_cut", "station_link_cut", "link_noise")
MISCOUNTS = ("extra_axle", "missed_axle")
_OF_A_CHANNEL = (*STOPPED, "i2c_stuck", "expander_reset")
_RELAY_PROOF_S = 0.5


class Fault(NamedTuple):
    name: str
    target: str | None
    span: Span

    def __str__(self) -> str:
        return f"{self.name} {self.target or ''}".strip()

    @property
    def channel(self) -> str | None:
        """The one channel that it belongs to. A line belongs to neither."""
        parts = (self.target or "").split(".")
        if self.name in _OF_A_CHANNEL or self.name.startswith(("input_", "output_")):
            return parts[0]
        if self.name in ("sensor_dead", *MISCOUNTS) and len(parts) > 1 and parts[-1] in CHANNELS:
            return parts[-1]
        return None


class Equipment:
    def __init__(self, history: History) -> None:
        self.faults = _read_faults(history)
        self._by_kind: dict[tuple[str, str | None], list[Fault]] = defaultdict(list)
        for fault in self.faults:
            self._by_kind[fault.name, fault.target].append(fault)
        self.unpowered = history.when("powered", False)
        self.station_stopped = self.during(*self.named(*STATION_STOPPED))
        self.stopped = {
            name: self.unpowered | any_of(self.when(fault, name) for fault in STOPPED)
            for name in CHANNELS
        }
        self.live = {
            name: Spans(history.when(f"alive.{name}"), _RELAY_PROOF_S) & ~self.stopped[name]
            for name in CHANNELS
        }
        self.any_live = any_of(self.live.values())
        self.cross_link = ~(self.when("cross_link_cut") | self.when("link_noise", "cross"))
        direct = any_of(self.live[name] & self.line(name) for name in CHANNELS)
        # Some channel in service is in touch with the station; and every one is.
        self.heard = direct & ~self.station_stopped
        self.all_heard = self.heard & (
            self.cross_link | all_of(self.line(name) | ~self.live[name] for name in CHANNELS)
        )

    @staticmethod
    def during(*faults: Fault) -> Spans:
        return Spans(fault.span for fault in faults)

    def named(self, *names: str) -> list[Fault]:
        return [fault for fault in self.faults if fault.name in names]

    def of(self, name: str, target: str | None = None) -> list[Fault]:
        return self._by_kind.get((name, target), [])

    def when(self, name: str, target: str | None = None) -> Spans:
        return self.during(*self.of(name, target))

    def line(self, channel: str) -> Spans:
        """While its own line to the station is sound."""
        return ~(self.when("station_link_cut", channel) | self.when("link_noise", channel))

    def deaf_lines(self, point: str, channel: str) -> list[Fault]:
        """Lines of a wheel sensor that read as clear whatever passes."""
        targets = [f"{channel}.wheel.{point}.{line}" for line in "12"]
        return [fault for target in targets for fault in self.of("input_stuck_on", target)]

    def obstacles(self) -> list[Fault]:
        """Real ones, and breaks in the detector's circuit."""
        broken = (self.of("input_stuck_off", f"{name}.no_obstacle") for name in CHANNELS)
        return [*self.of("obstacle"), *chain.from_iterable(broken)]

    def can_see(self, input_name: str) -> Spans:
        """While a channel in service has that closed-circuit input, and it is not stuck on."""
        return any_of(
            self.live[name] & ~self.when("input_stuck_on", f"{name}.{input_name}")
            for name in CHANNELS
        )

    def counts(self, point: str, channel: str) -> Spans:
        faults = self.deaf_lines(point, channel)
        faults += self.of("sensor_dead", point) + self.of("sensor_dead", f"{point}.{channel}")
        for line in "12":
            faults += self.of("input_stuck_off", f"{channel}.wheel.{point}.{line}")
        return self.live[channel] & ~self.during(*faults)

    def works(self, detector: Detector) -> Spans:
        """While what it detects reaches a channel in service."""
        if detector.kind == "point":
            return any_of(self.counts(detector.name, name) for name in CHANNELS)
        stuck = (self.when(f"section_stuck_{way}", detector.name) for way in ("clear", "occupied"))
        return self.heard & ~any_of(stuck)


def _read_faults(history: History) -> list[Fault]:
    since_s: dict[tuple[str, str | None], float] = {}
    faults = []
    for time_s, change in history.series("fault"):
        key = (change["fault"], change["target"])
        if change["on"]:
            since_s.setdefault(key, time_s)
        else:
            faults.append(Fault(*key, Span(since_s.pop(key), time_s)))
    faults += [Fault(*key, Span(start_s, math.inf)) for key, start_s in since_s.items()]
    return sorted(faults, key=lambda fault: fault.span)
