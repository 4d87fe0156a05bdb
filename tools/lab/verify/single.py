"""What the campaign asks of a single fault, beyond the monitor's rules.

Each demand that a run misses becomes an expectation of its scenario, so that the replay fails too.
"""

import math
import re
from collections.abc import Iterator

from npr.tools.files.scenario.faults import Injection
from npr.tools.files.scenario.model import Expectation
from npr.tools.lab.monitor.history import History
from npr.tools.lab.monitor.rules.availability import SEAMLESS
from npr.tools.lab.sim.outcome import Outcome
from npr.tools.lab.verify.courses import Onset, acts_s
from npr.tools.lab.verify.phases import Phase

# These change with every passage, so one that is stuck must be found within one.
_EXERCISED = re.compile(
    r"bell_out|output_stuck"
    r"|input_stuck.* [AB]\.(lamp|bell_current|readback|alive|boom\..*\.(up|down))"
)
_OF_ONE_CHANNEL = re.compile(r"(in|out)put_stuck.*|(sensor_dead|.*_axle) .*\.[AB]")
_WARNING_TOLERANCE_S = 0.1

_Miss = tuple[str, float, str, bool | str]  # why; and when, which state and its right value


def missed_demands(
    injection: Injection, phase: Phase, outcome: Outcome
) -> Iterator[tuple[str, Expectation]]:
    history = History(outcome.changes, phase.crossing, outcome.duration_s)
    seamless = injection.fault in SEAMLESS
    misses: list[_Miss] = []
    if seamless or _OF_ONE_CHANNEL.fullmatch(str(injection)):
        misses += _whole_warning(phase, outcome, history)
    if seamless:
        misses += _carried_on(phase, history)
    must_show = (seamless and injection.fault != "link_noise") or (
        phase.name == "at rest" and _EXERCISED.match(str(injection)) and not _idle(injection, phase)
    )
    if must_show and all(status == "ok" for _, status in history.series("status")):
        misses.append(("the station never learnt of the fault", history.end_s, "status", "motnja"))
    for why, at_s, name, value in misses:
        yield why, Expectation(at_s=round(at_s, 3), crossing=phase.crossing, name=name, value=value)


def _idle(injection: Injection, phase: Phase) -> bool:
    """A fitting's output that this passage never switches, such as another track's signal."""
    output = (injection.target or "")[2:].removeprefix("readback.")
    fitted = output.startswith(("healthy", "another_train", "driver_signal."))
    return fitted and acts_s(Onset(phase.at_s, injection), phase.faultless.wires) == math.inf


def _whole_warning(phase: Phase, outcome: Outcome, history: History) -> Iterator[_Miss]:
    least_s = phase.warning_s - _WARNING_TOLERANCE_S
    for passage in outcome.verdict.passages:
        if passage.crossing == phase.crossing and passage.warning_s < least_s:
            why = f"the fault cut {phase.warning_s:.2f} s of warning to {passage.warning_s:.2f} s"
            dark_s = max(0, passage.arrived_s - passage.warning_s - 0.001)
            reds = history.names("red.")
            dark = next((name for name in reds if not history.value_at(name, dark_s)), reds[0])
            yield why, dark_s, dark, True


def _carried_on(phase: Phase, history: History) -> Iterator[_Miss]:
    why, end_s = "the other channel did not carry on", history.end_s
    if napaka := next(iter(history.when("status", "napaka")), None):
        yield f"{why}: napaka", napaka.start_s, "status", "motnja"
    if not list(history.when("road_occupied")):
        yield f"{why}: the train was held", phase.arrived_s, "road_occupied", True
    for name in history.names("red."):
        if (lit_s := history.when(name).first_from(end_s - 1)) <= end_s:
            yield f"{why}: the road did not reopen", lit_s, name, False
            return
