"""Every single fault, and every pair across the processors and links, in every phase."""

import os
import pickle
import re
import traceback
from collections.abc import Callable, Iterator
from functools import partial
from itertools import combinations
from typing import NamedTuple

from npr.tools.monitor.history import History
from npr.tools.scenario.faults import Injection, fault_targets
from npr.tools.scenario.model import CommandEvent, FaultEvent, Scenario
from npr.tools.sim.outcome import conclude
from npr.tools.sim.simulator import Simulator, simulate
from npr.tools.site.model import Crossing, Site
from npr.tools.verify.moves import Move, find_moves
from npr.tools.verify.result import Result, sum_up

PROCESSORS_AND_LINKS = (
    "channel_dead", "channel_frozen", "cross_link_cut", "station_link_cut", "link_noise",
)  # fmt: skip
# The other channel covers these so well that the road must not notice.
_SEAMLESS = (*PROCESSORS_AND_LINKS, "i2c_stuck", "expander_reset")
# These change with every passage, so one that is stuck must be found within one.
_EXERCISED = re.compile(
    r"output_stuck|input_stuck.* [AB]\.(lamp|readback|alive|boom\..*\.(up|down))"
)
_OF_ONE_CHANNEL = re.compile(r"(in|out)put_stuck.*|(sensor_dead|.*_axle) .*\.[AB]")

_ROUTE_AT_S = 3
_AFTER_FAULT_S = 10
_AFTER_REOPENING_S = 10  # holds both relay proofs
_PAIR_GAPS_S = (0.2, 2.0)  # before the first is noticed, and after
_WARNING_TOLERANCE_S = 0.1
_LONGEST_MOVE_S = 3600


class Phase(NamedTuple):
    """A moment in a faultless passage."""

    name: str
    at_s: float
    move: Move
    crossing: str
    passage: Scenario
    warning_s: float


Case = tuple[tuple[Injection, float], ...]  # each fault, and its delay from the phase


def find_phases(site: Site, site_name: str) -> Iterator[Phase]:
    for move in {move.direction: move for move in reversed(find_moves(site))}.values():
        passage = _passage(site, site_name, move)
        outcome = simulate(passage, site)
        for crossing in site.crossings:
            history = History(outcome.changes, crossing.name, outcome.duration_s)
            measured = next(p for p in outcome.verdict.passages if p.crossing == crossing.name)
            moments = _moments(crossing, history, measured.arrived_s)
            end_s = max(moments.values()) + _AFTER_REOPENING_S
            cut = passage.model_copy(update={"duration_s": round(end_s)})
            for name, at_s in moments.items():
                yield Phase(name, round(at_s, 3), move, crossing.name, cut, measured.warning_s)


def _passage(site: Site, site_name: str, move: Move) -> Scenario:
    route = move.signal and CommandEvent(at_s=_ROUTE_AT_S, do="set_route", route=move.signal.name)
    train = move.train(_ROUTE_AT_S + 1, site.line_speed_kmh)
    run_km = max(abs(crossing.km - train.front_km) for crossing in site.crossings)
    slack_s = max(
        2 * each.secured_s + each.release_delay_s + each.raising_s for each in site.crossings
    )
    duration_s = min(_LONGEST_MOVE_S, run_km * 3600 / site.line_speed_kmh + slack_s + 60)
    return Scenario(
        site=site_name, duration_s=duration_s, train=(train,), event=(route,) if route else ()
    )


def _moments(crossing: Crossing, history: History, arrived_s: float) -> dict[str, float]:
    started_s, opened_s = next(iter(history.when("warning")))
    left_s = next(iter(history.when("road_occupied"))).end_s
    moments = {"at rest": 0.5, "approach": started_s - 0.5, "warning": started_s + 0.3}
    if crossing.booms:
        rises_s = opened_s - crossing.raising_s
        moments["lowering"] = started_s + crossing.pre_warning_s + crossing.lowering_s / 2
        moments["raising"] = rises_s + crossing.raising_s / 2
        if crossing.release_delay_s:
            moments["release delay"] = rises_s - crossing.release_delay_s / 2
    moments["closed"] = arrived_s - min(4, crossing.secured_s / 8)
    moments["train on the road"] = (arrived_s + left_s) / 2
    moments["relay proof"] = next(iter(history.when("alive.A", False))).start_s - 0.1
    return moments


