"""The ways in which a train may properly come to a site's crossings, read from its rules."""

from typing import NamedTuple

from npr.tools.files.scenario.model import Stop, Train
from npr.tools.files.site.model import Signal, Site
from npr.tools.files.site.rules import Approach, Direction
from npr.tools.lab.crossing.motion import RATE_M_S2

_RUN_UP_KM = 0.04


class Move(NamedTuple):
    direction: Direction
    first_km: float  # where a train is first detected
    signal: Signal | None
    tracks: tuple[str, ...]  # its signal's, or those that it may arrive on
    on_own_line: bool = False  # its one track is a running line beside others

    @property
    def sign(self) -> int:
        return 1 if self.direction == "up" else -1

    def __str__(self) -> str:
        if self.on_own_line:
            return f"{self.direction} on track {self.tracks[0]}"
        return f"{self.direction} on {self.signal.name}" if self.signal else self.direction

    def start_km(self, speed_kmh: float) -> float:
        """Before all detection, and far enough from the signal to stop at it."""
        kms = [self.first_km]
        if self.signal:
            braking_km = (speed_kmh / 3.6) ** 2 / (2 * RATE_M_S2) / 1000
            kms.append(self.signal.km - self.sign * braking_km)
        farthest_km = min(kms, key=lambda km: km * self.sign)
        return max(0, round(farthest_km - self.sign * _RUN_UP_KM, 4))

    def train(
        self,
        at_s: float,
        speed_kmh: float,
        length_m: float = 100,
        axles: int = 16,
        stops: tuple[Stop, ...] = (),
        track: str | None = None,
    ) -> Train:
        return Train(
            at_s=at_s, front_km=self.start_km(speed_kmh), direction=self.direction,
            speed_kmh=speed_kmh, length_m=length_m, axles=axles, stops=stops,
            track=track or next(iter(self.tracks), None),
        )  # fmt: skip


def find_moves(site: Site) -> list[Move]:
    """One for each signal, and one for each direction and line that has detection but no signal."""
    directions: tuple[Direction, ...] = ("up", "down")
    moves = []
    for direction in directions:
        signals = [signal for signal in site.signals if signal.direction == direction]
        approached = any(
            isinstance(rule, Approach) and rule.direction == direction
            for crossing in site.crossings
            for rule in crossing.rules
        )
        kms = [point.km for point in site.points]
        kms += [km for each in site.sections if not each.tracks for km in site.span_km(each)]
        first_km = min(kms) if direction == "up" else max(kms)
        moves += [
            Move(direction, first_km, each, (each.track,) if each.track else site.tracks)
            for each in signals
        ]
        if approached and site.running_lines:
            # The first up and the first down pass every counting point of a double line.
            lines = site.running_lines[:: 1 if direction == "up" else -1]
            moves += [Move(direction, first_km, None, (line,), on_own_line=True) for line in lines]
        elif approached and not signals:
            moves.append(Move(direction, first_km, None, site.tracks))
    return moves
