"""A run on several tracks, by train and by track. The monitor takes the road as a whole."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from npr.tools.files.site.model import Site
from npr.tools.lab.monitor.equipment import Equipment
from npr.tools.lab.monitor.history import History
from npr.tools.lab.monitor.road import Passage, Road
from npr.tools.lab.trace import Change


class Move(NamedTuple):
    """A train coming onto a road, or leaving it."""

    time_s: float
    crossing: str
    number: int
    track: str
    entered: bool


class Arrival(NamedTuple):
    passage: Passage
    track: str | None = None  # None on a single line


class RoadMoves:
    """Follows a trace, change by change."""

    def __init__(self) -> None:
        self._tracks: dict[int, str] = {}

    def follow(self, change: Change) -> Move | None:
        move = change.value
        if change.name != "movement" or not isinstance(move, dict):
            return None
        number, place = move["number"], move["place"]
        if move["kind"] == "line":
            self._tracks[number] = place
        if move["kind"] != "road":
            return None
        return Move(change.t, place, number, self._tracks[number], move["did"] == "entered")


def _moves(changes: Sequence[Change]) -> list[Move]:
    return list(filter(None, map(RoadMoves().follow, changes)))


def arrivals(site: Site, changes: Sequence[Change], end_s: float, jitter_s: float) -> list[Arrival]:
    """One for each train, also if another is on the road already."""
    roads = {}
    for each in site.crossings:
        history = History(changes, each.name, end_s)
        roads[each.name] = Road(each, history, Equipment(history), jitter_s)
    found = []
    left_s: dict[tuple[str, int], float] = {}
    for time_s, crossing, number, track, entered in reversed(_moves(changes)):
        if entered:
            warned, barred = roads[crossing].warned.at(time_s), roads[crossing].barred.at(time_s)
            from_s = warned.start_s if warned else None
            down_s = barred.start_s if barred and site.crossing(crossing).booms else None
            passage = Passage(crossing, time_s, left_s.get((crossing, number)), from_s, down_s)
            found.append(Arrival(passage, track))
        else:
            left_s[crossing, number] = time_s
    return found[::-1]


def occupied_tracks(site: Site, changes: Sequence[Change]) -> Iterator[Change]:
    """`road_occupied`, for each track by itself."""
    if not site.running_lines:
        return
    for crossing in site.crossings:
        for track in site.running_lines:
            yield Change(0, crossing.name, f"road_occupied.track {track}", False)
    trains: Counter[tuple[str, str]] = Counter()
    for time_s, name, _, track, entered in _moves(changes):
        trains[name, track] += 1 if entered else -1
        yield Change(time_s, name, f"road_occupied.track {track}", trains[name, track] > 0)
