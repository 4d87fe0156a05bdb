"""Commands, one at a time: each is accepted or refused with a reason, or expires."""

from collections import deque
from dataclasses import dataclass

from npr.firmware import commands
from npr.firmware.clock import Clock
from npr.firmware.station.crossing_view import MODES, CrossingView
from npr.firmware.station.journal import Entry, Journal, Scalar
from npr.firmware.station.routes import Routes

# A command is offered to the channels for this long after it was given. Its verdict waits a
# little longer, until no frame that carries it can still be accepted by either path.
OFFER_MS = 2000
VERDICT_MS = 3500

_REFUSALS = {
    commands.ROUTE_SET: "a route is set; cancel it first",
    commands.WHEEL_ON_SENSOR: "a wheel is on a sensor, or its wire is broken",
    commands.RECENT_AXLE: "an axle was counted less than 30 s ago",
    commands.WARNING_ON: "a warning is running",
    commands.HEAD_SILENT: "a counting point has failed; mend it first",
}


@dataclass(frozen=True)
class Command:
    do: str
    route: str | None = None
    crossing: str | None = None  # None is every crossing
    on: bool = True
    by: str = "dispatcher"
    reason: str | None = None
    id: int = 0  # the giver's own number, which comes back with the verdict

    @property
    def restrictive(self) -> bool:
        """It can neither open the road, clear a signal nor hide a fault."""
        if self.do in MODES:
            return not self.on
        return self.do in ("close", "close_for_train", "cancel_route")

    def entry(self, result: str, refusal: str | None = None) -> Entry:
        detail: dict[str, Scalar] = {
            "id": self.id, "by": self.by, "reason": self.reason, "route": self.route,
            "on": self.on if self.do in MODES else None, "refusal": refusal,
        }  # fmt: skip
        given = {key: value for key, value in detail.items() if value is not None}
        return Entry("command", self.crossing, self.do, result, given)


class Dispatch:
    def __init__(
        self, clock: Clock, crossings: list[CrossingView], routes: Routes, journal: Journal
    ) -> None:
        self._waiting: deque[tuple[Command, int]] = deque()  # with when each was given
        self._clock, self._crossings, self._routes, self._journal = (
            clock,
            crossings,
            routes,
            journal,
        )
        self._sent_id = 0  # of the first that is waiting, once it is on the lines
        self._last_id = crossings[0].order.station_boot_id
        self._offer_ends_ms = 0

    def give(self, command: Command, given_ms: int) -> None:
        # Putting a signal to stop must not wait for a channel that is slow to answer.
        overtakes = all(waiting.do != "set_route" for waiting, _ in self._waiting)
        if command.do == "cancel_route" and overtakes and self._sent_id:
            self._tell(command, self._carry_out(command))
        else:
            self._waiting.append((command, given_ms))

    def update(self) -> bool:
        """True if a command was decided, which may have changed what the station shows."""
        # An answered command stays on offer, for a channel that is joining or on a bad line.
        if self._clock.reached(self._offer_ends_ms):
            for crossing in self._crossings:
                crossing.order.command_id = 0
        if not self._waiting:
            return False
        command, given_ms = self._waiting[0]
        if not self._sent_id:
            refusal = self._examine(command, given_ms)
            if refusal or command.do not in commands.CHANNEL_COMMANDS:
                return self._conclude(command, refusal or self._carry_out(command))
            self._send(command, given_ms)
        return self._await_answers(command, given_ms)

    def _targets(self, command: Command) -> list[CrossingView]:
        if command.crossing is None or command.do in ("reset", "traffic_rest"):
            return self._crossings
        return [each for each in self._crossings if each.name == command.crossing]

    def _examine(self, command: Command, given_ms: int) -> str | None:
        """Refuse here what any channel would refuse, so that no other acts alone."""
        targets = self._targets(command)
        if self._clock.now_ms >= given_ms + OFFER_MS:
            return "it expired before it could be sent"
        if command.do not in commands.CHANNEL_COMMANDS:
            return None
        if command.do in MODES and not all(command.do in each.modes for each in targets):
            return f"this site has no {command.do} rule"
        if command.do in ("exclusion", "emergency_open") and len(targets) > 1:
            return "it acts on one crossing; say which"
        unheard = [each.name for each in targets if not each.serving]
        # A closing goes to every crossing that can still be reached.
        if unheard and not (command.restrictive and len(unheard) < len(targets)):
            return f"no working channel of {unheard[0]} is heard"
        return self._examine_state(command, targets)

    def _examine_state(self, command: Command, targets: list[CrossingView]) -> str | None:
        if command.do == "reset":
            return self._examine_reset(command)
        if command.do == "close_for_train" and all(each.awaits_train for each in targets):
            return "it is closed for a train already; give it again once that one has come"
        if command.do in ("traffic_rest", "exclusion") and command.on:
            if any(each.warning_on for each in targets):
                return _REFUSALS[commands.WARNING_ON]
            return self._routes.train_in_route
        return None

    def _examine_reset(self, command: Command) -> str | None:
        if not (command.reason or "").strip():
            return "a reset needs a reason"
        if self._routes.current:
            return _REFUSALS[commands.ROUTE_SET]
        for crossing in self._crossings:
            for report in crossing.serving:
                # Its word on a route may be older than the station's own.
                if report.reset_refusal not in (commands.ACCEPTED, commands.ROUTE_SET):
                    return _REFUSALS[report.reset_refusal]
        return None

    def _carry_out(self, command: Command) -> str | None:
        if command.do == "set_route":
            return self._routes.set(command.route or "")
        if command.do == "cancel_route":
            return self._routes.cancel(command.route)
        for crossing in self._targets(command):
            crossing.alarms.acknowledge()
        return None

    def _send(self, command: Command, given_ms: int) -> None:
        self._sent_id = self._last_id = self._last_id % 0x3FFF_FFFF + 1
        self._offer_ends_ms = given_ms + OFFER_MS
        self._clock.reached(self._offer_ends_ms)
        for crossing in self._crossings:
            crossing.order.command_id = 0
        for crossing in self._targets(command):
            order = crossing.order
            order.command_id, order.command_on = self._sent_id, command.on
            order.command = commands.CHANNEL_COMMANDS.index(command.do)
            if command.do == "release":
                order.keep_closed = False

    def _await_answers(self, command: Command, given_ms: int) -> bool:
        targets = self._targets(command)
        reports = [report for crossing in targets for report in crossing.serving]
        answers = [each.command_refusal for each in reports if each.command_id == self._sent_id]
        enough_heard = command.restrictive or all(each.serving for each in targets)
        if answers and len(answers) == len(reports) and enough_heard:
            return self._conclude(command, _REFUSALS.get(max(answers)))
        if self._clock.reached(given_ms + VERDICT_MS):
            return self._conclude(
                command, "not every channel answered in time; it will not act later, but may have"
            )
        return False

    def _conclude(self, command: Command, refusal: str | None) -> bool:
        self._waiting.popleft()
        self._sent_id = 0
        if not refusal and command.do == "close":
            for crossing in self._targets(command):
                crossing.order.keep_closed |= bool(crossing.serving)
        if not refusal and command.do == "reset":
            self._routes.forget_train()
        self._tell(command, refusal)
        return True

    def _tell(self, command: Command, refusal: str | None) -> None:
        self._journal.entries.append(command.entry("refused" if refusal else "accepted", refusal))
