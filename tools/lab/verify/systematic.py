"""Runs single faults and pairs from a phase of a passage."""

import os
import pickle
import traceback
from collections.abc import Callable
from functools import partial

from npr.tools.files.scenario.model import FaultEvent
from npr.tools.files.site.model import Site
from npr.tools.lab.sim.simulator import Simulator
from npr.tools.lab.verify.cases import Case, row_of
from npr.tools.lab.verify.phases import Phase
from npr.tools.lab.verify.result import Result, sum_up
from npr.tools.lab.verify.single import missed_demands

_AFTER_FAULT_S = 10


def run_cases(site: Site, phase: Phase, cases: list[Case]) -> list[Result]:
    """They share the run up to their phase: each goes on from there in a copy of this process."""
    simulator = Simulator(site)
    simulator.stage.book(phase.passage)
    simulator.run_to(phase.at_s - 0.001)
    return [_in_copy(partial(_run_case, site, simulator, phase, case)) for case in cases]


def _run_case(site: Site, simulator: Simulator, phase: Phase, case: Case) -> Result:
    events = tuple(
        FaultEvent.model_validate(
            {"at_s": round(phase.at_s + delay_s, 3), "do": "fault", **injection._asdict()}
        )
        for injection, delay_s in case
    )
    duration_s = max(phase.passage.duration_s, round(events[-1].at_s + _AFTER_FAULT_S))
    scenario = phase.passage.model_copy(
        update={"events": phase.passage.events + events, "duration_s": duration_s}
    )
    for event in events:
        simulator.stage.book_part(event)
    simulator.run_to(duration_s)
    outcome = simulator.conclude(scenario)
    missed = list(missed_demands(case[0][0], phase, outcome)) if len(case) == 1 else []
    scenario = scenario.model_copy(update={"expectations": tuple(each for _, each in missed)})
    faults = " and ".join(str(injection) for injection, _ in case)
    title = f"{faults} at {phase.crossing}, {phase.move}, {phase.name}"
    result = sum_up(row_of(site, case), title, scenario, outcome, [phase.crossing])
    result.failures.extend(why for why, _ in missed)
    return result if result.failures else result._replace(scenario=None)


def _in_copy(run: Callable[[], Result]) -> Result:
    reader, writer = os.pipe()
    if (pid := os.fork()) == 0:
        try:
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
        raise RuntimeError(f"a run crashed: {run}")
    result: Result = pickle.loads(pickled)
    return result
