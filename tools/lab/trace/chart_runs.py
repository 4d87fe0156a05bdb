"""The top of a chart: each train's run, as distance against time."""

from collections.abc import Sequence
from typing import NamedTuple

from npr.tools.lab.trace.canvas import LEFT, MARGIN, RIGHT, Canvas, Point, shorten

Run = Sequence[tuple[float, float, float]]  # seconds, the front's km, the tail's km
Mark = tuple[str, float]  # label, km

MIN_HEIGHT = 200
LABEL_PITCH = 15
TOLERANCE = 0.3  # pixels


class Graph(NamedTuple):
    """The trains of one track."""

    runs: Sequence[Run]
    marks: Sequence[Mark] = ()
    heading: str = "Trains"


def draw_runs(canvas: Canvas, runs: Sequence[Run], marks: Sequence[Mark]) -> None:
    places = _places(marks)
    low_km, high_km = min(places, default=0.0), max(places, default=0.0)
    if high_km - low_km < 0.1:  # the marks set no useful scale, so the trains do
        kms = [*places, *(km for run in runs for _, *ends in run for km in ends)]
        low_km, high_km = min(kms), max(kms)
        places = places or {low_km: "", high_km: ""}
    border_km = max((high_km - low_km) * 0.12, 0.05)
    low_km, high_km = low_km - border_km, high_km + border_km
    top, height = canvas.y, max(MIN_HEIGHT, LABEL_PITCH * (len(places) + 4))

    def y(km: float) -> float:
        return top + height * (high_km - km) / (high_km - low_km)

    wanted = [y(km) for km in places]
    for (km, name), label_y in zip(places.items(), spread(wanted, top, top + height), strict=True):
        canvas.text(MARGIN, label_y, shorten(name, 17))
        canvas.text(LEFT - 26, label_y, f"{km:.3f}", "grey end")
        leader = [(LEFT - 22, label_y), (LEFT - 17, label_y), (LEFT - 4, y(km)), (RIGHT, y(km))]
        canvas.path("thin grey", leader)

    clip_id = f"{canvas.clip_id}-{top:.0f}"  # one for each track
    canvas.add(
        f'<clipPath id="{clip_id}"><rect x="{LEFT}" y="{top:.0f}" width="{RIGHT - LEFT}"'
        f' height="{height}"/></clipPath><g clip-path="url(#{clip_id})">'
    )
    for run in filter(None, runs):
        front = _simplify([(canvas.x(t), y(km)) for t, km, _ in run])
        tail = _simplify([(canvas.x(t), y(km)) for t, _, km in run])
        canvas.path("wash blue", front + tail[::-1])
        canvas.path("thin blue", tail)
        canvas.path("line blue", front)
    canvas.add("</g>")
    canvas.y += height


def spread(wanted: Sequence[float], top: float, bottom: float) -> list[float]:
    """Heights at least a line apart, and as near as can be to the wanted ones, which ascend."""

    def start(group: list[float]) -> float:
        centred = sum(group) / len(group) - LABEL_PITCH * (len(group) - 1) / 2
        return min(max(centred, top + LABEL_PITCH / 2), bottom - LABEL_PITCH * (len(group) - 0.5))

    groups: list[list[float]] = []
    for height in wanted:
        group = [height]
        while groups and start(groups[-1]) + LABEL_PITCH * len(groups[-1]) > start(group):
            group = groups.pop() + group
        groups.append(group)
    return [start(group) + LABEL_PITCH * index for group in groups for index in range(len(group))]


def _places(marks: Sequence[Mark]) -> dict[float, str]:
    """From the highest kilometre down, with one label for marks at the same place."""
    names: dict[float, list[str]] = {}
    for name, km in sorted(marks, key=lambda mark: -mark[1]):
        names.setdefault(km, []).append(name)
    return {km: " ".join(here) for km, here in names.items()}


def _simplify(points: list[Point]) -> list[Point]:
    """Leave out the points that a straight line would pass anyway (Douglas and Peucker)."""
    keep, pending = {0, len(points) - 1}, [(0, len(points) - 1)]
    while pending:
        first, last = pending.pop()
        (x0, y0), (x1, y1) = points[first], points[last]
        slope = (y1 - y0) / (x1 - x0) if x1 != x0 else 0
        between = enumerate(points[first + 1 : last], first + 1)
        error, index = max(
            ((abs(y0 + slope * (x - x0) - y), index) for index, (x, y) in between), default=(0, 0)
        )
        if error > TOLERANCE:
            keep.add(index)
            pending += [(first, index), (index, last)]
    return [points[index] for index in sorted(keep)]
