"""Ready-made trains for the bench: one for each way in which a train can come to the site."""

from collections.abc import Iterator
from typing import NamedTuple

from npr.tools.files.scenario.model import Train
from npr.tools.files.site.lines import each_line
from npr.tools.files.site.model import Site
from npr.tools.files.site.rules import Direction

_SIGNS: dict[Direction, int] = {"up": 1, "down": -1}
_BRAKING_M_S2 = 0.5
_SHORT_OF_SIGNAL_KM = 0.012
_RUN_UP_S = 2
_LONGEST_M = 100
_SHORTEST_M = 8


class ReadyTrain(NamedTuple):
    label: str
    route: str | None
    train: Train


def ready_trains(site: Site) -> dict[str, ReadyTrain]:
    from_the_line = {name: each for line in each_line(site) for name, each in _from_the_line(line)}
    return from_the_line | dict(_from_a_stand(site))


def _from_the_line(site: Site) -> Iterator[tuple[str, ReadyTrain]]:
    """It appears outside every section, and far enough out to halt at its signal."""
    track = next(iter(site.running_lines), None)
    where = f"on track {track}" if track else "from the line"
    speed_m_s = site.line_speed_kmh / 3.6
    halting_km = speed_m_s**2 / (2 * _BRAKING_M_S2) / 1000 + _SHORT_OF_SIGNAL_KM
    for direction, sign in _SIGNS.items():
        signals = [signal for signal in site.signals if signal.direction == direction]
        signals.sort(key=lambda signal: sign * signal.km)
        if signals and signals[0].track:
            continue  # that end is the station
        starts_km = [km - sign * speed_m_s * _RUN_UP_S / 1000 for km in _extent_km(site)]
        starts_km += [signal.km - sign * halting_km for signal in signals]
        front_km = min(starts_km) if sign > 0 else max(starts_km)
        route = signals[0].name if signals else None
        label = f"{direction.capitalize()} train {where}" + (f", at {route}" if route else "")
        name = f"line-{direction}" + (f"-{track}" if track else "")
        yield name, ReadyTrain(label, route, _train(site, front_km, direction, track))


def _from_a_stand(site: Site) -> Iterator[tuple[str, ReadyTrain]]:
    for signal in site.signals:
        if signal.track:
            front_km = signal.km - _SIGNS[signal.direction] * _SHORT_OF_SIGNAL_KM
            train = _train(site, front_km, signal.direction, signal.track)
            label = f"{signal.direction.capitalize()} train from track {signal.track}"
            yield (
                f"exit-{signal.name}",
                ReadyTrain(f"{label}, at {signal.name}", signal.name, train),
            )
    for siding in site.sidings:
        sign = _SIGNS[siding.direction]
        ahead = [
            (sign * signal.km, signal.name)
            for signal in site.signals
            if signal.direction == siding.direction and not signal.track
            if sign * (signal.km - siding.joins_km) >= 0
        ]
        route = min(ahead)[1] if ahead else None
        front_km = siding.joins_km - sign * _SHORT_OF_SIGNAL_KM
        train = _train(site, front_km, siding.direction, siding.name)
        label = f"{siding.direction.capitalize()} train from siding {siding.name}"
        label += f", at {route}" if route else ""
        yield f"siding-{siding.name}", ReadyTrain(label, route, train)


def _extent_km(site: Site) -> tuple[float, float]:
    kms = [km for section in site.sections for km in site.span_km(section)]
    kms += [point.km for point in site.points]
    return min(kms), max(kms)


def _train(site: Site, front_km: float, direction: Direction, track: str | None = None) -> Train:
    low_km, high_km = _extent_km(site)
    length_m = round(max(_SHORTEST_M, min(_LONGEST_M, (high_km - low_km) * 1000 / 8)))
    return Train(
        front_km=max(0, round(front_km, 4)),
        direction=direction,
        speed_kmh=site.line_speed_kmh,
        length_m=length_m,
        axles=4 * max(1, length_m // 25),
        track=track,
        standing=track not in (None, *site.running_lines),
    )
