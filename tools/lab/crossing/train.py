"""A train on the line. It tells each zone when its body, or one of its axles, enters and leaves."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, NamedTuple

from npr.tools.files.scenario.model import OVERHANG_M, Train
from npr.tools.files.site.model import Signal
from npr.tools.lab.crossing.driver import Driver
from npr.tools.lab.crossing.motion import RATE_M_S2, Stretch, plan, plan_with_caution
from npr.tools.lab.crossing.schedule import Schedule, Timer, to_us
from npr.tools.lab.crossing.train_log import TrainLog

HALT_BEFORE_SIGNAL_M = 10
_NEGLIGIBLE_M = 1e-6


@dataclass(frozen=True, eq=False)
class Zone:
    low_m: float
    high_m: float
    senses: Literal["body", "axles", "each axle"]  # "axles" is from the first to the last
    tell: Callable[[bool, int], None]  # inside or not, and the axle's number from the front
    place: tuple[str, str] | None = None  # its kind and name, if the trace tells of each train


class Mark(NamedTuple):
    distance_m: float  # that the train runs from the start of its leg to here
    inside: bool
    zone: Zone
    part: int  # the axle, counted from the end that led at first


class RunningTrain:
    def __init__(
        self,
        schedule: Schedule,
        train: Train,
        zones: list[Zone],
        signals: list[Signal],
        proceeds: Callable[[str], bool],
        driver: Driver,
        log: TrainLog,
    ) -> None:
        self.path: list[tuple[float, float, float]] = []  # schedule time in s, front km, tail km
        self.number, self.gone = log.number, False
        self._schedule, self.spec, self._zones, self._all_signals = (
            schedule,
            train,
            zones,
            signals,
        )
        self._proceeds, self._driver, self._log = proceeds, driver, log
        self.timer = Timer(schedule)
        self._stops = list(train.stops)
        self._inside: set[tuple[Zone, int]] = set()
        self._invited: set[str] = set()
        self._turned = self._dwelling = False
        self._speed_m_s = 0 if train.standing else train.speed_kmh / 3.6
        self._stretch: Stretch | None = None
        self._stretch_from = (0, 0.0)  # time in µs, and distance
        front_km, sign = train.legs()[0]
        self._begin_leg(front_km * 1000, sign)
        self._replan()

    def position_km(self) -> tuple[float, float]:
        """Its front and its tail."""
        front_m = self._origin_m + self._sign * self._distance_now_m()
        return front_m / 1000, (front_m - self._sign * self.spec.length_m) / 1000

    @property
    def waits_at_signal(self) -> bool:
        return self._stretch is None and not self._dwelling

    @property
    def next_signal(self) -> str | None:
        return self._signals[-1][1] if self._signals else None

    @property
    def progress(self) -> tuple[object, ...]:
        """How far it has come with all that it has to do, in no unit of time or distance."""
        acceleration = self._stretch.acceleration_m_s2 if self._stretch else None
        left = (len(self._marks), len(self._signals), len(self._stops), self._driver.progress)
        return (*left, sorted(self._invited), acceleration and acceleration > 0, acceleration == 0)

    def signals_changed(self) -> None:
        if not (self.gone or self._dwelling) and self._signals:
            self._move_to(self._distance_now_m())
            self._replan()

    def note_position(self) -> None:
        self.path.append((self._schedule.now_us / 1e6, *self.position_km()))

    def _begin_leg(self, front_m: float, sign: int) -> None:
        self._origin_m, self._sign, self._distance_m = front_m, sign, 0.0
        self._driver.set_off(front_m, sign)
        ahead = [
            ((signal.km * 1000 - front_m) * sign, signal.name)
            for signal in self._all_signals
            if (signal.direction == "up") == (sign > 0)
        ]
        self._signals = sorted((each for each in ahead if each[0] >= -_NEGLIGIBLE_M), reverse=True)
        self._marks = sorted(self._find_marks(), key=lambda mark: mark.distance_m)[::-1]

    def _find_marks(self) -> list[Mark]:
        train = self.spec
        spacing_m = (train.length_m - 2 * OVERHANG_M) / (train.axles - 1)
        axles_m = [OVERHANG_M + self._from_front(n) * spacing_m for n in range(train.axles)]
        # How far behind the front each part begins and ends.
        parts: dict[str, list[tuple[float, float]]] = {
            "body": [(0.0, train.length_m)],
            "axles": [(OVERHANG_M, train.length_m - OVERHANG_M)],
            "each axle": list(zip(axles_m, axles_m, strict=True)),
        }
        marks = []
        for zone in self._zones:
            near_m, far_m = sorted(
                (m - self._origin_m) * self._sign for m in (zone.low_m, zone.high_m)
            )
            for part, (leading_m, trailing_m) in enumerate(parts[zone.senses]):
                inside = (zone, part) in self._inside
                if inside or far_m + trailing_m > _NEGLIGIBLE_M:
                    if not inside:
                        marks.append(Mark(near_m + leading_m, True, zone, part))
                    marks.append(Mark(far_m + trailing_m, False, zone, part))
        return marks

    def _from_front(self, axle: int) -> int:
        return self.spec.axles - 1 - axle if self._turned else axle

    def _distance_now_m(self) -> float:
        if self._stretch is None:
            return self._distance_m
        since_us, from_m = self._stretch_from
        run_m = self._stretch.distance_after_m((self._schedule.now_us - since_us) / 1e6)
        return max(self._distance_m, from_m + run_m)

    def _move_to(self, distance_m: float) -> None:
        self._distance_m = distance_m
        if self._stretch:
            self._speed_m_s = self._stretch.speed_at(distance_m - self._stretch_from[1])
        # A train that stands exactly on a border has not crossed it yet.
        reach_m = distance_m + (_NEGLIGIBLE_M if self._speed_m_s > 1e-3 else -_NEGLIGIBLE_M)
        while self._marks and self._marks[-1].distance_m <= reach_m:
            _, inside, zone, part = self._marks.pop()
            (self._inside.add if inside else self._inside.remove)((zone, part))
            zone.tell(inside, self._from_front(part))
            if zone.place:
                self._log.moved(*zone.place, inside=inside)
        self._driver.reach(reach_m)
        while self._signals and self._signals[-1][0] <= reach_m:
            _, name = self._signals.pop()
            at_stop = "overran" if name in self._invited else "ignored"
            self._log.passed_signal(name, "passed" if self._proceeds(name) else at_stop)
            self._invited.discard(name)

    def _replan(self) -> None:
        self._stretch = None
        self._move_to(self._distance_m)
        # A signal that is put back still invites a train that has no room to stop for it.
        halts_m = self._distance_m + self._speed_m_s**2 / (2 * RATE_M_S2)
        self._invited = {
            name
            for m, name in self._signals
            if self._proceeds(name) or (name in self._invited and m <= halts_m + _NEGLIGIBLE_M)
        }
        at_stop_m = [m for m, name in self._signals if not self._proceeds(name)]
        signal_m = min(at_stop_m) if at_stop_m and self.spec.obeys_signals else math.inf
        stop_m = math.inf
        if self._stops:
            stop_m = (self._stops[0].front_km * 1000 - self._origin_m) * self._sign
        self.note_position()
        speeds_m_s = self._speed_m_s, self.spec.speed_kmh / 3.6
        ahead_m = signal_m - HALT_BEFORE_SIGNAL_M - self._distance_m, stop_m - self._distance_m
        if (road_m := self._driver.unprotected_m) is None:
            self._stretch = plan(*speeds_m_s, *ahead_m)
        else:
            self._stretch = plan_with_caution(*speeds_m_s, *ahead_m, road_m - self._distance_m)
        self._stretch_from = (self._schedule.now_us, self._distance_m)
        self.timer.cancel()
        if self._stretch:
            self._book_next(self._stretch)
            return
        self._speed_m_s = 0
        if stop_m - self._distance_m < 1e-3:
            self._dwelling = True
            self.timer.start(to_us(self._stops[0].for_s), self._leave_stop)

    def _book_next(self, stretch: Stretch) -> None:
        since_us, from_m = self._stretch_from
        signal_m = self._signals[-1][0] if self._signals else math.inf
        turning_m = min(from_m + stretch.length_m, signal_m, self._driver.next_m)
        next_m = min(turning_m, self._marks[-1].distance_m if self._marks else math.inf)
        if not (self._marks or self._stops):
            self.gone = True
            self.note_position()
            return
        # It must be under way before it can cross anything.
        next_m = max(next_m, min(from_m + 1e-4, from_m + stretch.length_m))

        def arrive() -> None:
            self._move_to(next_m)
            if next_m >= turning_m - _NEGLIGIBLE_M:
                self._replan()
            else:
                self._book_next(stretch)

        due_us = since_us + to_us(stretch.time_to_s(next_m - from_m))
        self.timer.start(due_us - self._schedule.now_us, arrive)

    def _leave_stop(self) -> None:
        self._dwelling = False
        if self._stops.pop(0).reverse:
            self.note_position()
            self._log.reversed(*self.position_km())
            self._turned = not self._turned
            self._begin_leg(self.position_km()[1] * 1000, -self._sign)
        self._replan()
