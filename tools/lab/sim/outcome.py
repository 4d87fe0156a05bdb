"""All that a finished run leaves behind, and the files that can be made from it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path

from npr.tools.files.scenario.load import Fitter
from npr.tools.files.scenario.model import Event, FaultEvent, Scenario
from npr.tools.files.site.model import Site
from npr.tools.files.writing import save
from npr.tools.lab.monitor.excuses.cause import Part
from npr.tools.lab.monitor.verdict import Verdict, judge
from npr.tools.lab.sim.stage import Stage
from npr.tools.lab.trace import Change
from npr.tools.lab.trace.canvas import Canvas
from npr.tools.lab.trace.trace import Trace

Play = Callable[[Scenario], list[Change]]  # from the start, with the same logic and rig

_SAME_TIME_S = 0.001
_NOT_DRAWN = ("fault", "alarm", "train", "movement", "desk", "train_near", "powered", "cautious")


@dataclass(frozen=True)
class Outcome:
    site: Site
    duration_s: float
    changes: list[Change]
    runs: list[list[tuple[float, float, float]]]  # for each train: time, front km, tail km
    verdict: Verdict

    def write_vcd(self, path: Path) -> None:
        from npr.tools.lab.trace.vcd import write_vcd

        write_vcd(self._drawn(), self.duration_s, path)

    def write_chart(self, path: Path, title: str) -> None:
        canvas = Canvas(self.duration_s)
        self.draw_chart(canvas, title)
        save(path, canvas.svg(title))

    def draw_chart(self, canvas: Canvas, title: str) -> None:
        from npr.tools.lab.trace.chart import draw_chart
        from npr.tools.lab.trace.chart_content import fault_states, fitted_only, moving_contacts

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
        fitted = fitted_only(self._drawn(), site)
        drawn = [*moving_contacts(fitted, site), *fault_states(self.changes)]
        draw_chart(canvas, drawn, title=title, runs=self.runs, marks=marks, margins=margins)

    def _drawn(self) -> list[Change]:
        return [change for change in self.changes if change.name not in _NOT_DRAWN]


def conclude(
    scenario: Scenario,
    site: Site,
    changes: list[Change],
    stage: Stage,
    trace: Trace,
    jitter_s: float = 0,
    play: Play | None = None,
) -> Outcome:
    """In virtual time, `play` lets the monitor prove each excuse by a run without its cause."""
    origin_s = (trace.origin_us or 0) / 1e6
    runs = []
    for train in stage.scenario_trains:
        if not train.gone:
            train.note_position()
        runs.append([(time_s - origin_s, front, tail) for time_s, front, tail in train.path])
    end_s = min(scenario.duration_s, trace.now_s)
    fronts_km = {
        train.number: train.position_km()[0] for train in stage.scenario_trains if not train.gone
    }
    replay = cache(partial(_play_without, play, scenario, stage.fitter)) if play else None
    verdict = judge(site, changes, end_s, scenario.expectations, jitter_s, replay, fronts_km)
    return Outcome(site, end_s, changes, runs, verdict)


def _play_without(play: Play, scenario: Scenario, fitter: Fitter, part: Part) -> list[Change]:
    def is_part(event: Event) -> bool:
        kinds: set[tuple[str, str | None]] = {(event.do, None)}
        if isinstance(event, FaultEvent):
            kinds = {(each.fault, each.target) for each in fitter.injections(event)}
        return any(
            (name, target) in kinds and from_s - _SAME_TIME_S <= event.at_s <= to_s
            for name, target, (from_s, to_s) in part
        )

    events = tuple(event for event in scenario.events if not is_part(event))
    return play(scenario.model_copy(update={"events": events}))
