"""Where things go on the plan. Positions keep their order, as real gaps run from 1 m to many km."""

import math
from itertools import accumulate, pairwise
from typing import NamedTuple

from npr.tools.files.site.driver_signals import driver_signals_of
from npr.tools.files.site.model import Site
from npr.tools.lab.trace.canvas import WIDTH

TRACK_PITCH = 58
END = 80  # the room beyond the outermost positions
_FAN_SHARE = 1.8  # a gap that holds the switches is so much wider


class Yard(NamedTuple):
    """Station tracks side by side. The first lies in the running line."""

    tracks: list[str]
    low_km: float
    high_km: float
    joins_low: bool  # there is a crossing on that side
    joins_high: bool


class Layout:
    def __init__(self, site: Site) -> None:
        self.yards = _find_yards(site)
        kms = {km for _, _, km in places(site)}
        self.kms = sorted(kms | {km for section in site.sections for km in site.span_km(section)})
        shares = [self._share(*gap) for gap in pairwise(self.kms)]
        unit = (WIDTH - 2 * END) / sum(shares)
        edges = accumulate(shares, initial=0.0)
        self.x = {km: END + unit * edge for km, edge in zip(self.kms, edges, strict=True)}
        self.rows = max((len(yard.tracks) for yard in self.yards), default=1)
        self.rows = max(self.rows, len(site.running_lines))

    def row(self, track: str | None, km: float) -> int:
        """Counted down from the running line."""
        for yard in self.yards:
            if track in yard.tracks and yard.low_km <= km <= yard.high_km:
                return yard.tracks.index(track)
        return 0

    def beside(self, km: float, side: int) -> float:
        """The x of the next position on that side, or of the plan's edge."""
        index = self.kms.index(km) + side
        return self.x[self.kms[index]] if 0 <= index < len(self.kms) else WIDTH * (side > 0)

    def _share(self, low_km: float, high_km: float) -> float:
        share = 1 + 0.7 * math.log10(1 + (high_km - low_km) * 10)
        wide = [yard for yard in self.yards if len(yard.tracks) > 1]
        fans = any(yard.joins_low and yard.low_km == high_km for yard in wide)
        fans |= any(yard.joins_high and yard.high_km == low_km for yard in wide)
        return share * (_FAN_SHARE if fans else 1)


def places(site: Site) -> list[tuple[str, str, float]]:
    """What each thing is, its name and its km, along the line."""
    found = [("middle of the road", each.name, each.km) for each in site.crossings]
    found += [(f"counting point{_on(each.track)}", each.name, each.km) for each in site.points]
    found += [
        (f"driver's signal for {each.direction} trains{_on(each.track)}", each.name, each.km)
        for crossing in site.crossings
        for each in driver_signals_of(site, crossing)
    ]
    found += [(f"signal for {each.direction} trains", each.name, each.km) for each in site.signals]
    found += [("switch of a siding", each.name, each.joins_km) for each in site.sidings]
    return sorted(found, key=lambda place: place[2])


def _on(track: str | None) -> str:
    return f" on track {track}" if track else ""


def _find_yards(site: Site) -> list[Yard]:
    """One for each stretch between roads in which something belongs to a track."""
    own = [(signal.track, signal.km) for signal in site.signals if signal.track]
    own += [(t, km) for each in site.sections for t in each.tracks for km in site.span_km(each)]
    own = [(track, km) for track, km in own if track in site.tracks]
    bare = set(site.tracks) - {track for track, _ in own}
    roads_km = sorted(crossing.km for crossing in site.crossings)
    yards = []
    for low_km, high_km in pairwise([-math.inf, *roads_km, math.inf]):
        if here := [(track, km) for track, km in own if low_km < km <= high_km]:
            names, kms = {track for track, _ in here} | bare, [km for _, km in here]
            tracks = [track for track in site.tracks if track in names]
            joins = (math.isfinite(low_km), math.isfinite(high_km))
            yards.append(Yard(tracks, min(kms), max(kms), *joins))
            bare = set()
    return yards
