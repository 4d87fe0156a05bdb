"""The object that a test drives. Its methods are public API, exported by `npr.testing`."""

from concurrent.futures import Future
from typing import Any, TypeVar

import pytest

from npr.firmware.station.dispatch import Command
from npr.tools.files import model
from npr.tools.files.errors import InputError
from npr.tools.files.fields import match
from npr.tools.files.rig.warnings import ADD_STATION_WATCHDOG, NO_STATION_WATCHDOG
from npr.tools.files.scenario.load import Fitter
from npr.tools.files.scenario.model import (
    CommandEvent,
    CrankEvent,
    Expectation,
    FaultEvent,
    PlateEvent,
    Train,
)
from npr.tools.files.scenario.trace_names import Key, trace_states
from npr.tools.files.spelling import fold
from npr.tools.lab.bench.player import CannotInject
from npr.tools.lab.hil.session import Session
from npr.tools.lab.trace import Change

Part = TypeVar("Part", Train, CommandEvent, FaultEvent, PlateEvent, CrankEvent, Expectation)
Value = bool | str


class CommandRefused(AssertionError):
    def __init__(self, do: str, reason: str) -> None:
        super().__init__(f"{do} was refused: {reason}")
        self.reason = reason


class Crossing:
    """A site in service. Names and keys are those of scenarios and traces.

    `crossing` is needed only where the site has several and the name could be at either.
    """

    def __init__(self, session: Session) -> None:
        self._session = session
        self._bench = session.bench
        self._fitter = Fitter(session.site)
        self._states = trace_states(session.site)

    def send_train(self, *, front_km: float, direction: str, speed_kmh: float, **keys: Any) -> None:
        """Put a train on the line now. It takes every key of a [[train]] but `at_s`."""
        keys |= {"front_km": front_km, "direction": direction, "speed_kmh": speed_kmh}
        train = self._fit(Train, "send_train", keys)
        self._session.call(lambda: self._bench.stage.play(train))

    def command(self, do: str, **keys: Any) -> None:
        """Give a command, with the keys of an [[event]]. Raises CommandRefused if it is refused."""
        __tracebackhide__ = True
        if fold(do) == "test_plate":
            return self._play(self._fit(PlateEvent, "command", keys | {"do": do}))
        if fold(do) in ("crank_up", "crank_down"):
            return self._play(self._fit(CrankEvent, "command", keys | {"do": do}))
        event = self._fit(CommandEvent, "command", keys | {"do": do})
        at_interlocking = self._session.site.external and event.do.endswith("_route")
        if at_interlocking or event.do.startswith("local_"):
            return self._play(event)
        command = Command(event.do, event.route, event.crossing, event.on, event.by, event.reason)
        answer = self._session.outcome_of(self._bench.station.submit(command))
        if answer.result != "accepted":
            raise CommandRefused(event.do, answer.reason or "")
        return None

    def inject(self, fault: str, target: str | None = None, *, crossing: str | None = None) -> None:
        """Until `repair`. If the rig cannot inject it, the test ends as skipped, saying why."""
        __tracebackhide__ = True
        event = self._fault("inject", fault, target, crossing)
        try:
            self._session.call(lambda: self._bench.stage.play(event))
        except CannotInject as error:
            pytest.skip(error.cause)

    def repair(self, fault: str, target: str | None = None, *, crossing: str | None = None) -> None:
        __tracebackhide__ = True
        event = self._fault("repair", fault, target, crossing)
        present = self._session.call(self._bench.world.faults)
        if not set(present) & set(self._fitter.injections(event)):
            raise AssertionError(f"{fault} {target or ''}".strip() + " was not injected")
        self._session.call(lambda: self._bench.stage.repair(event))

    def state(self, name: str, *, crossing: str | None = None) -> Value:
        key = self._key("state", name, crossing)
        return self._session.call(lambda: self._bench.trace.state[key])

    def history(self, name: str, *, crossing: str | None = None) -> list[tuple[float, Value]]:
        """Its value at t = 0 and every change since, with the time in seconds."""
        key = self._key("history", name, crossing)
        return [
            (change.t, change.value)
            for change in self._session.call(self._session.changes.copy)
            if (change.crossing, change.name) == key and not isinstance(change.value, dict)
        ]

    def wait_for(
        self, name: str, value: Value, *, within_s: float = 60, crossing: str | None = None
    ) -> float:
        """Return the time at which it has that value, however briefly. Fails after `within_s`."""
        __tracebackhide__ = True
        keys = {"at_s": 0, "name": name, "value": value, "crossing": crossing}
        wanted = self._fitter.fit(model.parse(Expectation, _given(keys), "wait_for"))
        key, trace = self._key("wait_for", name, crossing), self._bench.trace
        came: Future[float] = Future()

        def look(_: Change | None = None) -> None:
            if trace.state[key] == wanted.value and not came.done():
                came.set_result(trace.now_s)

        def watch() -> None:
            trace.listeners.append(look)
            look()

        self._session.call(watch)
        self._session.await_future(came, within_s)
        self._session.call(lambda: trace.listeners.remove(look))
        if not came.done():
            found = self.state(name, crossing=crossing)
            raise AssertionError(f"after {within_s:g} s, {name} is {found}, not {value}")
        return came.result()

    def _play(self, event: CommandEvent | PlateEvent | CrankEvent) -> None:
        __tracebackhide__ = True
        if refusal := self._session.call(lambda: self._bench.stage.refusal_of(event)):
            raise CommandRefused(event.do, refusal)

    def _fit(self, kind: type[Part], method: str, keys: dict[str, Any]) -> Part:
        if "at_s" in keys:
            raise TypeError(f"{method} acts at once, and takes no at_s")
        return self._fitter.fit(model.parse(kind, _given(keys), method))

    def _fault(self, method: str, fault: str, target: str | None, at: str | None) -> FaultEvent:
        keys = {"do": "fault", "fault": fault, "target": target, "crossing": at}
        return self._fit(FaultEvent, method, keys)

    def _key(self, method: str, name: str, crossing: str | None) -> Key:
        values = {known: values for (_, known), values in self._states.items()}
        name = match(name, values, what="name", key="name")
        if name == "alive.station" and "heartbeat" not in self._bench.rig.station.pins:
            raise InputError(NO_STATION_WATCHDOG, ADD_STATION_WATCHDOG, key="name")
        keys = {"at_s": 0, "name": name, "value": values[name][0], "crossing": crossing}
        return self._fitter.fit(model.parse(Expectation, _given(keys), method)).crossing, name


def _given(keys: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in keys.items() if value is not None}
