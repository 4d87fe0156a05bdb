"""What a run's faults really do, and from when. Runs that agree in this are simulated once.

A wire that sticks at the level it has does nothing until it should change. Nor does a fault of a
line whose unit has stopped. And a unit that freezes for good is as one that dies.
"""

import math
from collections.abc import Iterator
from itertools import compress
from typing import NamedTuple

from npr.firmware.signals import wheel_lines
from npr.tools.files.scenario.faults import SITE_FAULTS, Injection
from npr.tools.files.scenario.model import FaultEvent, Scenario
from npr.tools.lab.monitor.limits import VERDICT_S
from npr.tools.lab.verify.cases import Case
from npr.tools.lab.verify.phases import Phase
from npr.tools.lab.verify.wires import Wire, Wires

_AFTER_FAULT_S = 10
_STOPS = {
    "channel_dead": "channel_dead", "channel_frozen": "channel_dead",
    "station_dead": "station_dead", "station_frozen": "station_dead",
}  # fmt: skip


class Onset(NamedTuple):
    at_s: float
    injection: Injection

    def event(self) -> FaultEvent:
        keys = self.injection._asdict()
        return FaultEvent.model_validate({"at_s": self.at_s, "do": "fault", **keys})

    @property
    def place(self) -> str | None:
        """As in the trace."""
        return None if self.injection.fault in SITE_FAULTS else self.injection.crossing


class Run(NamedTuple):
    phase: Phase
    case: Case

    @property
    def onsets(self) -> list[Onset]:
        return [Onset(round(self.phase.at_s + delay_s, 3), each) for each, delay_s in self.case]

    @property
    def duration_s(self) -> float:
        ends_s = [round(onset.at_s + _AFTER_FAULT_S) for onset in self.onsets]
        return max([self.phase.passage.duration_s, *ends_s])

    def scenario(self) -> Scenario:
        passage = self.phase.passage
        events = (*passage.events, *(onset.event() for onset in self.onsets))
        return passage.model_copy(update={"events": events, "duration_s": self.duration_s})

    def reduced_to(self, scenario: Scenario) -> "Run":
        """As long a run, with only those of its faults that are in the scenario."""
        passage = self.phase.passage.model_copy(update={"duration_s": self.duration_s})
        kept = [onset.event() in scenario.events for onset in self.onsets]
        return Run(self.phase._replace(passage=passage), tuple(compress(self.case, kept)))

    def course(self) -> list[Onset]:
        """Faults that give the same trace as its own, but for the lines that name them."""
        acting: list[Onset] = []
        for onset in self.onsets:
            at_s, injection = self._put_off_s(onset), onset.injection
            if self._may_cut_a_command_short(onset):
                acting.append(onset)
            elif at_s < self.duration_s and not any(_hides(each, injection) for _, each in acting):
                fault = _STOPS.get(injection.fault, injection.fault)
                acting.append(Onset(at_s, injection._replace(fault=fault)))
        return sorted(acting, key=lambda onset: onset.at_s)

    def kept_to_course(self, wires: Wires) -> bool:
        """False if one fault brought the train sooner to where another was put off for it."""
        return all(
            acts_s(onset, wires) >= min(self._put_off_s(onset), self.duration_s)
            for onset in self.onsets
        )

    def _put_off_s(self, onset: Onset) -> float:
        first_s = acts_s(onset, self.phase.faultless.wires)
        if first_s > self.duration_s:
            return math.inf
        return max(onset.at_s, (math.floor(first_s * 1000) - 1) / 1000)

    def _may_cut_a_command_short(self, onset: Onset) -> bool:
        """A station that dies refuses it, and one that is frozen does not."""
        return _STOPS.get(onset.injection.fault) == "station_dead" and any(
            0 <= onset.at_s - command.at_s <= VERDICT_S for command in self.phase.passage.events
        )


def acts_s(onset: Onset, wires: Wires) -> float:
    idle = _idle_while(onset.injection)
    return min((wires.leaves_s(*each, onset.at_s) for each in idle), default=onset.at_s)


def _idle_while(injection: Injection) -> Iterator[tuple[Wire, int]]:
    """The fault does nothing while each of these wires has that level. Most have none."""
    crossing, fault, target = injection.crossing, injection.fault, injection.target or ""
    first, _, rest = target.partition(".")
    level = int(fault.endswith(("_on", "_clear")))
    if fault.startswith("input_stuck"):
        yield Wire(crossing, first, rest), level
    elif fault.startswith("output_stuck"):
        yield (
            Wire(crossing, first, f"alive.{first}" if rest == "alive" else f"readback.{rest}"),
            level,
        )
    elif fault.startswith("section_stuck"):
        yield Wire(None, None, f"clear.{target}"), level
    elif fault in ("extra_axle", "missed_axle"):
        point = first if rest in ("A", "B") else target
        yield from ((Wire(crossing, "A", line), 1) for line in wheel_lines(point))


def _hides(earlier: Injection, later: Injection) -> bool:
    if earlier.fault in _STOPS:
        return _units(earlier) <= _units(later)
    cut = earlier.fault.endswith("link_cut")
    return cut and later.fault == "link_noise" and _units(earlier) == _units(later)


def _units(injection: Injection) -> set[str | None]:
    """The one that it stops, or those at both ends of its line. None is the station."""
    _, fault, target = injection
    if fault in _STOPS:
        return {target}
    if "link" not in fault:
        return set()
    return {"A", "B"} if target in (None, "cross") else {target, None}
