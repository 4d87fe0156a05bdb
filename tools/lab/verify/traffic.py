"""Seeded random traffic with faults, then repair, and proof that the site recovers."""

from collections.abc import Iterator
from random import Random

from npr.tools.files.scenario.faults import fault_targets
from npr.tools.files.scenario.model import Expectation, FaultEvent, Scenario, Stop, Train
from npr.tools.files.site.model import Site
from npr.tools.lab.verify.cases import PROCESSORS_AND_LINKS
from npr.tools.lab.verify.dispatcher import Dispatcher
from npr.tools.lab.verify.moves import Move, find_moves
from npr.tools.lab.verify.result import Result, sum_up

ROW = "random traffic"

_WELL: dict[str, bool | str] = {"status": "ok", "warning": False, "alive.A": True, "alive.B": True}


class Traffic:
    def __init__(self, site: Site, random: Random) -> None:
        self.dispatcher = Dispatcher(site)
        self._site, self._random = site, random
        self._moves = find_moves(site)
        self._sent: list[Move] = []

    def run(self) -> None:
        random = self._random
        for _ in range(random.choice((1, 1, 2))):
            move = random.choice(self._moves)
            span_s = 2.5 * max(crossing.secured_s for crossing in self._site.crossings)
            for _ in range(random.choice((1, 1, 2, 2, 3))):
                self._plan_fault(span_s)
            if random.random() < 0.3:
                self._plan_closing(span_s)
            train = self._random_train(move)
            self._send(move, train, random.uniform(2, 50) if random.random() < 0.3 else 0)

    def recover(self) -> None:
        dispatcher = self.dispatcher
        dispatcher.clear_up()
        move = self._random.choice(self._moves)
        self._send(move, move.train(dispatcher.later(2), self._site.line_speed_kmh))
        dispatcher.await_open_road()
        dispatcher.wait(6)  # for both relay proofs, which mend the last doubts
        dispatcher.order("acknowledge")
        dispatcher.wait(1)

    def expectations(self) -> Iterator[Expectation]:
        """All is well at the end, and no train is left at its signal."""
        end_s = self.dispatcher.now_s
        for crossing in self._site.crossings:
            for name, value in _WELL.items():
                yield Expectation(at_s=end_s, crossing=crossing.name, name=name, value=value)
        running = self.dispatcher.simulator.stage.scenario_trains
        for move, train in zip(self._sent, running, strict=True):
            if move.signal and not train.gone:
                yield Expectation(at_s=end_s, name=f"signal.{move.signal.name}", value="proceed")

    def _send(self, move: Move, train: Train, route_after_s: float = 0) -> None:
        self._sent.append(move)
        self.dispatcher.send(move, train, route_after_s)

    def _disorder_until(self, time_s: float) -> None:
        self.dispatcher.disorder_ends_s = max(self.dispatcher.disorder_ends_s, time_s)

    def _plan_fault(self, span_s: float) -> None:
        random = self._random
        crossing, targets = random.choice(list(fault_targets(self._site).items()))
        fault = random.choice([*targets, *PROCESSORS_AND_LINKS])
        at_s = self.dispatcher.later(random.uniform(0.01, span_s))
        for_s = round(random.choice((0.3, 3, 30, 90)) * random.uniform(0.2, 1), 3)
        self._disorder_until(at_s + for_s)
        keys = {"fault": fault, "target": random.choice(targets[fault] or [None]), "for_s": for_s}
        self.dispatcher.book(
            FaultEvent.model_validate({"at_s": at_s, "do": "fault", "crossing": crossing, **keys})
        )

    def _plan_closing(self, span_s: float) -> None:
        crossing = self._random.choice(self._site.crossings).name
        close, release = self._random.choice(
            (("close", "release"), ("local_close", "local_release"))
        )
        from_s, to_s = sorted(self._random.uniform(0.01, span_s) for _ in range(2))
        self.dispatcher.order(close, from_s, crossing=crossing)
        self.dispatcher.order(release, to_s + 0.001, crossing=crossing)
        self._disorder_until(self.dispatcher.later(to_s + 1))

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
        track = random.choice(move.tracks) if move.tracks else None
        return move.train(self.dispatcher.later(2), speed_kmh, length_m, axles, stops, track)


def run_random(site: Site, site_name: str, seed: int, number: int) -> Result:
    traffic = Traffic(site, Random(f"{seed}/{number}"))
    traffic.run()
    traffic.recover()
    dispatcher = traffic.dispatcher
    scenario = Scenario(
        site=site_name,
        duration_s=dispatcher.now_s,
        train=tuple(dispatcher.trains),
        event=tuple(event for event in dispatcher.events if event.at_s <= dispatcher.now_s),
        expect=tuple(traffic.expectations()),
    )
    outcome = dispatcher.simulator.conclude(scenario)
    names = [crossing.name for crossing in site.crossings]
    result = sum_up(ROW, f"random {number} of seed {seed}", scenario, outcome, names)
    return result if result.failures else result._replace(scenario=None)
