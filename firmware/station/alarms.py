"""The faults on show. Each stays until its cause is gone and an operator has acknowledged that."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from npr.firmware.station.remedies import ADVICE, STATUSES, severity


class Fault(NamedTuple):
    code: str
    place: str
    remedy: str | None = None  # where the circumstances give a better one than the usual


@dataclass
class Alarm:
    code: str
    place: str
    severity: str
    cause: str
    remedy: str
    since_ms: int
    present: bool = True
    acknowledged: bool = False


class Alarms:
    def __init__(self) -> None:
        self.shown: dict[tuple[str, str], Alarm] = {}

    @property
    def status(self) -> str:
        severities = (alarm.severity for alarm in self.shown.values())
        return max(severities, key=STATUSES.index, default="ok")

    def update(self, now_ms: int, faults: Iterable[Fault]) -> list[Alarm]:
        """Take the faults that are present now. Returns the alarms whose cause came or went."""
        present = {(fault.code, fault.place): fault for fault in faults}
        changed = []
        for key, alarm in self.shown.items():
            if alarm.present and key not in present:
                alarm.present = False
                changed.append(alarm)
        for key, (code, place, remedy) in present.items():
            advice = ADVICE[code]
            if key not in self.shown or not self.shown[key].present:
                self.shown[key] = Alarm(code, place, severity(code), advice.cause, "", now_ms)
                changed.append(self.shown[key])
            self.shown[key].remedy = remedy or advice.remedy
        return changed

    def acknowledge(self) -> None:
        self.shown = {key: alarm for key, alarm in self.shown.items() if alarm.present}
        for alarm in self.shown.values():
            alarm.acknowledged = True
