"""When two states are the same: in all but time, with the same things due in one order."""

import marshal
from hashlib import blake2b
from typing import NamedTuple

from npr.tools.files.scenario.model import Train
from npr.tools.files.site.model import Site
from npr.tools.lab.crossing.schedule import Timer
from npr.tools.lab.prove.bare.digest import Digest, digest
from npr.tools.lab.prove.bare.simulator import BareSimulator
from npr.tools.lab.prove.bare.standins import EPOCH_MS
from npr.tools.lab.prove.snapshot import containers
from npr.tools.lab.trace import Change

_TOGETHER_MS = 250  # as two channels' timers for one thing are


class State(NamedTuple):
    key: bytes
    next_ms: int | None  # the first moment to come that any unit remembers


class Observer:
    """It also remembers what the monitor will ask of the past, which no unit can be trusted to."""

    def __init__(self, site: Site, simulator: BareSimulator) -> None:
        self._simulator = simulator
        self._roads = [(each.name, each.km, each.secured_s) for each in site.crossings]
        self._top_speed_km_ms = site.line_speed_kmh / 3.6e6
        self._warned_ms: dict[str | None, int] = {}  # when the warning will have run, by crossing
        self._deeds: tuple[tuple[int, str, str], ...] = ()  # each train's, at signals and roads
        self._reset = False  # since the last passage
        self.fixed = frozenset(
            id(each) for unit in simulator.units for each in containers(unit.image)
        )
        world = simulator.world
        self._interlocking = world.relay_room.interlocking
        timed = [world.huts, world.relay_room.picture, self._interlocking]
        self._timers = tuple(_timers(timed, simulator))
        simulator.trace.listeners.append(self._watch)

    def look(self) -> State:
        simulator = self._simulator
        now_ms = simulator.schedule.now_us // 1000
        digests = [self._digest(number) for number in range(len(simulator.units))]
        remembered_ms = [at_ms - EPOCH_MS for each in digests for at_ms in each.moments_ms]
        due_ms = remembered_ms + [timer.due_us // 1000 for timer in self._timers if timer.running]
        due_ms += [at_ms for at_ms in self._warned_ms.values() if at_ms > now_ms]
        trains = [each for each in simulator.world.railway.trains if not each.gone]
        for train in trains:
            due_ms += [train.timer.due_us // 1000] * train.timer.running
            due_ms += self._earliest_arrivals_ms(now_ms, *train.position_km())
        numbers = [train.number for train in trains]
        world = (
            list(simulator.trace.state.values()),
            [tuple(fault) for fault in sorted(simulator.world.faults(), key=str)],
            [(_kind(train.spec), train.progress) for train in trains],
            [(numbers.index(number), *deed) for number, *deed in self._deeds if number in numbers],
            [at_ms > now_ms for at_ms in self._warned_ms.values()],
            self._reset,
            repr(self._interlocking.progress) if self._interlocking else None,
        )
        whole = ([each.memory for each in digests], _matches(digests), world, _order(due_ms))
        key = blake2b(marshal.dumps(whole, 2), digest_size=12).digest()
        return State(key, min(remembered_ms, default=None))

    def _digest(self, number: int) -> Digest:
        unit = self._simulator.units[number]
        known = unit.digest
        if known is None or min(known.moments_ms, default=unit.now_ms + 1) <= unit.now_ms:
            known = digest(unit.layout, unit.now_ms) if unit.logic else _DEAD
            unit.digest = known
        return known

    def _earliest_arrivals_ms(self, now_ms: int, front_km: float, tail_km: float) -> list[int]:
        ahead = [km for _, km, _ in self._roads if (km - front_km) * (front_km - tail_km) > 0]
        return [now_ms + int(abs(km - front_km) / self._top_speed_km_ms) for km in ahead]

    def _watch(self, change: Change) -> None:
        told = change.value
        if change.name == "warning":
            secured_s = next(time_s for name, _, time_s in self._roads if name == change.crossing)
            now_ms = self._simulator.schedule.now_us // 1000
            self._warned_ms[change.crossing] = now_ms + int(secured_s * 1000) if told else 0
        elif change.name == "train" and isinstance(told, dict):
            self._deeds += ((told["number"], told["did"], told["place"]),)
            self._reset = self._reset and told["did"] != "reached"
        elif change.name == "command" and isinstance(told, dict):
            self._reset |= (told["do"], told["result"]) == ("reset", "accepted")


_DEAD = Digest(b"", [], [])


def _kind(train: Train) -> object:
    stops = [(stop.front_km, stop.reverse) for stop in train.stops]
    return train.direction, train.track, train.front_km, train.obeys_signals, stops


def _timers(root: object, simulator: BareSimulator) -> list[Timer]:
    apart = frozenset(map(id, [*simulator.units, simulator.schedule, simulator.trace]))
    held = (each for each in containers(root, apart) if isinstance(each, dict))
    return [value for each in held for value in each.values() if isinstance(value, Timer)]


def _matches(digests: list[Digest]) -> list[int]:
    """A command's number counts only as that of one which the station still has, or not."""
    current = digests[0].ids
    return [
        current.index(number) + 1 if number and number in current else 0
        for each in digests
        for number in each.ids
    ]


def _order(moments_ms: list[int]) -> list[int]:
    """For each, how many others come before it. Those that come together count as one."""
    ranks: dict[int, int] = {}
    rank, last_ms = 0, None
    for at_ms in sorted(set(moments_ms)):
        rank += last_ms is not None and at_ms - last_ms > _TOGETHER_MS
        ranks[at_ms], last_ms = rank, at_ms
    return [ranks[at_ms] for at_ms in moments_ms]
