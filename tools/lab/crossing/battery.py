"""The crossing's battery, with a voltage that falls in a straight line as it discharges."""

from collections.abc import Callable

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
        return supply.exhausted_v + (supply.full_v - supply.exhausted_v) * self._charge

    def draw(self, load_a: float, *, charging: bool) -> None:
        hours = (self._schedule.now_us - self._since_us) / 3.6e9
        amperes = _CHARGING_A if self.charging else -self.load_a
        charge = self._charge + amperes * hours / self._supply.battery_ah
        self._charge = min(1.0, max(_DEAD_CHARGE, charge))
        self._since_us, self.load_a, self.charging = self._schedule.now_us, load_a, charging
        if not (charging or self.dead or self._timer.running):
            self._timer.start(_STEP_US, self._changed)
