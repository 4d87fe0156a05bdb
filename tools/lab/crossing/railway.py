"""The line: where its sensors, sections and roads lie, and the trains that run over them."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Literal

from npr.tools.files.scenario.model import Train
from npr.tools.files.site.driver_signals import driver_signals_of
from npr.tools.files.site.model import Crossing, Point, Site
from npr.tools.lab.crossing.driver import Driver, Lookout
from npr.tools.lab.crossing.schedule import Schedule
from npr.tools.lab.crossing.sensors import PULSE_M, STAGGER_M, Feed
from npr.tools.lab.crossing.train import RunningTrain, Zone
from npr.tools.lab.crossing.train_log import TrainLog
from npr.tools.lab.trace.trace import Trace

_NEAR_M = 10


class Railway:
    def __init__(
        self,
        schedule: Schedule,
        site: Site,
        feeds: dict[str, list[Feed]],
        report_clear: Callable[[str, bool], None],
        trace: Trace,
    ) -> None:
        self.trains: list[RunningTrain] = []  # those still on the line
        self.tracks: dict[int, str | None] = {}  # of every train so far, by its number
        self._schedule, self._site, self._trace = schedule, site, trace
        self._proceeds = dict.fromkeys((signal.name for signal in site.signals), False)
        self._trains_sent = 0
        self._occupants: Counter[object] = Counter()
        self._zones: list[tuple[Zone, tuple[str, ...]]] = []  # each with the tracks it lies on
        for name in self._proceeds:
            self.set_signal(name, proceed=False)
        for point in site.points:
            self._lay_point(point, feeds.get(point.name, []))
        for section in site.reported_sections:
            low_km, high_km = site.span_km(section)
            tell = partial(_invert, partial(report_clear, section.name))
            place = ("section", section.name)
            self._lay(low_km * 1000, high_km * 1000, place, tell, section.tracks)
        for crossing in site.crossings:
            show = partial(trace.show, crossing.name)
            self._lay(*_road_m(crossing), ("road", crossing.name), partial(show, "road_occupied"))
            low_m, high_m = self._reach_m(crossing)
            near = partial(show, "train_near")
            self._lay(low_m - _NEAR_M, high_m + _NEAR_M, ("near", crossing.name), near)

    def set_signal(self, name: str, *, proceed: bool) -> None:
        self._proceeds[name] = proceed
        self._trace.show(None, f"signal.{name}", "proceed" if proceed else "stop")
        for train in self.trains:
            train.signals_changed()

    def send(self, train: Train) -> RunningTrain:
        site, track = self._site, train.track or self._usual_track(train)
        signals = [signal for signal in site.signals if signal.track in (None, track)]
        zones = [zone for zone, tracks in self._zones if not tracks or track in tracks]
        for siding in site.sidings:
            if siding.name in (track, train.into_siding):
                zones = _beyond_switch(zones, siding.joins_km * 1000, siding.direction)
            if siding.name == train.into_siding:
                outwards = 1 if siding.direction == "up" else -1
                signals = [each for each in signals if (each.km - siding.joins_km) * outwards >= 0]
        self._trains_sent += 1
        self.tracks[self._trains_sent] = track
        log = TrainLog(self._trace, self._trains_sent, train, track)
        for section in self._sections_under(train, track):
            log.appeared_in(section)
        driver = Driver(list(self._driver_signals(track)) if train.obeys_signals else [], log)
        running = RunningTrain(
            self._schedule, train, zones, signals, self._proceeds.__getitem__, driver, log
        )
        self.trains = [each for each in self.trains if not each.gone] + [running]
        return running

    def occupy(self, kind: str, name: str, *, inside: bool) -> None:
        """Something that is no simulated train enters or leaves a point or a reported section."""
        next(zone for zone, _ in self._zones if zone.place == (kind, name)).tell(inside, 0)

    def _driver_signals(self, track: str | None) -> Iterator[Lookout]:
        for crossing in self._site.crossings:
            for each in driver_signals_of(self._site, crossing):
                if each.track in (None, track):
                    sign, aspect = 1 if each.direction == "up" else -1, (crossing.name, each.name)
                    road_m = crossing.km * 1000 - sign * crossing.width_m / 2
                    shows = partial(self._trace.state.get, aspect)
                    yield Lookout(each.name, sign, each.km * 1000, road_m, shows)

    def _usual_track(self, train: Train) -> str | None:
        """A train that has a station's exit signals ahead of it is on one of their tracks."""
        for front_km, sign in train.legs():
            for signal in self._site.signals:
                ahead = (signal.direction == "up") == (sign > 0) and (
                    signal.km - front_km
                ) * sign >= 0
                if ahead and signal.track:
                    return signal.track
        return next(iter(self._site.running_lines), None)

    def _sections_under(self, train: Train, track: str | None) -> Iterator[str]:
        """A train that is put down inside a section was never counted into it."""
        front_km, sign = train.legs()[0]
        low_km, high_km = sorted((front_km, front_km - sign * train.length_m / 1000))
        for section in self._site.sections:
            from_km, to_km = self._site.span_km(section)
            if (
                section.points
                and self._site.line_of(section) in (None, track)
                and low_km < to_km
                and from_km < high_km
            ):
                yield section.name

    def _reach_m(self, crossing: Crossing) -> tuple[float, float]:
        site = self._site
        kms = [km for section in site.sections_of(crossing) for km in site.span_km(section)]
        kms += [site.point_km(name) for name in site.points_of(crossing)]
        return min(kms) * 1000, max(kms) * 1000

    def _lay_point(self, point: Point, feeds: list[Feed]) -> None:
        name, at_m, tracks = point.name, point.km * 1000, (point.track,) if point.track else ()
        show = partial(self._trace.show, None, f"axles.{name}")
        self._lay(at_m, at_m, ("point", name), show, tracks)

        def cover(line: int, inside: bool, axle: int) -> None:
            if self._count((name, line), inside):
                for feed in feeds:
                    feed.cover(line, inside, axle)

        for line, middle_m in enumerate((at_m - STAGGER_M / 2, at_m + STAGGER_M / 2)):
            low_m, high_m = middle_m - PULSE_M / 2, middle_m + PULSE_M / 2
            self._zones.append((Zone(low_m, high_m, "each axle", partial(cover, line)), tracks))

    def _lay(
        self,
        low_m: float,
        high_m: float,
        place: tuple[str, str],
        occupied: Callable[[bool], None],
        tracks: tuple[str, ...] = (),
    ) -> None:
        def tell(inside: bool, _axle: int) -> None:
            if self._count(occupied, inside):
                occupied(inside)

        occupied(False)
        senses: Literal["body", "axles"] = "axles" if place[0] == "point" else "body"
        self._zones.append((Zone(low_m, high_m, senses, tell, place), tracks))

    def _count(self, place: object, inside: bool) -> bool:
        """True for the first to enter, and the last to leave."""
        self._occupants[place] += 1 if inside else -1
        return self._occupants[place] == inside


def _road_m(crossing: Crossing) -> tuple[float, float]:
    return crossing.km * 1000 - crossing.width_m / 2, crossing.km * 1000 + crossing.width_m / 2


def _invert(tell: Callable[[bool], None], occupied: bool) -> None:
    tell(not occupied)


def _beyond_switch(zones: list[Zone], switch_m: float, direction: str) -> list[Zone]:
    """What a siding's train runs over: the main line from its switch on."""
    if direction == "up":
        return [
            replace(each, low_m=max(each.low_m, switch_m))
            for each in zones
            if each.high_m > switch_m
        ]
    return [
        replace(each, high_m=min(each.high_m, switch_m)) for each in zones if each.low_m < switch_m
    ]
