"""Runs single faults and pairs. They share a simulator for as long as their courses agree."""

import gc
import os
import pickle
import traceback
from bisect import insort_left
from collections import defaultdict
from collections.abc import Callable
from functools import cache, partial

from npr.tools.files.scenario.model import Scenario
from npr.tools.files.site.model import Site
from npr.tools.lab.sim.outcome import Outcome, conclude
from npr.tools.lab.sim.simulator import simulate
from npr.tools.lab.trace import Change
from npr.tools.lab.verify.cases import row_of
from npr.tools.lab.verify.courses import Onset, Run
from npr.tools.lab.verify.result import Result, sum_up
from npr.tools.lab.verify.settling import run_out
from npr.tools.lab.verify.single import missed_demands
from npr.tools.lab.verify.wires import WatchedSimulator

_Pending = list[tuple[list[Onset], Run]]  # each with the part of its course that is still to come
_PlayCourse = Callable[[tuple[Onset, ...]], WatchedSimulator]


def run_cases(site: Site, runs: list[Run]) -> list[Result]:
    """All must be of one passage."""
    simulator = WatchedSimulator(site)
    simulator.stage.book(runs[0].phase.passage)
    return _branch(site, simulator, [(run.course(), run) for run in runs])


def _branch(site: Site, simulator: WatchedSimulator, pending: _Pending) -> list[Result]:
    """Where runs part, each goes on in a copy of this process. The last needs none."""
    turns: defaultdict[tuple[float, Onset | None], _Pending] = defaultdict(list)
    for course, run in pending:
        turn = (course[0].at_s, course[0]) if course else (run.duration_s, None)
        turns[turn].append((course[1:], run))
    *earlier, last = sorted(turns, key=lambda turn: turn[0])
    results = []
    for at_s, onset in earlier:
        if onset:
            simulator.run_to(at_s - 0.001)
        results += _in_copy(partial(_go_on, site, simulator, onset, turns[at_s, onset]))
    return results + _go_on(site, simulator, last[1], turns[last])


def _go_on(
    site: Site, simulator: WatchedSimulator, onset: Onset | None, pending: _Pending
) -> list[Result]:
    if onset:
        simulator.stage.book_part(onset.event())
        return _branch(site, simulator, pending)
    first = pending[0][1]
    run_out(simulator, first.duration_s)
    play_course = cache(partial(_play_course, site, first.phase.passage, first.duration_s))
    return [_judge(site, simulator, run, play_course) for _, run in pending]


def _judge(site: Site, simulator: WatchedSimulator, run: Run, play_course: _PlayCourse) -> Result:
    scenario = run.scenario()
    if run.kept_to_course(simulator.wires):
        changes = _own_trace(simulator.changes, run)
        play = partial(_replay, simulator, run, play_course)
        outcome = conclude(scenario, site, changes, simulator.stage, simulator.trace, play=play)
        if not (result := _sum_up(site, run, scenario, outcome)).failures:
            return result
    # No failure rests on a short cut: this is what `npr sim` does with the scenario.
    return _sum_up(site, run, scenario, simulate(scenario, site))


def _own_trace(shared: list[Change], run: Run) -> list[Change]:
    changes = [change for change in shared if change.name != "fault"]
    for onset in run.onsets:
        told = {"fault": onset.injection.fault, "target": onset.injection.target, "on": True}
        insort_left(changes, Change(onset.at_s, onset.place, "fault", told), key=lambda c: c.t)
    return changes


def _replay(
    simulator: WatchedSimulator, run: Run, play_course: _PlayCourse, scenario: Scenario
) -> list[Change]:
    """The run without some of its events, to prove an excuse. That has a course to share too."""
    if scenario.events == run.phase.passage.events:
        return [change for change in run.phase.faultless.changes if change.t <= scenario.duration_s]
    rest = run.reduced_to(scenario)
    if rest.scenario() == scenario:
        shared = play_course(tuple(rest.course()))
        if rest.kept_to_course(shared.wires):
            return _own_trace(shared.changes, rest)
    return simulator.play_anew(scenario)


def _play_course(
    site: Site, passage: Scenario, end_s: float, course: tuple[Onset, ...]
) -> WatchedSimulator:
    simulator = WatchedSimulator(site)
    simulator.stage.book(passage)
    for onset in course:
        simulator.stage.book_part(onset.event())
    simulator.run_to(end_s)
    return simulator


def _sum_up(site: Site, run: Run, scenario: Scenario, outcome: Outcome) -> Result:
    phase, case = run
    missed = list(missed_demands(case[0][0], phase, outcome)) if len(case) == 1 else []
    scenario = scenario.model_copy(update={"expectations": tuple(each for _, each in missed)})
    faults = " and ".join(str(injection) for injection, _ in case)
    title = f"{faults} at {phase.crossing}, {phase.move}, {phase.name}"
    result = sum_up(row_of(site, case), title, scenario, outcome, [phase.crossing])
    result.failures.extend(why for why, _ in missed)
    return result if result.failures else result._replace(scenario=None)


def _in_copy(run: Callable[[], list[Result]]) -> list[Result]:
    reader, writer = os.pipe()
    if (pid := os.fork()) == 0:
        try:
            gc.freeze()  # or a collection would touch, and so copy, every object
            with open(writer, "wb") as pipe:
                pickle.dump(run(), pipe)
        except Exception:
            traceback.print_exc()
        finally:
            os._exit(0)
    os.close(writer)
    with open(reader, "rb") as pipe:
        pickled = pipe.read()
    os.waitpid(pid, 0)
    if not pickled:
        raise RuntimeError("a run crashed: see its error above")
    results: list[Result] = pickle.loads(pickled)
    return results
