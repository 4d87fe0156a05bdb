"""Writes one train's doings to the trace: in full as `movement`, and the notable as `train`."""

from npr.tools.files.scenario.model import Train
from npr.tools.lab.trace.trace import Trace


class TrainLog:
    def __init__(self, trace: Trace, number: int, train: Train, track: str | None) -> None:
        self.number = number
        self._trace, self._track = trace, track
        front_km, sign = train.legs()[0]
        self._set_off("appeared", front_km, front_km - sign * train.length_m / 1000)

    def appeared_in(self, section: str) -> None:
        self._note("appeared in", section)
        self._move("appeared in", "count", section)

    def moved(self, kind: str, place: str, *, inside: bool) -> None:
        self._move("entered" if inside else "left", kind, place)
        if inside and kind == "road":
            self._note("reached", place)

    def passed_signal(self, name: str, how: str) -> None:
        self._move(how, "signal", name)
        if how != "passed":
            self._note(how, name)

    def slowed_by(self, driver_signal: str) -> None:
        self._note("braked at", driver_signal)

    def reversed(self, old_front_km: float, old_tail_km: float) -> None:
        self._note("reversed at", f"km {old_front_km:.3f}")
        self._set_off("reversed", old_tail_km, old_front_km)

    def _set_off(self, did: str, front_km: float, tail_km: float) -> None:
        self._move(
            did, "line", self._track, direction="up" if front_km > tail_km else "down",
            front_km=round(front_km, 6), tail_km=round(tail_km, 6),
        )  # fmt: skip

    def _move(self, did: str, kind: str, place: str | None, **more: object) -> None:
        move = {"number": self.number, "did": did, "kind": kind, "place": place, **more}
        self._trace.add(None, "movement", move)

    def _note(self, did: str, place: str) -> None:
        self._trace.add(None, "train", {"number": self.number, "did": did, "place": place})
