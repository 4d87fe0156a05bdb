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
_RELEASE_MS = 5000  # for a route to be released behind its train
_CLEARING_MS = 10_000  # for a signal to follow its permission, beyond any hold timer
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
        self._taken: str | None = None  # the route, for as long as the interlocking has it set
        self._permitted = False
        stopping_ms = max(layout_of(each)["stopping_ms"] for each in image["crossings"])
        holds_ms = [way["hold_ms"] for each in image["crossings"] for way in each.get("cables", ())]
        self._not_fallen = OnDelay(clock, _FALLING_MS)
        self._may_overrun = OffDelay(clock, stopping_ms)
        self._has_stopped = OnDelay(clock, stopping_ms)
        self._has_invited = OffDelay(clock, stopping_ms)
        self._strayed = OnDelay(clock, _RELEASE_MS)
        self._outlasts = OnDelay(clock, _RELEASE_MS)
        self._waited = OnDelay(clock, _RELEASE_MS)
        self._not_cleared = OnDelay(clock, _CLEARING_MS + max(holds_ms, default=0))

    def sense(self, contact: str, *, closed: bool) -> None:
        self._closed[contact] = closed

    @property
    def proceeding(self) -> list[str]:
        return self._open("stop")

    def update(self, permitted: str | None, *, takes_routes: bool) -> bool:
        """`permitted` is the signal that may clear. True if the station must take stock again."""
        before = (self._routes.serial, self._routes.current, self.faults)
        self.faults = [
            *self._judge_aspects(permitted),
            *self._judge_permission(permitted),
            *self._follow_routes(takes_routes),
        ]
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
        if self._taken not in set_there:
            self._give_up()
        # If it is still set, the train that ended it here was not the one that it is for.
        if self._outlasts(self._taken and not routes.current) and self._taken:
            self._was_unset.add(self._taken)
        for name in set_there:
            if takes_routes and name in self._was_unset and routes.set(name) is None:
                self._was_unset.remove(name)
                self._taken = name
        others = [name for name in set_there if name != self._taken]
        waiting = [name for name in others if name in self._was_unset and not routes.current]
        strays = [name for name in others if name not in waiting]
        if self._waited(waiting):
            yield from (Fault("route_waits", f"route {name}") for name in waiting)
        if self._strayed(strays):
            yield from (Fault("stray_route", f"route {name}") for name in strays)

    def _give_up(self) -> None:
        self._routes.cancel(None)
        self._taken = None

    def _judge_aspects(self, permitted: str | None) -> Iterator[Fault]:
        unpermitted = [f"signal {name}" for name in self.proceeding if name != permitted]
        showing = self._not_fallen(unpermitted)
        inherited = any(each.standing.inherits(DISPUTED, each.serving) for each in self._crossings)
        if showing or inherited:
            self._unpermitted = unpermitted if showing else ["interlocking"]
        lately = self._may_overrun(showing or inherited)
        if lately:
            yield from (Fault("signal_not_permitted", place) for place in self._unpermitted)
        # A contact that stays open has failed, and must not bar the way out for good.
        self.may_have_let_in = not self._has_stopped(showing) and lately

    def _judge_permission(self, permitted: str | None) -> Iterator[Fault]:
        cleared = permitted in self.proceeding
        if self._not_cleared(permitted and not cleared):
            self._give_up()  # the route may be a broken wire, which nobody could cancel
            yield Fault("signal_not_clearing", f"signal {permitted}")
        # The channels take a train for invited once they permit its signal.
        invited = self._has_invited(cleared) or any(each.awaits_train for each in self._crossings)
        if self._permitted and self._routes.train_in_route and not invited:
            yield Fault("uninvited", "crossing")
        self._permitted = bool(permitted)
