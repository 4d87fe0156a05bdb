"""All that may befall a random run. Each kind plans one trouble, to begin after so many seconds."""

from collections.abc import Callable, Sequence
from functools import partial
from random import Random

from npr.tools.files.scenario.faults import fault_targets
from npr.tools.files.scenario.load import emergency_keys
from npr.tools.files.site.model import Site
from npr.tools.lab.verify.cases import PROCESSORS_AND_LINKS
from npr.tools.lab.verify.desk import Desk
from npr.tools.lab.verify.upgrade import Upgrade

MODES = ("traffic_rest", "exclusion", "emergency_open")

Plan = Callable[[float], None]
Places = Sequence[str | None]  # crossings to choose from; None is all of them


class Troubles:
    def __init__(self, site: Site, desk: Desk, random: Random) -> None:
        self._site, self._desk, self._random = site, desk, random
        self._targets = fault_targets(site)
        self._upgrade = Upgrade(site, desk, random)

    def kinds(self) -> dict[str, Plan]:
        """Those that this site can have."""
        site = self._site
        everywhere = [crossing.name for crossing in site.crossings]
        kinds: dict[str, Plan] = {
            "any fault": partial(self._fault, None),
            "lost units and lines": partial(self._fault, PROCESSORS_AND_LINKS),
            "station restart": self._restart_station,
            "upgrade": self._upgrade.start,
            "close": partial(self._for_a_while, "close", "release", [None, *everywhere]),
            "key switch": partial(self._for_a_while, "local_close", "local_release", everywhere),
            "close_for_train": partial(self._give, "close_for_train", [None, *everywhere]),
            "reset": partial(self._give, "reset", [None], reason="the line looks empty"),
            "test_plate": self._pass_plate,
            "acknowledge": partial(self._give, "acknowledge", [None, *everywhere]),
        }
        if site.signals:
            kinds |= {"cancel_route": self._cancel_route, "set_route": self._set_any_route}
        for mode in MODES:
            if places := [each.name for each in site.crossings if each.has_rule(mode)]:
                kinds[mode] = partial(self._switch_on, mode, places)
        if keyed := emergency_keys(site):
            kinds["emergency key"] = partial(self._switch_on, "local_emergency_open", keyed)
        return kinds

    def _some_time_s(self) -> float:
        return self._random.choice((0.3, 3, 30, 90)) * self._random.uniform(0.2, 1)

    def _fault(self, among: tuple[str, ...] | None, after_s: float) -> None:
        crossing, targets = self._random.choice(list(self._targets.items()))
        fault = self._random.choice(among or list(targets))
        target = self._random.choice(targets[fault]) if targets[fault] else None
        self._desk.inject(fault, after_s, self._some_time_s(), crossing=crossing, target=target)

    def _restart_station(self, after_s: float) -> None:
        self._desk.inject("station_dead", after_s, self._random.uniform(0.2, 5))

    def _give(self, do: str, places: Places, after_s: float, **keys: object) -> None:
        self._desk.order(do, after_s, crossing=self._random.choice(places), **keys)
        self._desk.disorder_for(after_s + 1)

    def _for_a_while(self, do: str, undo: str, places: Places, after_s: float) -> None:
        place = [self._random.choice(places)]
        self._give(do, place, after_s)
        self._give(undo, place, after_s + self._some_time_s())

    def _switch_on(self, mode: str, places: Places, after_s: float) -> None:
        place = [None if mode == "traffic_rest" else self._random.choice(places)]
        self._give(mode, place, after_s, reason="works on the line")
        self._give(mode, place, after_s + self._some_time_s(), on=False)

    def _pass_plate(self, after_s: float) -> None:
        crossing = self._random.choice(self._site.crossings)
        point = self._random.choice(self._site.points_of(crossing))
        self._desk.pass_plate(crossing.name, point, after_s)
        self._desk.disorder_for(after_s + 2)

    def _cancel_route(self, after_s: float) -> None:
        self._give("cancel_route", [None], after_s)
        route = self._desk.simulator.world.route
        if route and self._random.random() < 0.5:
            self._give("set_route", [None], after_s + self._some_time_s(), route=route)

    def _set_any_route(self, after_s: float) -> None:
        self._give("set_route", [None], after_s, route=self._random.choice(self._site.signals).name)
