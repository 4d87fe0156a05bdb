"""What a train's driver makes of the signals that tell whether a crossing is protected."""

import math
from collections.abc import Callable
from typing import NamedTuple

from npr.tools.lab.crossing.train_log import TrainLog


class Lookout(NamedTuple):
    """A driver's signal. Positions are along the line."""

    name: str
    sign: int  # of the trains that it faces
    at_m: float
    road_m: float
    shows: Callable[[], object]


class Driver:
    """Distances are from the start of the train's leg."""

    def __init__(self, lookouts: list[Lookout], log: TrainLog) -> None:
        self._lookouts, self._log = lookouts, log
        self._ahead: list[tuple[float, float, Lookout]] = []  # to it and to its road; nearest last
        self._unprotected_m: list[float] = []

    @property
    def unprotected_m(self) -> float | None:
        """The next road to be crossed at a crawl."""
        return min(self._unprotected_m, default=None)

    @property
    def next_m(self) -> float:
        """Where the driver next has to decide."""
        return min([*self._unprotected_m, self._ahead[-1][0] if self._ahead else math.inf])

    @property
    def progress(self) -> tuple[int, int]:
        return len(self._ahead), len(self._unprotected_m)

    def set_off(self, front_m: float, sign: int) -> None:
        facing = [each for each in self._lookouts if each.sign == sign]
        ahead = [((s.at_m - front_m) * sign, (s.road_m - front_m) * sign, s) for s in facing]
        self._ahead = sorted((each for each in ahead if each[0] >= 0), key=lambda each: -each[0])
        self._unprotected_m = []

    def reach(self, distance_m: float) -> None:
        while self._ahead and self._ahead[-1][0] <= distance_m:
            _, road_m, lookout = self._ahead.pop()
            if lookout.shows() != "protected":
                self._unprotected_m.append(road_m)
                self._log.slowed_by(lookout.name)
        if self._unprotected_m:
            self._unprotected_m = [each for each in self._unprotected_m if each > distance_m]
