"""How a train moves: in stretches of constant acceleration, so that every time is exact."""

import math
from typing import NamedTuple

RATE_M_S2 = 0.5  # accelerating and braking
CAUTION_M_S = 20 / 3.6  # over a crossing that is not protected
_NEGLIGIBLE = 1e-6


class Stretch(NamedTuple):
    speed_m_s: float  # at its start
    acceleration_m_s2: float
    length_m: float  # infinite for a run with nothing ahead

    def time_to_s(self, distance_m: float) -> float:
        if distance_m <= 0:
            return 0
        return 2 * distance_m / (self.speed_m_s + self.speed_at(distance_m))

    def speed_at(self, distance_m: float) -> float:
        return math.sqrt(max(0, self.speed_m_s**2 + 2 * self.acceleration_m_s2 * distance_m))

    def distance_after_m(self, time_s: float) -> float:
        return min(self.length_m, (self.speed_m_s + self.acceleration_m_s2 * time_s / 2) * time_s)


def plan(speed_m_s: float, top_m_s: float, signal_m: float, stop_m: float) -> Stretch | None:
    """The next stretch, or None to stand. Distances are to where the train should halt.

    It brakes as late as it can. A signal that is too near is overrun, but a stop that the
    scenario orders is always made, by braking harder.
    """
    halt_m = min(signal_m, stop_m)
    braking_m = speed_m_s**2 / (2 * RATE_M_S2)
    if speed_m_s < 1e-3 and halt_m < 1e-3:
        return None
    if stop_m <= braking_m + _NEGLIGIBLE:
        stop_m = max(stop_m, _NEGLIGIBLE)
        return Stretch(speed_m_s, -(speed_m_s**2) / (2 * stop_m), stop_m)
    if halt_m <= braking_m + _NEGLIGIBLE:
        return Stretch(speed_m_s, -RATE_M_S2, braking_m)
    if speed_m_s < top_m_s - _NEGLIGIBLE:
        to_top_m = (top_m_s**2 - speed_m_s**2) / (2 * RATE_M_S2)
        return Stretch(speed_m_s, RATE_M_S2, min(to_top_m, (halt_m - braking_m) / 2))
    return Stretch(speed_m_s, 0, halt_m - braking_m)


def plan_with_caution(
    speed_m_s: float, top_m_s: float, signal_m: float, stop_m: float, road_m: float
) -> Stretch | None:
    """As `plan`, but braking evenly from now on, so as to reach that road at a crawl."""
    if speed_m_s <= CAUTION_M_S + _NEGLIGIBLE or road_m <= _NEGLIGIBLE:
        return plan(speed_m_s, min(top_m_s, CAUTION_M_S), signal_m, stop_m)
    rate_m_s2 = (speed_m_s**2 - CAUTION_M_S**2) / (2 * road_m)
    usual = plan(speed_m_s, speed_m_s, signal_m, stop_m)
    if usual and -usual.acceleration_m_s2 >= rate_m_s2:
        return usual
    if rate_m_s2 >= RATE_M_S2:
        return Stretch(speed_m_s, -rate_m_s2, road_m)
    # Until it must brake harder, for a halt.
    spare = RATE_M_S2 * min(signal_m, stop_m) - speed_m_s**2 / 2
    return Stretch(speed_m_s, -rate_m_s2, min(road_m, spare / (RATE_M_S2 - rate_m_s2)))
