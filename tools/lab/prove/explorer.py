"""Every order and timing of one group of actions, from those of the groups with one action less."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from npr.tools.lab.prove.actions import Action
from npr.tools.lab.prove.moments import Moment, while_at_rest, while_busy
from npr.tools.lab.prove.recovery import Recovery
from npr.tools.lab.prove.walker import Path, Walker

Group = tuple[int, ...]  # the numbers of its actions, in order of size

# A path that comes to a state which fewer actions also reach is judged this much later. That
# shows whether an action has been forgotten too soon.
_RUN_ON_MS = 5000
NO_WAY_OUT = "no_way_out"


class Trail(NamedTuple):
    """A path, and the moments on it that lead to a state of its own."""

    path: Path
    races: int  # its actions that fell among the messages of something else
    moments: list[Moment]


class Run(NamedTuple):
    played: list[tuple[int, Action]]  # each with its time in ms
    until_ms: int


class Violation(NamedTuple):
    rule: str
    text: str
    run: Run


class Task(NamedTuple):
    group: Group
    beginnings: list[tuple[int, Trail]]  # an action, and a trail of the others
    known: dict[bytes, int]  # the states of smaller groups, each with the races to spare there
    spare: int  # events that the bounds leave for races and for further actions


@dataclass
class Findings:
    group: Group
    trails: list[Trail] = field(default_factory=list)
    spare_at: dict[bytes, int] = field(default_factory=dict)  # by state
    violations: dict[str, Violation] = field(default_factory=dict)  # the first of each rule
    paths: int = 0
    sample: Run | None = None  # the longest without a race


class Explorer:
    def __init__(self, walker: Walker) -> None:
        self._walker, self._recovery = walker, Recovery(walker)

    def explore(self, task: Task) -> Findings:
        walker, found = self._walker, Findings(task.group)
        if not task.group:
            walker.start.restore()
            self._go_on(task, found, Trail((), 0, []), 0)
        # The fewest races first, so that each state is found with the most to spare.
        for races in range(task.spare + 1):
            for number, trail in task.beginnings:
                self._try(task, found, trail, number, races)
        return found

    def _try(self, task: Task, found: Findings, trail: Trail, number: int, races: int) -> None:
        walker = self._walker
        times_ms = [at_ms for at_ms, racing in trail.moments if trail.races + racing == races]
        if times_ms:
            walker.follow(trail.path)
        for at_ms in times_ms:
            walker.run_to(at_ms)
            before = walker.save() if at_ms != times_ms[-1] else None
            longer = Trail((*trail.path, (at_ms, number)), races, [])
            self._go_on(task, found, longer, walker.play(walker.actions[number]))
            if before:
                before.restore()

    def _go_on(self, task: Task, found: Findings, trail: Trail, busy_until_ms: int) -> None:
        """From the trail's last action, for as long as the states are new."""
        walker, spare = self._walker, task.spare - trail.races
        told = len(walker.simulator.changes)
        rested_ms, until_ms, settled = None, None, False
        found.paths += 1
        for key, busy_ms in walker.rests(busy_until_ms):
            if walker.lookout.collide():
                until_ms = rested_ms or busy_ms[0]
                break
            known = task.known.get(key, -1) >= spare
            if rested_ms is not None:
                trail.moments.extend(while_at_rest(rested_ms, busy_ms[0]))
            elif any(self._refused(told)):
                if not known:
                    walker.run_to(walker.now_ms + _RUN_ON_MS)
                    break
                return
            trail.moments.extend(while_busy(busy_ms))
            if known:
                walker.run_to(walker.now_ms + _RUN_ON_MS)
            if known or key in found.spare_at:
                break
            found.spare_at[key], rested_ms = spare, busy_ms[-1]
        else:
            trail.moments.extend(while_at_rest(walker.now_ms, None))
            settled = True
        played = [(at_ms, walker.actions[number]) for at_ms, number in trail.path]
        run = Run(played, until_ms or walker.now_ms)
        # A dark lamp is found by a window of flashes, whose phase the bare units do not keep.
        timely = not (trail.races or any(a.name.startswith("both reds") for _, a in played))
        if timely and (not found.sample or run.until_ms > found.sample.until_ms):
            found.sample = run
        violations = list(self._judge(run, settled=settled))
        for violation in violations:
            found.violations.setdefault(violation.rule, violation)
        if spare and trail.moments and not violations:
            found.trails.append(trail)

    def _refused(self, since: int) -> Iterator[bool]:
        for _, _, name, value in self._walker.simulator.changes[since:]:
            if name == "command" and isinstance(value, dict) and value["do"] != "acknowledge":
                yield value["result"] == "refused"

    def _judge(self, run: Run, *, settled: bool) -> Iterator[Violation]:
        walker = self._walker
        failures = walker.failures(run.until_ms)
        for failure in failures[:1]:
            yield Violation(failure.rule, failure.text, run)
        if settled and not (failures or self._recovery.reopens()):
            tried = Run(run.played + self._recovery.played, walker.now_ms)
            yield Violation(NO_WAY_OUT, "no repair or command reopened the road", tried)
