"""A technician's test plate: one whole axle over a counting point, and back again."""

from collections.abc import Sequence
from functools import partial

from npr.tools.files.site.model import Crossing, Site
from npr.tools.lab.crossing.schedule import Schedule
from npr.tools.lab.crossing.sensors import Feed
from npr.tools.lab.crossing.train import RunningTrain

_EDGE_US = 250_000
_TAKES_S = 2


def goes_up_first(site: Site, crossings: Sequence[Crossing], point: str) -> bool:
    """Into the counted section that the point ends, since an empty one cannot count an axle out.

    With a section on both sides, or on neither, it goes away from the nearest road first.
    """
    km = site.point_km(point)
    lies_above = {
        site.span_km(section)[1] > km
        for crossing in crossings
        for section in site.sections_of(crossing)
        if point in section.points
    }
    if len(lies_above) == 1:
        return lies_above.pop()
    return km > min((crossing.km for crossing in crossings), key=lambda road: abs(road - km))


def is_in_the_way(train: RunningTrain, km: float) -> bool:
    """Its wheels are over the point, or could be before the plate is off the rail."""
    front_km, tail_km = train.position_km()
    reach_km = 0 if train.waits_at_signal else train.spec.speed_kmh / 3600 * _TAKES_S
    ahead_km = front_km + (reach_km if front_km > tail_km else -reach_km)
    return not train.gone and min(tail_km, ahead_km) <= km <= max(tail_km, ahead_km)


def pass_plate(schedule: Schedule, feeds: list[Feed], *, up_first: bool) -> None:
    def cover(line: int, covered: bool, axle: int) -> None:
        for feed in feeds:
            feed.cover(line, covered, axle)

    lines = (0, 1) if up_first else (1, 0)
    edges = [
        (line, covered, axle)
        for axle, order in enumerate((lines, lines[::-1]))
        for covered in (True, False)
        for line in order
    ]
    for number, edge in enumerate(edges):
        schedule.after(number * _EDGE_US, partial(cover, *edge))
