"""One crossing's picture in a dispatcher's words. They claim no more than the picture holds."""

from collections.abc import Iterator, Sequence
from typing import Any

Shown = dict[str, Any]

_ROUTE_TRAINS = {
    "waiting": "is expected",
    "unseen": "may have passed the signal while the station was lost",
    "past": "has passed the signal",
    "at_road": "is at the road",
}
_DEMANDS = {
    "next_train": "It was ordered closed until a train has passed.",
    "station": "It was ordered closed until it is released.",
    "key_switch": "The key switch at the crossing is turned.",
    "station_lost": "A channel has lost the station while a train may be coming.",
    "fault": "A fault holds it closed.",
    "interlocking": "The interlocking demands the warning.",
}
_COLD = "Both channels have restarted, so nothing is known of the track until a reset."


def explain(shown: Shown, *, cold: bool) -> Shown:
    return {
        "trains": _trains(shown),
        "closed": None if shown["warning"] is None else list(_why_closed(shown, cold=cold)),
    }


def name_blind(points: Sequence[str]) -> str:
    if len(points) == 1:
        return f"counting point {points[0]} is blind, and cannot show a train"
    return f"counting points {', '.join(points)} are blind, and cannot show a train"


def _trains(shown: Shown) -> list[str] | None:
    on_a_track = {train["section"]: train for train in shown["coming"] or () if train["track"]}
    lines = [
        *map(_expected, shown["expected"] or ()),
        *(_coming(name, on_a_track.get(name)) for name in shown["announced"] or ()),
        *(
            f"Signal {name} is back at stop, but a train may be too close to stop."
            for name in shown["watched"] or ()
        ),
    ]
    return None if shown["expected"] is None and not lines else lines


def _a_train(train: Shown) -> str:
    return "An up train" if train["direction"] == "up" else "A down train"


def _coming(section: str, train: Shown | None) -> str:
    if train is None:
        return f"A train is coming in section {section}."
    return f"{_a_train(train)} is coming on track {train['track']}, in section {section}."


def _expected(train: Shown) -> str:
    if train["direction"] is None:
        return "A train was announced by order, and has not shown yet."
    a_train = _a_train(train)
    if train["cause"] == "route":
        return f"{a_train} on route {train['route']} {_ROUTE_TRAINS[train['place']]}."
    if train["cause"] == "close_for_train":
        return f"{a_train} that was announced by order is coming."
    return f"A vehicle that no signal let in may be running {train['direction']} to the road."


def _why_closed(shown: Shown, *, cold: bool) -> Iterator[str]:
    if not shown["warning"]:
        return
    for demand in shown["demands"]:
        if demand == "train":
            # After a cold start every section reads as occupied, which is no sign of a train.
            if not (cold and "fault" in shown["demands"]) or _trains(shown):
                yield _for_a_train(shown)
        elif demand == "second_train":
            yield from _for_a_second_train(shown)
        else:
            yield _COLD if demand == "fault" and cold else _DEMANDS[demand]
    if not shown["demands"]:
        yield _without_demand(shown["channels"])


def _for_a_train(shown: Shown) -> str:
    causes = {train["cause"] for train in shown["expected"] or ()}
    if shown["announced"] or causes - {"close_for_train"}:
        return "A train is expected."
    if shown["watched"]:
        return "A train may overrun its signal, or is at the crossing."
    # The channels report what is coming. What has arrived shows only as their demand.
    return "A train is at or near the crossing."


def _for_a_second_train(shown: Shown) -> Iterator[str]:
    """A train that has struck in is still in its outer section, and is not a second one."""
    ways = [(train["track"], train["direction"], train["outer"]) for train in shown["coming"]]
    tracks = [track for track, way, outer in ways if outer and (track, way, False) not in ways]
    if tracks or not (ways and "train" in shown["demands"]):
        where = " and ".join(f"track {track}" for track in dict.fromkeys(tracks) if track)
        yield f"A second train{f', on {where},' if where else ''} holds the road closed."


def _without_demand(channels: list[Shown]) -> str:
    phases = {channel["phase"] for channel in channels if channel["serving"]}
    if phases <= {"open", "displaced"}:
        return "A boom is not upright."
    if phases <= {"open", "displaced", "raising"}:
        return "Nothing holds it closed, and the booms are not up yet."
    for channel in channels:
        if channel["duty"] == "silent":
            return f"It is about to open, unless channel {channel['name']}, unheard, holds it."
    return "Nothing holds it closed any more: it is about to open."
