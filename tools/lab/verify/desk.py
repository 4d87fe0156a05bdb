"""Plays a run as it goes, and writes down all that is done as a plain scenario.

So `npr sim` replays the run exactly, although those who act in it react to what they see.
"""

from collections.abc import Callable

from npr.tools.files.scenario.model import (
    CommandEvent,
    Event,
    FaultEvent,
    PlateEvent,
    Playable,
    Train,
)
from npr.tools.files.site.model import Site
from npr.tools.lab.crossing.train import RunningTrain
from npr.tools.lab.sim.simulator import Simulator

CUE_EVERY_S = 0.25

Cue = tuple[Callable[[], bool], Callable[[], None]]  # once this is so, do that


class Desk:
    def __init__(self, site: Site) -> None:
        self.simulator = Simulator(site)
        self.trains: list[Train] = []
        self.events: list[Event] = []
        self.cues: list[Cue] = []
        self.now_s = 0.0
        self.disorder_ends_s = 0.0  # by then every fault is repaired, and every order taken back

    def later(self, delay_s: float) -> float:
        return round(self.now_s + delay_s, 3)

    def shown(self, crossing: str | None, name: str) -> bool | str | None:
        return self.simulator.trace.state.get((crossing, name))

    def running(self, train: Train) -> RunningTrain | None:
        """None until it has appeared."""
        return next((t for t in self.simulator.stage.scenario_trains if t.spec is train), None)

    def line_is_empty(self) -> bool:
        return all(each and each.gone for each in map(self.running, self.trains))

    def book(self, part: Playable) -> None:
        self.simulator.stage.book_part(self.simulator.stage.fitter.fit(part))
        if isinstance(part, Train):
            self.trains.append(part)
        else:
            self.events.append(part)

    def order(self, do: str, after_s: float = 0.001, **keys: object) -> None:
        self.book(CommandEvent.model_validate({"at_s": self.later(after_s), "do": do, **keys}))

    def pass_plate(self, crossing: str, point: str, after_s: float = 0.001) -> None:
        keys = {"do": "test_plate", "point": point, "crossing": crossing}
        self.book(PlateEvent.model_validate({"at_s": self.later(after_s), **keys}))

    def inject(self, fault: str, after_s: float, for_s: float, **keys: object) -> None:
        keys |= {"at_s": self.later(after_s), "for_s": round(for_s, 3)}
        self.book(FaultEvent.model_validate({"do": "fault", "fault": fault, **keys}))
        self.disorder_for(after_s + for_s)

    def disorder_for(self, duration_s: float) -> None:
        self.disorder_ends_s = max(self.disorder_ends_s, self.later(duration_s))

    def wait(self, duration_s: float) -> None:
        end_s = self.later(duration_s)
        while self.now_s < end_s:
            for cue in [cue for cue in self.cues if cue[0]()]:
                self.cues.remove(cue)
                cue[1]()
            self.now_s = min(end_s, self.later(CUE_EVERY_S)) if self.cues else end_s
            self.simulator.run_to(self.now_s)
