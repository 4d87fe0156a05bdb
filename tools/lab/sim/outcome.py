"""All that a finished run leaves behind, and the files that can be made from it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path

from npr.tools.files.scenario.load import Fitter
from npr.tools.files.scenario.model import Event, FaultEvent, Scenario
from npr.tools.files.site.driver_signals import driver_signals_of
from npr.tools.files.site.lines import each_line
from npr.tools.files.site.model import Site
from npr.tools.files.writing import save
from npr.tools.lab.monitor.excuses.cause import Part
from npr.tools.lab.monitor.verdict import Verdict, judge
from npr.tools.lab.sim.stage import Stage
from npr.tools.lab.sim.tracks import Arrival, arrivals, occupied_tracks
from npr.tools.lab.trace import Change
from npr.tools.lab.trace.canvas import Canvas
from npr.tools.lab.trace.chart_runs import Graph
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
    tracks: tuple[str | None, ...] = ()  # of each run
    jitter_s: float = 0

    def arrivals(self) -> list[Arrival]:
        """The verdict's passages, but that two trains on the road at once are two."""
        if self.site.running_lines:
            return arrivals(self.site, self.changes, self.duration_s, self.jitter_s)
        return [Arrival(passage) for passage in self.verdict.passages]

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
        margins = [
            (passage.crossing, f"track {track}: " * bool(track) + label, from_s, passage.arrived_s)
            for passage, track in self.arrivals()
            for label, from_s in (
                ("warning", passage.warning_from_s),
                ("booms down before train", passage.booms_down_s),
            )
            if from_s is not None
        ]
        fitted = fitted_only(self._drawn(), site)
        drawn = [*moving_contacts(fitted, site), *fault_states(self.changes)]
        draw_chart(canvas, drawn, title=title, graphs=list(self._graphs()), margins=margins)

    def _graphs(self) -> Iterator[Graph]:
        for line in each_line(self.site):
            marks = [(point.name, point.km) for point in line.points]
            for crossing in line.crossings:
                marks.append((f"road {crossing.name}", crossing.km))
                signals = driver_signals_of(line, crossing)
                marks += [(f"driver, {each.direction}", each.km) for each in signals]
            marks += {each.km: (each.name, each.km) for each in line.signals[::-1]}.values()
            if line.running_lines:
                (track,) = line.running_lines
                runs = [run for run, on in zip(self.runs, self.tracks, strict=True) if on == track]
                yield Graph(runs, marks, f"Trains on track {track}")
            else:
                yield Graph(self.runs, marks)

    def _drawn(self) -> list[Change]:
        drawn = [change for change in self.changes if change.name not in _NOT_DRAWN]
        return [*drawn, *occupied_tracks(self.site, self.changes)]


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
    tracks = tuple(stage.track_of(train) for train in stage.scenario_trains)
    return Outcome(site, end_s, changes, runs, verdict, tracks, jitter_s)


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
