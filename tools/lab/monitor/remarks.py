"""What a reader of the verdict should know, though it fails nothing."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from npr.tools.lab.monitor.facts import Facts
from npr.tools.lab.monitor.history import History
from npr.tools.lab.monitor.limits import RUNNING_ON_S

_AT_A_SIGNAL_KM = 0.015


def find_remarks(crossings: Sequence[Facts], fronts_km: Mapping[int, float]) -> Iterator[str]:
    """`fronts_km` is where each train that is still on the line has its front at the end."""
    history = crossings[0].history
    moves = {move["number"]: move for _, move in history.series("movement") if "direction" in move}
    for number, move in moves.items():
        unreached = [
            facts
            for facts in crossings
            if not any(way.number == number for way in facts.trains.arrivals)
        ]
        # Of several crossings, one that lay behind a train all along is not meant for it.
        missed = [f for f in unreached if any(way.number == number for way in f.trains.ways)]
        if not missed and len(unreached) == len(crossings):
            missed = unreached
        if missed:
            names = " or ".join(facts.crossing.name for facts in missed)
            why = _why(missed, move, fronts_km.get(number))
            yield f"train {number} never reached {names}: {why}"
    for facts in crossings:
        for (number, sighting), other in facts.mistaken.items():
            yield (
                f"{sighting.detector.name} showed train {number} at {sighting.time_s:.2f} s, which "
                f"may be taken for train {other}: that had crossed less than "
                f"{RUNNING_ON_S / 60:g} min before, and had not shown there"
            )


def _why(missed: Sequence[Facts], move: Mapping[str, Any], front_km: float | None) -> str:
    """A sentence on where the train is, and one on what to change."""
    direction, sign = move["direction"], 1 if move["direction"] == "up" else -1
    ahead = [f.crossing.km for f in missed if (f.crossing.km - move["front_km"]) * sign > 0]
    where = "has left the line" if front_km is None else f"has its front at km {front_km:.3f}"
    if not ahead and move["did"] == "reversed":
        return (
            f"it reversed before the road, and {where}. "
            "If it should cross, move that stop beyond the road, or remove its reverse"
        )
    if not ahead:
        return (
            f"it ran {direction} from km {move['front_km']:.3f}, away from the road, and {where}. "
            f'Set direction = "{"down" if sign > 0 else "up"}", or a front_km '
            f"{'below' if sign > 0 else 'above'} {missed[0].crossing.km}"
        )
    if front_km is None:
        return "it has left the line. Check its track and front_km"
    for signal in missed[0].site.signals:
        faces = signal.direction == direction and signal.track in (None, move["place"])
        near = 0 <= (signal.km - front_km) * sign <= _AT_A_SIGNAL_KM
        history = missed[0].history
        if faces and near and history.value_at(f"signal.{signal.name}", history.end_s) == "stop":
            advice = _to_clear(signal.name, history)
            return f"it waits at signal {signal.name}, and {where}. {advice}"
    short_m = 1000 * min(abs(km - front_km) for km in ahead)
    return (
        f"time ran out with its front at km {front_km:.3f}, {short_m:.0f} m before the road. "
        "Raise duration_s, or let the train start sooner or stop for less long"
    )


def _to_clear(signal: str, history: History) -> str:
    if history.value_at("route", history.end_s) == signal:
        return "Its route is set: raise duration_s, or see in the timeline what holds the signal"
    asked = [each for _, each in history.series("command") if each.get("route") == signal]
    if asked and asked[-1]["result"] == "refused" and asked[-1]["do"] == "set_route":
        return "Its set_route was refused: the timeline says why; give it again later"
    return f'Its route is not set: add an event with do = "set_route" and route = "{signal}"'
