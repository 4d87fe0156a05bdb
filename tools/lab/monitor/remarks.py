"""What a reader of the verdict should know, though it fails nothing."""

from collections.abc import Iterator, Mapping, Sequence

from npr.tools.files.site.model import Site
from npr.tools.lab.monitor.facts import Facts
from npr.tools.lab.monitor.limits import RUNNING_ON_S

_AT_A_SIGNAL_KM = 0.015


def find_remarks(crossings: Sequence[Facts], fronts_km: Mapping[int, float]) -> Iterator[str]:
    """`fronts_km` is where each train that is still on the line has its front at the end."""
    site, history = crossings[0].site, crossings[0].history
    moves = {move["number"]: move for _, move in history.series("movement") if "direction" in move}
    for number, move in moves.items():
        missed = [
            facts.crossing.name
            for facts in crossings
            if not any(way.number == number for way in facts.trains.arrivals)
            if len(crossings) == 1 or any(way.number == number for way in facts.trains.ways)
        ]
        if missed:
            where = _whereabouts(site, move, fronts_km.get(number))
            yield f"train {number} never reached {' or '.join(missed)}: {where}"
    for facts in crossings:
        for (number, sighting), other in facts.mistaken.items():
            yield (
                f"{sighting.detector.name} showed train {number} at {sighting.time_s:.2f} s, which "
                f"may be taken for train {other}: that had crossed less than "
                f"{RUNNING_ON_S / 60:g} min before, and had not shown there"
            )


def _whereabouts(site: Site, move: Mapping[str, object], front_km: float | None) -> str:
    if front_km is None:
        return "it has left the line"
    where = f"its front is at km {front_km:.3f}"
    sign = 1 if move["direction"] == "up" else -1
    for signal in site.signals:
        faces = signal.direction == move["direction"] and signal.track in (None, move["place"])
        if faces and 0 <= (signal.km - front_km) * sign <= _AT_A_SIGNAL_KM:
            return f"{where}, at signal {signal.name}"
    return where
