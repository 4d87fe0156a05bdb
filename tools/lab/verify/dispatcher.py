"""A simulated dispatcher, who reacts to what the station shows.

All that it does is written down as a plain scenario, so that `npr sim` replays the run exactly.
"""

from collections.abc import Callable

from npr.tools.files.scenario.model import CommandEvent, Event, PlateEvent, Playable, Train
from npr.tools.files.site.model import Site
from npr.tools.lab.sim.simulator import Simulator
from npr.tools.lab.trace import Change
from npr.tools.lab.verify.moves import Move

_LOOK_EVERY_S = 4
_PATIENCE_S = 900
_REFUSED_WAIT_S = 16  # two of these outlast the quiet that a reset needs
_ROUTE_AGAIN_S = 120
# Only a warning can show that these are gone.
_PROVED_BY_CLOSING = {"boom_not_down", "reds_out", "lamp_out"}


class Dispatcher:
    def __init__(self, site: Site) -> None:
        self.simulator = Simulator(site)
        self.trains: list[Train] = []
        self.events: list[Event] = []
        self.now_s = 0.0
        self.disorder_ends_s = 0.0  # by then every fault is repaired, and every closing over
        self._site = site
        self._alarms: set[tuple[str | None, str, str]] = set()  # crossing, code and place
        self._refused: set[str] = set()  # commands whose latest verdict that was
        self._routed_s = 0.0
        self.simulator.trace.listeners.append(self._watch)

    def later(self, delay_s: float) -> float:
        return round(self.now_s + delay_s, 3)

    def book(self, part: Playable) -> None:
        self.simulator.stage.book_part(self.simulator.stage.fitter.fit(part))
        if isinstance(part, Train):
            self.trains.append(part)
        else:
            self.events.append(part)

    def order(self, do: str, after_s: float = 0.001, **keys: object) -> None:
        self.book(CommandEvent.model_validate({"at_s": self.later(after_s), "do": do, **keys}))

    def wait(self, duration_s: float) -> None:
        self.now_s = self.later(duration_s)
        self.simulator.run_to(self.now_s)

    def send(self, move: Move, train: Train, route_after_s: float = 0) -> None:
        """And see it off the line."""
        self.book(train)
        self.wait(route_after_s)
        self._set_route(move)
        self.wait(3)
        running = self.simulator.stage.scenario_trains[-1]
        self._await(lambda: running.gone, lambda: self._help_on(move, running.waits_at_signal))
        self._cancel_route()

    def clear_up(self) -> None:
        """With the line empty: end every closing, mend what has been repaired, and acknowledge."""

        def tidy() -> None:
            self.order("release")
            self._mend("the line is empty")

        def tidied() -> bool:
            state = self.simulator.trace.state
            empty = all(state[None, f"section.{s.name}"] == "clear" for s in self._site.sections)
            return empty and not (self._closed() or self._shows("status", "napaka") or self._doubts)

        self.wait(max(0, self.disorder_ends_s - self.now_s) + self._opening_s)
        self.order("acknowledge")
        self.wait(1)
        self._await(tidied, tidy)

    def await_open_road(self) -> None:
        self._await(lambda: not self._closed())

    @property
    def _opening_s(self) -> float:
        return max(each.release_delay_s + each.raising_s for each in self._site.crossings)

    @property
    def _doubts(self) -> set[str]:
        """Faults that neither a repair nor a reset ends."""
        return {code for _, code, _ in self._alarms} & {*_PROVED_BY_CLOSING, "blind_point"}

    def _watch(self, change: Change) -> None:
        told = change.value
        if not isinstance(told, dict):
            return
        if change.name == "alarm":
            alarm = (change.crossing, told["code"], told["place"])
            (self._alarms.add if told["on"] else self._alarms.discard)(alarm)
        elif change.name == "command":
            refused = told["result"] == "refused"
            (self._refused.add if refused else self._refused.discard)(told["do"])
        elif change.name == "fault" and told["fault"] == "station_dead" and told["on"]:
            self._alarms.clear()  # a new station lists them afresh

    def _await(self, done: Callable[[], bool], meanwhile: Callable[[], None] | None = None) -> None:
        give_up_s = max(self.now_s, self.disorder_ends_s) + _PATIENCE_S
        while not done() and self.now_s < give_up_s:
            if meanwhile:
                meanwhile()
            self.wait(_LOOK_EVERY_S)

    def _shows(self, name: str, value: object) -> bool:
        state = self.simulator.trace.state
        return any(state[crossing.name, name] == value for crossing in self._site.crossings)

    def _closed(self) -> bool:
        return self._shows("warning", True)

    def _routed(self) -> bool:
        return self.simulator.trace.state[None, "route"] != "none"

    def _set_route(self, move: Move) -> None:
        if move.signal:
            self._routed_s = self.now_s
            self.order("set_route", route=move.signal.name)

    def _cancel_route(self) -> None:
        if self._routed():
            self.order("cancel_route")
            self.wait(0.5)

    def _help_on(self, move: Move, waiting: bool) -> None:
        """Get a train that is held at its signal moving again, once all is repaired."""
        if not (waiting and move.signal and self.now_s > self.disorder_ends_s):
            return
        self.order("acknowledge")
        self.wait(1)
        stuck = "set_route" in self._refused or self.now_s > self._routed_s + _ROUTE_AGAIN_S
        if stuck or self._shows("status", "napaka"):
            # The next route closes the crossing before its signal clears.
            self._mend("a train is waiting at its signal")
        if not (self._routed() or self._shows("status", "napaka")):
            self._set_route(move)

    def _mend(self, reason: str) -> None:
        self._cancel_route()
        if "blind_point" in self._doubts:
            self._test_points()
        if self._doubts & _PROVED_BY_CLOSING:
            self.order("close")
            self.wait(
                max(each.pre_warning_s + each.lowering_s for each in self._site.crossings) + 4
            )
            self.order("release")
        self.order("reset", 0.5, reason=reason)
        self.wait(4)
        self.wait(_REFUSED_WAIT_S if "reset" in self._refused else self._opening_s)
        self.order("acknowledge")
        self.wait(1)

    def _test_points(self) -> None:
        blind = {crossing for crossing, code, _ in self._alarms if code == "blind_point"}
        for crossing in self._site.crossings:
            for point in self._site.points_of(crossing) if crossing.name in blind else ():
                keys = {"do": "test_plate", "point": point, "crossing": crossing.name}
                self.book(PlateEvent.model_validate({"at_s": self.later(0.001), **keys}))
                self.wait(2)
