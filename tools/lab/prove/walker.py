"""Plays actions on a bare simulator, and runs it from one state of rest to the next."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple, cast

from npr.tools.files.scenario.model import FaultEvent
from npr.tools.files.site.model import Site
from npr.tools.lab.crossing.schedule import to_us
from npr.tools.lab.monitor.verdict import Finding, judge
from npr.tools.lab.prove.actions import Action
from npr.tools.lab.prove.bare.simulator import BareSimulator
from npr.tools.lab.prove.collisions import Lookout
from npr.tools.lab.prove.snapshot import Snapshot
from npr.tools.lab.prove.state import Observer

Path = tuple[tuple[int, int], ...]  # each action's time in ms, and its number

_QUIET_MS = 550  # the site is at rest when nothing more is due for this long
_MOST_RETURNS = 8  # to one state, before it is taken to come back for ever


class Rest(NamedTuple):
    key: bytes
    busy_ms: list[int]  # each moment at which something happened since the last one


class Walker:
    def __init__(self, site: Site, actions: Sequence[Action]) -> None:
        self.site, self.actions = site, actions
        self._lean_site = _with_two_of_each(site)
        self.simulator = BareSimulator(self._lean_site)
        self.observer = Observer(site, self.simulator)
        self.lookout = Lookout(site, self.simulator.world.railway, self.simulator.trace)
        self._schedule = self.simulator.schedule
        self.origin_ms = self.now_ms
        self.start = self.save()

    @property
    def now_ms(self) -> int:
        return self._schedule.now_us // 1000

    def save(self) -> Snapshot:
        return Snapshot([self.simulator, self.observer, self.lookout], self.observer.fixed)

    def run_to(self, at_ms: int) -> None:
        self._schedule.run_until(at_ms * 1000)

    def follow(self, path: Path) -> None:
        self.start.restore()
        for at_ms, number in path:
            self.run_to(at_ms)
            self.play(self.actions[number])

    def play(self, action: Action) -> int:
        """Gives the time by which all its parts will have been played."""
        stage, lasts_s = self.simulator.stage, 0.0
        for part in action.parts:
            if action.repairs:
                stage.repair(cast("FaultEvent", part))
            else:
                self._schedule.after(to_us(part.at_s), partial(stage.play, part))
                lasts_s = max(lasts_s, part.at_s + (getattr(part, "for_s", 0) or 0))
        return self.now_ms + int(lasts_s * 1000)

    def rests(self, busy_until_ms: int = 0) -> Iterator[Rest]:
        """Each new state of rest from now on, until nothing new can happen by itself."""
        met: Counter[bytes] = Counter()
        schedule, key, busy_ms = self._schedule, b"", [self.now_ms]
        while True:
            while (next_us := schedule.next_us) is not None:
                if next_us // 1000 > max(busy_until_ms, busy_ms[-1] + _QUIET_MS):
                    break
                schedule.run_until(next_us)
                busy_ms.append(next_us // 1000)
            state = self.observer.look()
            if state.key != key:
                key = state.key
                yield Rest(key, busy_ms)
            due_ms = [state.next_ms, None if next_us is None else -(-next_us // 1000)]
            next_ms = min((each for each in due_ms if each is not None), default=None)
            met[key] += 1
            if next_ms is None or met[key] > _MOST_RETURNS:
                return
            self.run_to(next_ms)
            busy_ms = [next_ms]

    def failures(self, until_ms: int) -> list[Finding]:
        end_s = (until_ms - self.origin_ms) / 1000
        changes = [each for each in self.simulator.changes if each.t <= end_s]
        return judge(self._lean_site, changes, end_s).failures


def _with_two_of_each(site: Site) -> Site:
    """Of booms and road signals, the first may fail, and the second does as all the others do."""
    crossings = []
    for each in site.crossings:
        kept = {"road_signals": each.road_signals[:2], "exit_booms": each.exit_booms[:2]}
        kept["booms"] = (*each.entry_booms[:2], *kept["exit_booms"])
        crossings.append(each.model_copy(update=kept))
    return site.model_copy(update={"crossings": tuple(crossings)})
