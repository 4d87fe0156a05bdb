"""Where a path ends because two trains meet. Keeping them apart is not a crossing's work."""

import math
from itertools import combinations

from npr.tools.files.site.layout import lay_out
from npr.tools.files.site.model import Site
from npr.tools.lab.crossing.railway import Railway
from npr.tools.lab.crossing.train import RunningTrain
from npr.tools.lab.trace import Change
from npr.tools.lab.trace.trace import Trace

_CLOSEST_KM = 0.005


class Lookout:
    def __init__(self, site: Site, railway: Railway, trace: Trace) -> None:
        self._railway = railway
        self._collided = False
        self._side_by_side = bool(site.running_lines)
        zones = (zone for each in site.crossings for zone in lay_out(site, each)["zones"].values())
        # Nothing counts two trains that are in one of these at once, and nothing shows them after.
        self._inside = {name: 0 for zone in zones if zone["gap"] for name in zone["entrances"]}
        trace.listeners.append(self._watch)
        self._first_is_higher: dict[tuple[int, int], bool] = {}
        kms = [km for each in site.sections if each.tracks for km in site.span_km(each)]
        kms += [signal.km for signal in site.signals if signal.track]
        road_km = site.crossings[0].km
        self._single_from_km = max((km for km in kms if km < road_km), default=-math.inf)
        self._single_to_km = min((km for km in kms if km > road_km), default=math.inf)

    def collide(self) -> bool:
        """Or are bound to, or have run through each other since the last look."""
        trains = [each for each in self._railway.trains if not each.gone]
        self._collided |= any(self._collide(*pair) for pair in combinations(trains, 2))
        return self._collided

    def _watch(self, change: Change) -> None:
        if change.name != "movement" or not isinstance(move := change.value, dict):
            return
        if move["kind"] == "section" and move["place"] in self._inside:
            self._inside[move["place"]] += {"entered": 1, "left": -1}.get(move["did"], 0)
            self._collided |= self._inside[move["place"]] > 1
        self.collide()

    def _collide(self, first: RunningTrain, second: RunningTrain) -> bool:
        one_km, other_km = first.position_km(), second.position_km()
        higher = sum(one_km) > sum(other_km)
        was_higher = self._first_is_higher.get((first.number, second.number), higher)
        self._first_is_higher[first.number, second.number] = higher
        on_one_line = self._on_single_line(one_km) and self._on_single_line(other_km)
        if self._side_by_side:
            on_one_line = first.spec.track == second.spec.track
        if not (on_one_line or first.spec.track == second.spec.track):
            return False
        lower_km, upper_km = (other_km, one_km) if higher else (one_km, other_km)
        head_on = on_one_line and lower_km[0] > lower_km[1] and upper_km[0] < upper_km[1]
        return head_on or higher != was_higher or min(upper_km) - max(lower_km) < _CLOSEST_KM

    def _on_single_line(self, ends_km: tuple[float, float]) -> bool:
        return max(ends_km) > self._single_from_km and min(ends_km) < self._single_to_km
