"""A simulated dispatcher, who reacts to what the station shows."""

from collections.abc import Callable

from npr.tools.files.scenario.model import Train
from npr.tools.files.site.model import Site
from npr.tools.lab.trace import Change
from npr.tools.lab.verify.desk import Desk
from npr.tools.lab.verify.moves import Move
from npr.tools.lab.verify.troubles import MODES

_LOOK_EVERY_S = 4
_PATIENCE_S = 900
_REFUSED_WAIT_S = 16  # two of these outlast the quiet that a reset needs
_ROUTE_AGAIN_S = 120
_UPGRADE_S = 60  # after the last train, or it is given up
# Only a warning can show that these are gone.
_PROVED_BY_CLOSING = {"boom_not_down", "reds_out", "lamp_out", "bell_out"}


class Dispatcher(Desk):
    def __init__(self, site: Site) -> None:
        super().__init__(site)
        self._site = site
        self._alarms: set[tuple[str | None, str, str]] = set()  # crossing, code and place
        self._refused: set[str] = set()  # commands whose latest verdict that was
        self._routed_s = 0.0
        self.simulator.trace.listeners.append(self._watch)

    def send(self, move: Move, train: Train, route_after_s: float = 0) -> None:
        """And see it off the line."""
        self.book(train)
        self.wait(route_after_s)
        self._set_route(move)
        self.wait(max(3, train.at_s - self.now_s))
        running = self.running(train)
        assert running
        self._await(lambda: running.gone, lambda: self._help_on(move, running.waits_at_signal))
        if self._site.running_lines:
            self._await(self.line_is_empty)
        self._cancel_route()

    def clear_up(self) -> None:
        """With the line empty: end every order, mend what has been repaired, and acknowledge."""

        def tidied() -> bool:
            empty = all(self.shown(None, f"section.{s.name}") == "clear" for s in sections)
            hindered = self._closed() or self._routed() or self._modes
            return empty and not (hindered or self._shows("status", "napaka") or self._doubts)

        sections, give_up_s = self._site.sections, self.later(_UPGRADE_S)
        self._await(lambda: not self.cues or self.now_s >= give_up_s)
        self.cues.clear()
        self.wait(max(0, self.disorder_ends_s - self.now_s) + self._opening_s)
        self.order("acknowledge")
        self.wait(1)
        self._await(tidied, lambda: self._mend("the line is empty"))

    def await_open_road(self) -> None:
        self._await(lambda: not self._closed())

    @property
    def _opening_s(self) -> float:
        return max(each.release_delay_s + each.raising_s for each in self._site.crossings)

    @property
    def _doubts(self) -> set[str]:
        """Faults that neither a repair nor a reset ends."""
        return {code for _, code, _ in self._alarms} & {*_PROVED_BY_CLOSING, "blind_point"}

    @property
    def _modes(self) -> list[tuple[str, str]]:
        """Those that are on, each with its crossing."""
        names = [crossing.name for crossing in self._site.crossings]
        return [(mode, name) for mode in MODES for name in names if self.shown(name, mode)]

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
        return any(self.shown(crossing.name, name) == value for crossing in self._site.crossings)

    def _closed(self) -> bool:
        return self._shows("warning", True)

    def _routed(self) -> bool:
        return self.simulator.world.route is not None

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
        # An order to end one of these is lost if it meets a station that is down.
        self.order("release")
        for mode, crossing in self._modes:
            self.order(mode, crossing=crossing, on=False)
        if "blind_point" in self._doubts:
            self._test_points()
        if self._doubts & _PROVED_BY_CLOSING:
            self.order("close")
            self.wait(max(each.booms_down_s for each in self._site.crossings) + 4)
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
                self.pass_plate(crossing.name, point)
                self.wait(2)
