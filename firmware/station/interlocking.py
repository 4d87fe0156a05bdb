"""An outside interlocking, as the station unit meets it at closed-circuit contacts.

Its routes take the place of `set_route` and `cancel_route`, and a permission takes the place of
each signal. So the channels decide exactly as they do without it.
"""

from collections.abc import Iterator

from npr.firmware.clock import Clock, OffDelay, OnDelay
from npr.firmware.layout import layout_of
from npr.firmware.link.messages import DISPUTED
from npr.firmware.signals import Image
from npr.firmware.station.alarms import Fault
from npr.firmware.station.crossing_view import CrossingView
from npr.firmware.station.routes import Routes

_FALLING_MS = 800  # for a signal to go back to stop, once its permission has gone
_SETTLING_MS = 5000  # for a route to be released behind its train, or a signal to clear
_CLOSING = ("signal_not_permitted", "stray_route")


class Interlocking:
    def __init__(
        self, image: Image, routes: Routes, crossings: list[CrossingView], clock: Clock
    ) -> None:
        self.faults: list[Fault] = []
        self.may_have_let_in = False  # a train, of which the channels know nothing yet
        self._routes, self._crossings = routes, crossings
        self._names: list[str] = [route["name"] for route in image["routes"]]
        # An input that was never read is an open circuit.
        self._closed = {f"{of}.{name}": False for name in self._names for of in ("unset", "stop")}
        self._was_unset: set[str] = set()  # since it was last taken, so a broken wire is no route
        self._unpermitted: list[str] = []
        self._permitted = self._has_proceeded = False
        stopping_ms = max(layout_of(each)["stopping_ms"] for each in image["crossings"])
        holds_ms = [way["hold_ms"] for each in image["crossings"] for way in each.get("cables", ())]
        self._not_fallen = OnDelay(clock, _FALLING_MS)
        self._may_overrun = OffDelay(clock, stopping_ms)
        self._has_stopped = OnDelay(clock, stopping_ms)
        self._strayed = OnDelay(clock, _SETTLING_MS)
        self._not_cleared = OnDelay(clock, _SETTLING_MS + max(holds_ms, default=0))

    def sense(self, contact: str, *, closed: bool) -> None:
        self._closed[contact] = closed

    @property
    def proceeding(self) -> list[str]:
        return self._open("stop")

    def update(self, permitted: str | None, *, takes_routes: bool) -> bool:
        """`permitted` is the signal that may clear. True if the station must take stock again."""
        before = (self._routes.serial, self._routes.current, self.faults)
        self.faults = [*self._judge_signals(permitted), *self._follow_routes(takes_routes)]
        disputed = any(fault.code in _CLOSING for fault in self.faults)
        for crossing in self._crossings:
            if disputed or crossing.serving:
                crossing.standing.switch(DISPUTED, on=disputed)
        return before != (self._routes.serial, self._routes.current, self.faults)

    def outputs(self, permitted: str | None) -> dict[str, bool]:
        statuses = {crossing.status for crossing in self._crossings}
        return {f"may_clear.{name}": name == permitted for name in self._names} | {
            "working": all(crossing.serving for crossing in self._crossings),
            "no_motnja": statuses == {"ok"},
            "no_napaka": "napaka" not in statuses,
        }

    def _open(self, contact: str) -> list[str]:
        return [name for name in self._names if not self._closed[f"{contact}.{name}"]]

    def _follow_routes(self, takes_routes: bool) -> Iterator[Fault]:
        routes, set_there = self._routes, self._open("unset")
        self._was_unset.update(name for name in self._names if name not in set_there)
        if routes.current and routes.current["name"] not in set_there:
            routes.cancel(None)
        for name in set_there:
            # It waits while the last train is still in its route.
            if takes_routes and name in self._was_unset and routes.set(name) is None:
                self._was_unset.remove(name)
                self._has_proceeded = False
        if routes.current:
            strays = [name for name in set_there if name != routes.current["name"]]
        else:
            strays = [name for name in set_there if name not in self._was_unset]
        if self._strayed(strays):
            yield from (Fault("stray_route", f"route {name}") for name in strays)

    def _judge_signals(self, permitted: str | None) -> Iterator[Fault]:
        proceeding = self.proceeding
        unpermitted = [f"signal {name}" for name in proceeding if name != permitted]
        showing = self._not_fallen(unpermitted)
        inherited = any(each.standing.inherits(DISPUTED, each.serving) for each in self._crossings)
        if showing or inherited:
            self._unpermitted = unpermitted if showing else ["interlocking"]
        lately = self._may_overrun(showing or inherited)
        if lately:
            yield from (Fault("signal_not_permitted", place) for place in self._unpermitted)
        # A contact that stays open has failed, and must not bar the way out for good.
        self.may_have_let_in = not self._has_stopped(showing) and lately

        self._has_proceeded |= permitted in proceeding
        if self._not_cleared(permitted and permitted not in proceeding):
            yield Fault("signal_not_clearing", f"signal {permitted}")
        # The channels take a train for invited once they permit its signal.
        if self._permitted and self._routes.train_in_route and not self._has_proceeded:
            yield Fault("uninvited", "crossing")
        self._permitted = bool(permitted)
