"""Collects what happens during a run, and writes it as JSON Lines."""

import json
from collections.abc import Callable, Iterable
from typing import Any

from npr.firmware.station.journal import Entry
from npr.tools.lab.trace import Change

FORMAT = 1


class Trace:
    def __init__(self, clock_us: Callable[[], int]) -> None:
        self.state: dict[tuple[str | None, str], bool | str] = {}
        self.listeners: list[Callable[[Change], None]] = []
        self.origin_us: int | None = None  # the scenario's start; nothing is told before it
        self._clock_us = clock_us

    def start(self) -> None:
        self.origin_us = self._clock_us()
        for (crossing, name), value in self.state.items():
            self.add(crossing, name, value)

    @property
    def now_s(self) -> float:
        return 0 if self.origin_us is None else round((self._clock_us() - self.origin_us) / 1e6, 3)

    def show(self, crossing: str | None, name: str, value: bool | str) -> None:
        """A state, which is told only when it changes."""
        if self.state.get((crossing, name)) != value:
            self.state[crossing, name] = value
            self.add(crossing, name, value)

    def add(self, crossing: str | None, name: str, value: bool | str | dict[str, Any]) -> None:
        if self.origin_us is not None:
            change = Change(self.now_s, crossing, name, value)
            for listener in self.listeners:
                listener(change)

    def take(self, entries: Iterable[Entry]) -> None:
        """What the station shows."""
        for kind, crossing, name, value, detail in entries:
            detail = detail or {}
            if kind == "state" and isinstance(value, bool | str):
                self.show(crossing, name, value)
            elif kind == "fault":
                told = {key: detail[key] for key in ("place", "severity", "cause")}
                self.add(crossing, "alarm", {"code": name, "on": value == "found", **told})
            elif kind == "command":
                verdict = {"do": name, "result": value}
                verdict |= {key: detail[key] for key in ("route", "on") if key in detail}
                if "refusal" in detail:
                    verdict["reason"] = detail["refusal"]
                self.add(crossing, "command", verdict)


def header_line(site_name: str) -> str:
    return json.dumps({"format": FORMAT, "site": site_name}) + "\n"


def change_fields(change: Change) -> dict[str, Any]:
    return {key: value for key, value in change._asdict().items() if value is not None}


def change_line(change: Change) -> str:
    return json.dumps(change_fields(change)) + "\n"
