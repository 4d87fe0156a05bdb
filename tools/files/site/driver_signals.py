"""Where a crossing's driver's signals stand: one on each approach."""

from typing import NamedTuple

from npr.tools.files.site.model import Crossing, Site
from npr.tools.files.site.rules import Approach, Direction


class DriverSignal(NamedTuple):
    name: str  # as in a rig file and a trace
    track: str | None  # None on a single line
    direction: Direction
    km: float
    section: str  # whose trains light it


def driver_signals_of(site: Site, crossing: Crossing) -> list[DriverSignal]:
    if crossing.driver_signal_m is None:
        return []
    signals = []
    for rule in crossing.rules:
        if isinstance(rule, Approach):
            track = site.line_of(site.section(rule.section))
            km = crossing.km - crossing.driver_signal_m / (
                1000 if rule.direction == "up" else -1000
            )
            name = f"driver_signal.{track or 1}.{rule.direction}"
            signals.append(DriverSignal(name, track, rule.direction, round(km, 6), rule.section))
    return signals
