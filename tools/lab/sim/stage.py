"""Plays a scenario's trains, commands and faults on a world, in virtual or in real time."""

from collections.abc import Callable
from functools import partial

from npr.firmware.station.dispatch import Command
from npr.tools.files.scenario.load import Fitter
from npr.tools.files.scenario.model import (
    CommandEvent,
    CrankEvent,
    FaultEvent,
    PlateEvent,
    Playable,
    Scenario,
    Train,
)
from npr.tools.files.site.model import Site
from npr.tools.lab.crossing.plate import goes_up_first, is_in_the_way, pass_plate
from npr.tools.lab.crossing.schedule import Schedule, to_us
from npr.tools.lab.crossing.train import RunningTrain
from npr.tools.lab.crossing.world import World
from npr.tools.lab.trace import Change
from npr.tools.lab.trace.trace import Trace


class Stage:
    def __init__(
        self,
        schedule: Schedule,
        site: Site,
        world: World,
        trace: Trace,
        give: Callable[[Command], object],
    ) -> None:
        self.fitter = Fitter(site)
        self._site = site
        self.scenario_trains: list[RunningTrain] = []
        self._schedule, self._world, self._trace, self._give = schedule, world, trace, give

    def track_of(self, train: RunningTrain) -> str | None:
        return self._world.railway.tracks[train.number]

    def book(self, scenario: Scenario) -> None:
        for part in scenario.events:
            self.book_part(part)
        for train in scenario.trains:
            self.book_part(train)

    def book_part(self, part: Playable) -> None:
        action = partial(self._send, part) if isinstance(part, Train) else partial(self.play, part)
        self._schedule.first_at((self._trace.origin_us or 0) + to_us(part.at_s), action)

    def play(self, part: Playable) -> None:
        """Do it now. It must have been through `fitter`."""
        if isinstance(part, Train):
            self._world.railway.send(part)
        elif isinstance(part, FaultEvent):
            for injection in self.fitter.injections(part):
                self._world.inject(injection)
                if part.for_s is not None:
                    self._schedule.after(to_us(part.for_s), partial(self._world.repair, injection))
        elif isinstance(part, PlateEvent):
            self._pass_plate(part)
        elif isinstance(part, CrankEvent):
            self._crank(part)
        elif part.do.startswith("local_"):
            self._turn_key(part)
        elif part.do.endswith("_route") and (interlocking := self._world.relay_room.interlocking):
            interlocking.give(part.do, part.route)
        else:
            self._give(Command(part.do, part.route, part.crossing, part.on, part.by, part.reason))

    def refusal_of(self, part: Playable) -> str | None:
        """Play what the world answers itself and at once, as its interlocking does a route."""
        told: list[Change] = []
        self._trace.listeners.append(told.append)
        try:
            self.play(part)
        finally:
            self._trace.listeners.remove(told.append)
        verdicts = (each.value for each in told if each.name == "command")
        return next((each.get("reason") for each in verdicts if isinstance(each, dict)), None)

    def repair(self, event: FaultEvent) -> None:
        for injection in self.fitter.injections(event):
            while injection in self._world.faults():
                self._world.repair(injection)

    def _send(self, train: Train) -> None:
        self.scenario_trains.append(self._world.railway.send(train))

    def _turn_key(self, event: CommandEvent) -> None:
        position = {"local_close": "close", "local_emergency_open": "emergency"}.get(event.do)
        self._world.turn_key(event.crossing or "", position if position and event.on else "normal")
        verdict: dict[str, bool | str] = {"do": event.do, "result": "accepted"}
        if position == "emergency":
            verdict["on"] = event.on
        self._trace.add(event.crossing, "command", verdict)

    def _crank(self, event: CrankEvent) -> None:
        hut = self._world.huts[event.crossing or ""]
        refusal = hut.crank_refusal(event.boom)
        answer = {"result": "refused", "reason": refusal} if refusal else {"result": "accepted"}
        self._trace.add(event.crossing, "command", {"do": event.do, "boom": event.boom, **answer})
        if not refusal:
            hut.boom(event.boom).crank(up=event.do == "crank_up", fix=event.fix)

    def _pass_plate(self, event: PlateEvent) -> None:
        verdict = {"do": event.do, "result": "accepted", "point": event.point}
        km = self._site.point_km(event.point)
        if any(is_in_the_way(train, km) for train in self._world.railway.trains):
            refusal = {"result": "refused", "reason": "a train is at that point, or about to be"}
            self._trace.add(event.crossing, "command", verdict | refusal)
            return
        readers = self.fitter.readers(event)
        feeds = [
            self._world.feeds[each.name, event.point, name] for each in readers for name in "AB"
        ]
        pass_plate(self._schedule, feeds, up_first=goes_up_first(self._site, readers, event.point))
        self._trace.add(event.crossing, "command", verdict)
