"""Turns a train's run between two of SUMO's steps into the edges that the sensors give."""

from typing import NamedTuple

from npr.tools.files.scenario.model import OVERHANG_M
from npr.tools.lab.crossing.sensors import PULSE_M, STAGGER_M

from .ground import CROSSING, SITE


class Edge(NamedTuple):
    front_m: float  # where the train's front then is, measured the way it runs
    point: str
    line: int
    covered: bool
    axle: int


class Wheels:
    """SUMO's trains have no axles, so they are spaced evenly, as in `npr sim`."""

    def __init__(self, track, sign, stock):
        spacing_m = (stock.length_m - 2 * OVERHANG_M) / (stock.axles - 1)
        sensors = [
            (point.name, line, sign * ((point.km - CROSSING.km) * 1000 + offset_m))
            for point in SITE.points
            if point.track == track
            for line, offset_m in enumerate((-STAGGER_M / 2, STAGGER_M / 2))
        ]
        edges = (
            Edge(at_m + rim_m + OVERHANG_M + axle * spacing_m, point, line, rim_m < 0, axle)
            for point, line, at_m in sensors
            for axle in range(stock.axles)
            for rim_m in (-PULSE_M / 2, PULSE_M / 2)
        )
        self._ahead = sorted(edges, reverse=True)

    def roll(self, from_m, to_m):
        """Each edge, with how much of the step lies before it. Within a step the speed is even."""
        while self._ahead and self._ahead[-1].front_m <= to_m:
            edge = self._ahead.pop()
            yield (edge.front_m - from_m) / (to_m - from_m), edge