def find_cases(site: Site, crossing: str) -> list[Case]:
    singles = [
        Injection(crossing, fault, target or None)
        for fault, targets in fault_targets(site)[crossing].items()
        for target in targets or [""]
    ]
    cases: list[Case] = [((each, 0),) for each in singles]
    soon_s, later_s = _PAIR_GAPS_S
    for first, second in combinations([s for s in singles if s.fault in PROCESSORS_AND_LINKS], 2):
        cases += [((first, 0), (second, soon_s)), ((second, 0), (first, later_s))]
    return cases


def run_cases(site: Site, phase: Phase, cases: list[Case]) -> list[Result]:
    """They share the run up to their phase: each goes on from there in a copy of this process."""
    site = _alone(site, site.crossing(phase.crossing))
    simulator = Simulator(site)
    simulator.stage.book(phase.passage)
    simulator.run_to(phase.at_s - 0.001)
    return [_in_copy(partial(_run_case, site, simulator, phase, case)) for case in cases]


def _alone(site: Site, crossing: Crossing) -> Site:
    """The site without its other crossings, whose channels would take most of the time.

    They share nothing with this one but the station. Random traffic runs them all together.
    """
    kept = site.reported_sections + site.sections_of(crossing)
    sections = tuple(section for section in site.sections if section in kept)
    ends_seen = all(site.section(signal.ends_after) in sections for signal in site.signals)
    covered = all(crossing in site.covered_by(signal) for signal in site.signals)
    if not (ends_seen and covered):
        return site
    return site.model_copy(update={"crossings": (crossing,), "sections": sections})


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
    outcome = conclude(scenario, site, simulator.changes, simulator.stage, simulator.trace)
    faults = " and ".join(str(injection) for injection, _ in case)
    title = f"{faults} at {phase.crossing}, {phase.move}, {phase.name}"
    result = sum_up(_row(site, case), title, scenario, outcome, [phase.crossing])
    if len(case) == 1:
        result.failures.extend(_judge_single(case[0][0], phase, result))
    return result if result.failures else result._replace(scenario=None)


def _judge_single(injection: Injection, phase: Phase, result: Result) -> Iterator[str]:
    """What the campaign asks of a single fault, beyond the monitor's rules."""
    seamless = injection.fault in _SEAMLESS
    covered = seamless or _OF_ONE_CHANNEL.fullmatch(str(injection))
    warning_s = result.least_warning_s
    if covered and warning_s is not None and warning_s < phase.warning_s - _WARNING_TOLERANCE_S:
        yield f"the fault cut the warning from {phase.warning_s:.2f} s to {warning_s:.2f} s"
    if seamless and (result.status == "napaka" or warning_s is None or not result.reopened):
        yield "the other channel did not carry on: napaka, a train held, or a road not reopened"
    must_show = (seamless and injection.fault != "link_noise") or (
        phase.name == "at rest" and _EXERCISED.match(str(injection))
    )
    if must_show and result.status == "ok":
        yield "the station never learnt of the fault"


def _row(site: Site, case: Case) -> str:
    """Faults that differ only in which channel, lamp, boom or point share a row."""
    if len(case) > 1:
        kinds = sorted(
            "channel" if each.fault.startswith("channel") else "link" for each, _ in case
        )
        return "pair: " + " and ".join(kinds)
    _, fault, target = case[0][0]
    if fault.startswith(("input", "output")) and target:
        name = target[2:].replace("_left", "").replace("_right", "")
        parts = name.split(".")
        return f"{fault} {'boom.' + parts[-1] if parts[0] == 'boom' else parts[0]}"
    if fault in ("sensor_dead", "extra_axle", "missed_axle"):
        both = target in [point.name for point in site.points]
        return f"{fault}, {'both feeds' if both else 'one feed'}"
    return fault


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
