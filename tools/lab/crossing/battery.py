"""The crossing's battery, whose voltage falls in a straight line, or for NiCd hardly at all."""

from collections.abc import Callable
from itertools import pairwise

from npr.tools.files.site.model import Supply
from npr.tools.lab.crossing.schedule import Schedule, Timer

ON_CHARGE_V = 28.2
# Grosuplje's loads at 24 V stand in for every site's.
STANDING_A, WARNING_A, RAISING_A = 3.5, 11.9, 21.0
_CHARGING_A = 10.0
_DEAD_CHARGE = -0.1  # a little is left below "exhausted"
_STEP_US = 10_000_000


class Battery:
    def __init__(self, schedule: Schedule, supply: Supply, changed: Callable[[], None]) -> None:
        self.charging = True
        self.load_a = STANDING_A
        self._schedule, self._supply, self._changed = schedule, supply, changed
        self._charge = 1.0
        self._since_us = 0
        self._timer = Timer(schedule)

    @property
    def dead(self) -> bool:
        return not self.charging and self._charge <= _DEAD_CHARGE

    @property
    def volts(self) -> float:
        supply = self._supply
        if self.charging:
            return ON_CHARGE_V
        if supply.chemistry == "nicd":
            return _nicd_volts(supply, self._charge)
        return supply.exhausted_v + (supply.full_v - supply.exhausted_v) * self._charge

    @property
    def amperes(self) -> float:
        """Positive on discharge."""
        if not self.charging:
            return self.load_a
        return -_CHARGING_A if self._charge < 1 else 0

    def draw(self, load_a: float, *, charging: bool) -> None:
        hours = (self._schedule.now_us - self._since_us) / 3.6e9
        charge = self._charge - self.amperes * hours / self._supply.battery_ah
        self._charge = min(1.0, max(_DEAD_CHARGE, charge))
        self._since_us, self.load_a, self.charging = self._schedule.now_us, load_a, charging
        if self.amperes and not (self.dead or self._timer.running):
            self._timer.start(_STEP_US, self._changed)


def _nicd_volts(supply: Supply, charge: float) -> float:
    """The usual shape, and no maker's curve: a quick drop, a long plateau, and a knee."""
    low_v, span_v = supply.low_v, supply.full_v - supply.low_v
    curve = [
        (1.0, supply.full_v), (0.9, low_v + 0.65 * span_v), (0.2, low_v + 0.45 * span_v),
        (0.05, low_v), (0.0, supply.exhausted_v), (_DEAD_CHARGE, 0.85 * supply.exhausted_v),
    ]  # fmt: skip
    (upper, upper_v), (lower, lower_v) = next(
        pair for pair in pairwise(curve) if charge >= pair[1][0]
    )
    return lower_v + (upper_v - lower_v) * (charge - lower) / (upper - lower)
