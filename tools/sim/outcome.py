"""All that a finished run leaves behind, and the files that can be made from it."""

from dataclasses import dataclass
from pathlib import Path

from npr.tools.monitor.verdict import Verdict, judge
from npr.tools.scenario.model import Scenario
from npr.tools.sim.stage import Stage
from npr.tools.site.model import Site
from npr.tools.trace import Change
from npr.tools.trace.trace import Trace

_NOT_DRAWN = ("fault", "alarm", "train", "train_near", "powered", "cautious")


@dataclass(frozen=True)
class Outcome:
    site: Site
    duration_s: float
    changes: list[Change]
    runs: list[list[tuple[float, float, float]]]  # for each train: time, front km, tail km
    verdict: Verdict

    def write_vcd(self, path: Path) -> None:
        from npr.tools.trace.vcd import write_vcd

        write_vcd(self._drawn(), self.duration_s, path)

    def write_chart(self, path: Path, title: str) -> None:
        from npr.tools.trace.chart import write_chart

        site = self.site
        marks = [(point.name, point.km) for point in site.points]
        marks += [(f"road {crossing.name}", crossing.km) for crossing in site.crossings]
        marks += {signal.km: (signal.name, signal.km) for signal in site.signals[::-1]}.values()
        margins = [
            (passage.crossing, label, from_s, passage.arrived_s)
            for passage in self.verdict.passages
            for label, from_s in (
                ("warning", passage.warning_from_s),
                ("booms down before train", passage.booms_down_s),
            )
            if from_s is not None
        ]
        write_chart(
            self._drawn(), self.duration_s, path,
            title=title, runs=self.runs, marks=marks, margins=margins,
        )  # fmt: skip

    def _drawn(self) -> list[Change]:
        return [change for change in self.changes if change.name not in _NOT_DRAWN]


def conclude(
    scenario: Scenario,
    site: Site,
    changes: list[Change],
    stage: Stage,
    trace: Trace,
    jitter_s: float = 0,
) -> Outcome:
    origin_s = (trace.origin_us or 0) / 1e6
    runs = []
    for train in stage.scenario_trains:
        if not train.gone:
            train.note_position()
        runs.append([(time_s - origin_s, front, tail) for time_s, front, tail in train.path])
    end_s = min(scenario.duration_s, trace.now_s)
    verdict = judge(site, changes, end_s, scenario.expectations, jitter_s)
    return Outcome(site, end_s, changes, runs, verdict)
