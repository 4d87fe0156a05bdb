"""Seeded random traffic with faults, then repair, and proof that the site recovers.

A simulated dispatcher reacts to what the station shows. All that it does is written down as a
plain scenario, so that `npr sim` replays the run exactly.
"""

from collections.abc import Callable
from random import Random

from npr.tools.scenario.faults import fault_targets
from npr.tools.scenario.model import CommandEvent, Expectation, FaultEvent, Scenario, Stop, Train
from npr.tools.sim.outcome import conclude
from npr.tools.sim.simulator import Simulator
from npr.tools.site.model import Site
from npr.tools.verify.moves import Move, find_moves
from npr.tools.verify.result import Result, sum_up
from npr.tools.verify.systematic import PROCESSORS_AND_LINKS

ROW = "random traffic"

_LOOK_EVERY_S = 4
_PATIENCE_S = 900


class Dispatcher:
    def __init__(self, site: Site, random: Random) -> None:
        self.simulator = Simulator(site)
        self.trains: list[Train] = []
        self.events: list[CommandEvent | FaultEvent] = []
        self.now_s = 0.0
        self._site, self._random = site, random
        self._moves = find_moves(site)
        self._disorder_ends_s = 0.0

    def run_traffic(self) -> None:
        random = self._random
        for _ in range(random.choice((1, 1, 2))):
            move = random.choice(self._moves)
            span_s = 2.5 * max(crossing.secured_s for crossing in self._site.crossings)
            for _ in range(random.choice((1, 1, 2, 2, 3))):
                self._plan_fault(span_s)
            if random.random() < 0.3:
                self._plan_closing(span_s)
            self._send(move, self._random_train(move), late_route=random.random() < 0.3)

    def recover(self) -> None:
        self._wait(max(0, self._disorder_ends_s - self.now_s))
        self._clear_up()
        move = self._random.choice(self._moves)
        self._send(move, move.train(self._later(2), self._site.line_speed_kmh), late_route=False)
        self._await(lambda: not self._closed())
        self._wait(6)  # for both relay proofs, which mend the last doubts
        self._order("acknowledge")
        self._wait(1)

    def _later(self, delay_s: float) -> float:
        return round(self.now_s + delay_s, 3)

    def _book(self, part: Train | CommandEvent | FaultEvent) -> None:
        self.simulator.stage.book_part(self.simulator.stage.fitter.fit(part))
        if isinstance(part, Train):
            self.trains.append(part)
        else:
            self.events.append(part)

    def _order(self, do: str, after_s: float = 0.001, **keys: object) -> None:
        self._book(CommandEvent.model_validate({"at_s": self._later(after_s), "do": do, **keys}))

    def _wait(self, duration_s: float) -> None:
        self.now_s = self._later(duration_s)
        self.simulator.run_to(self.now_s)

    def _await(self, done: Callable[[], bool], meanwhile: Callable[[], None] | None = None) -> None:
        give_up_s = max(self.now_s, self._disorder_ends_s) + _PATIENCE_S
        while not done() and self.now_s < give_up_s:
            if meanwhile:
                meanwhile()
            self._wait(_LOOK_EVERY_S)

    def _shows(self, name: str, *values: object) -> bool:
        state = self.simulator.trace.state
        return any(state[crossing.name, name] in values for crossing in self._site.crossings)

    def _closed(self) -> bool:
        return self._shows("warning", True)

    def _plan_fault(self, span_s: float) -> None:
        random = self._random
        crossing, targets = random.choice(list(fault_targets(self._site).items()))
        fault = random.choice([*targets, *PROCESSORS_AND_LINKS])
        at_s = self._later(random.uniform(0.01, span_s))
        for_s = round(random.choice((0.3, 3, 30, 90)) * random.uniform(0.2, 1), 3)
        self._disorder_ends_s = max(self._disorder_ends_s, at_s + for_s)
        keys = {"fault": fault, "target": random.choice(targets[fault] or [None]), "for_s": for_s}
        self._book(
            FaultEvent.model_validate({"at_s": at_s, "do": "fault", "crossing": crossing, **keys})
        )

    def _plan_closing(self, span_s: float) -> None:
        crossing = self._random.choice(self._site.crossings).name
        close, release = self._random.choice(
            (("close", "release"), ("local_close", "local_release"))
        )
        from_s, to_s = sorted(self._random.uniform(0.01, span_s) for _ in range(2))
        self._order(close, from_s, crossing=crossing)
        self._order(release, to_s + 0.001, crossing=crossing)
        self._disorder_ends_s = max(self._disorder_ends_s, self._later(to_s + 1))

    def _random_train(self, move: Move) -> Train:
        random, top_kmh = self._random, self._site.line_speed_kmh
        speed_kmh = random.choice((top_kmh, top_kmh, round(random.uniform(0.4, 1) * top_kmh)))
        axles = random.choice((4, 4, 8, 16, 40))
        length_m = 4 + (axles - 1) * random.randint(3, 7)
        stops: tuple[Stop, ...] = ()
        if random.random() < 0.2:
            beyond_km = random.choice(self._site.crossings).km + move.sign * 0.15
            km = random.uniform(move.start_km(speed_kmh) + move.sign * 0.03, beyond_km)
            stops = (Stop(front_km=round(km, 3), for_s=random.randint(1, 30)),)
        return move.train(self._later(2), speed_kmh, length_m, axles, stops)

    def _send(self, move: Move, train: Train, *, late_route: bool) -> None:
        self._book(train)
        if late_route:
            self._wait(self._random.uniform(2, 50))
        if move.signal:
            self._order("set_route", route=move.signal.name)
        self._wait(3)
        running = self.simulator.stage.scenario_trains[-1]
        self._await(lambda: running.gone, lambda: self._help_on(move, running.waits_at_signal))
        if self.simulator.trace.state[None, "route"] != "none":
            self._order("cancel_route")

    def _help_on(self, move: Move, waiting: bool) -> None:
        """Get a train that is held at its signal moving again, once all is repaired."""
        if not (waiting and move.signal and self.now_s > self._disorder_ends_s):
            return
        self._order("acknowledge")
        self._wait(1)
        if self._shows("status", "napaka"):
            # The next route closes the crossing before its signal clears.
            self._order("cancel_route")
            self._order("reset", 0.5, reason="a train is waiting at its signal")
            self._order("acknowledge", 3)
            self._wait(4)
        if self.simulator.trace.state[None, "route"] == "none":
            self._order("set_route", route=move.signal.name)

    def _clear_up(self) -> None:
        """With the line empty: end every closing, reset if need be, and acknowledge."""

        def tidy() -> None:
            if self._closed() or self._shows("status", "napaka") or not empty():
                self._order("release")
                self._order("reset", 0.5, reason="the line is empty")
            self._order("acknowledge", 3)

        def empty() -> bool:
            return set(self.simulator.station.sections.values()) == {"clear"}

        self._wait(max(each.release_delay_s + each.raising_s for each in self._site.crossings))
        self._await(
            lambda: empty() and not (self._closed() or self._shows("status", "napaka")), tidy
        )


def run_random(site: Site, site_name: str, seed: int, number: int) -> Result:
    dispatcher = Dispatcher(site, Random(f"{seed}/{number}"))
    dispatcher.run_traffic()
    dispatcher.recover()
    well: dict[str, bool | str] = {
        "status": "ok",
        "warning": False,
        "alive.A": True,
        "alive.B": True,
    }
    scenario = Scenario(
        site=site_name,
        duration_s=dispatcher.now_s,
        train=tuple(dispatcher.trains),
        event=tuple(event for event in dispatcher.events if event.at_s <= dispatcher.now_s),
        expect=tuple(
            Expectation(at_s=dispatcher.now_s, crossing=crossing.name, name=name, value=value)
            for crossing in site.crossings
            for name, value in well.items()
        ),
    )
    simulator = dispatcher.simulator
    outcome = conclude(scenario, site, simulator.changes, simulator.stage, simulator.trace)
    names = [crossing.name for crossing in site.crossings]
    result = sum_up(ROW, f"random {number} of seed {seed}", scenario, outcome, names)
    if not all(train.gone for train in simulator.stage.scenario_trains):
        result.failures.append("a train never got past")
    return result if result.failures else result._replace(scenario=None)
