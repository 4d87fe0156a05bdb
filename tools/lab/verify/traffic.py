"""Seeded random traffic with troubles, then repair, and proof that the site recovers.

Each run draws on only a few kinds of trouble (swarm testing). With all of them in every run, one
would mostly hide another: a fault holds the train at its signal, or gets a command refused.
"""

from collections.abc import Iterator
from functools import partial
from random import Random

from npr.tools.files.scenario.model import Expectation, Scenario, Stop, Train
from npr.tools.files.site.model import Site
from npr.tools.lab.sim.simulator import simulate
from npr.tools.lab.verify.desk import CUE_EVERY_S
from npr.tools.lab.verify.dispatcher import Dispatcher
from npr.tools.lab.verify.moves import Move, find_moves
from npr.tools.lab.verify.result import Result, sum_up
from npr.tools.lab.verify.troubles import MODES, Plan, Troubles

ROW = "random traffic"

_WELL: dict[str, bool | str] = {"status": "ok", "warning": False, "alive.A": True, "alive.B": True}
_SECOND_TRAIN_S = 120  # at most, behind the first
_CLUSTER_S = (0.3, 2, 8)  # how closely the troubles of one train may gather


class Traffic:
    def __init__(self, site: Site, random: Random) -> None:
        self.dispatcher = Dispatcher(site)
        self._site, self._random = site, random
        self._moves = find_moves(site)
        self._sent: list[tuple[Move, Train]] = []
        kinds = Troubles(site, self.dispatcher, random).kinds()
        chosen = random.sample(list(kinds), random.choice((1, 2, 2, 3, 3, 4, 6)))
        self._plans = [kinds[name] for name in chosen]
        self._clustered = random.random() < 0.6
        self.swarm = sorted(chosen) + ["clustered"] * self._clustered

    def run(self) -> None:
        random = self._random
        for _ in range(random.choice((1, 1, 2))):
            move = random.choice(self._moves)
            train = self._random_train(move)
            plans = random.choices(self._plans, k=random.randint(1, 5))
            if self._clustered:
                self._cluster(plans, move, train)
            else:
                span_s = 2.5 * max(crossing.secured_s for crossing in self._site.crossings)
                for plan in plans:
                    plan(random.uniform(0.01, span_s))
            route_after_s = train.at_s - self.dispatcher.now_s - 2
            if random.random() < 0.3:
                route_after_s += random.uniform(2, 50)
            if move.on_own_line:
                self._send_beside(move)
            self._send(move, train, route_after_s)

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
            modes = dict.fromkeys(filter(crossing.has_rule, MODES), False)
            for name, value in (_WELL | modes).items():
                yield Expectation(at_s=end_s, crossing=crossing.name, name=name, value=value)
        for move, train in self._sent:
            running = self.dispatcher.running(train)
            if move.signal and running and not running.gone:
                yield Expectation(at_s=end_s, name=f"signal.{move.signal.name}", value="proceed")

    def _send(self, move: Move, train: Train, route_after_s: float = 0) -> None:
        self._sent.append((move, train))
        self.dispatcher.send(move, train, route_after_s)

    def _send_beside(self, move: Move) -> None:
        """A second train, on another running line."""
        other = self._random.choice([each for each in self._moves if each.tracks != move.tracks])
        train = self._random_train(other)
        at_s = round(train.at_s + self._random.uniform(0, _SECOND_TRAIN_S), 3)
        self.dispatcher.book(train.model_copy(update={"at_s": at_s}))

    def _cluster(self, plans: list[Plan], move: Move, train: Train) -> None:
        """By where the train is and not by the clock, since it may be held on its way."""
        random = self._random
        near_km = random.choice(landmarks_km(self._site, move))
        spread_km = random.choice(_CLUSTER_S) * train.speed_kmh / 3600
        for plan in plans:
            km = near_km + random.uniform(-spread_km, spread_km)
            due = partial(self._nears, move, train, km)
            self.dispatcher.cues.append((due, partial(plan, random.uniform(0.001, CUE_EVERY_S))))

    def _nears(self, move: Move, train: Train, km: float) -> bool:
        running = self.dispatcher.running(train)
        if running and running.gone:
            return True
        ahead_s = CUE_EVERY_S + min(0, self.dispatcher.now_s - train.at_s)
        front_km = running.position_km()[0] if running else train.front_km
        return (km - front_km) * move.sign <= ahead_s * train.speed_kmh / 3600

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
        at_s = self.dispatcher.later(max(_CLUSTER_S))
        return move.train(at_s, speed_kmh, length_m, axles, stops, track)


def landmarks_km(site: Site, move: Move) -> list[float]:
    """Its signal, and each counting point before the last road, among which are its strike-ins."""
    last_road_km = max(crossing.km * move.sign for crossing in site.crossings)
    kms = [point.km for point in site.points if point.km * move.sign < last_road_km]
    return [move.first_km, *kms, *([move.signal.km] * 2 if move.signal else [])]


def run_random(site: Site, site_name: str, seed: int, number: int) -> Result:
    traffic = Traffic(site, Random(f"{seed}/{number}"))
    traffic.run()
    traffic.recover()
    dispatcher = traffic.dispatcher
    scenario = Scenario(
        site=site_name,
        duration_s=dispatcher.now_s,
        train=tuple(dispatcher.trains),
        event=tuple(
            event
            for event in sorted(dispatcher.events, key=lambda event: event.at_s)
            if event.at_s <= dispatcher.now_s
        ),
        expect=tuple(traffic.expectations()),
    )
    outcome = dispatcher.simulator.conclude(scenario)
    if not outcome.verdict.passed:
        outcome = simulate(scenario, site)  # as `npr sim` will, which books all at the start
    names = [crossing.name for crossing in site.crossings]
    title = f"random {number} of seed {seed} ({', '.join(traffic.swarm)})"
    result = sum_up(ROW, title, scenario, outcome, names)
    return result if result.failures else result._replace(scenario=None)
