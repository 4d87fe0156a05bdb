"""Commands, one at a time. Each is decided before it is sent, so a refusal has acted nowhere."""

from collections import deque

from npr.firmware.clock import Clock
from npr.firmware.commands import CHANNEL_COMMANDS
from npr.firmware.link.messages import Report
from npr.firmware.station.commands import Command
from npr.firmware.station.crossing_view import MODES, CrossingView
from npr.firmware.station.journal import Journal
from npr.firmware.station.line import Line
from npr.firmware.station.refusals import REFUSALS, refusal_of

__all__ = ["OFFER_MS", "VERDICT_MS", "Command", "Dispatch"]

# A command that permits is decided within this time of being given, or not at all. A verdict waits
# a little longer for the channels to show it.
OFFER_MS = 2000
VERDICT_MS = 3500


class Dispatch:
    def __init__(self, clock: Clock, line: Line, journal: Journal) -> None:
        self._waiting: deque[tuple[Command, int]] = deque()  # with when each was given
        self._clock, self._crossings, self._routes = clock, line.crossings, line.routes
        self._journal, self._line = journal, line
        self._id = line.crossings[0].order.station_boot_id  # of the latest command on the lines
        self._asked = self._sent = False  # the first that is waiting
        self._routes_waiting = 0  # to be set; a cancel must not overtake its own route
        self._offers_end_ms: dict[CrossingView, int] = {}

    def give(self, command: Command, given_ms: int) -> None:
        # Putting a signal to stop must not wait for a channel that is slow to answer.
        at_once = command.restrictive and not command.is_sent and (self._asked or self._sent)
        if at_once and not self._routes_waiting:
            self._tell(command, self._carry_out(command))
        else:
            self._waiting.append((command, given_ms))
            self._routes_waiting += command.do == "set_route"

    def update(self) -> bool:
        """True if a command was decided, which may have changed what the station shows."""
        # What permits stays on offer a while, for a channel on a bad line.
        for crossing, ends_ms in list(self._offers_end_ms.items()):
            if self._clock.reached(ends_ms) and not crossing.standing.reset_id:
                crossing.order.command_id = crossing.order.asked_id = 0
                del self._offers_end_ms[crossing]
        if not self._waiting:
            self._end_modes()
            return False
        command, given_ms = self._waiting[0]
        targets = self._targets(command)
        if not self._sent:
            refusal = self._too_late(command, given_ms) or refusal_of(command, targets, self._line)
            if refusal or not command.is_sent:
                return self._conclude(command, refusal or self._carry_out(command))
            asks_first = command.kind.handled == "asked" and not command.restrictive
            if asks_first and not self._ask(targets):
                return False
            self._sent = True
            self._send(command, targets)
        return self._await_answers(command, targets, given_ms)

    def _end_modes(self) -> None:
        """What the station orders of its own accord, while no command is waiting."""
        for crossing in self._crossings:
            order = crossing.order
            for report in crossing.serving:
                # A channel of protocol version 1 knows no standing orders, so it is told again.
                to_end = report.latches & order.latches_off if report.asked_id is None else 0
                for mode in crossing.modes if to_end else ():
                    if to_end & MODES[mode] and order.command_id in (0, report.command_id):
                        self._send(Command(mode, on=False), [crossing])

    def _targets(self, command: Command) -> list[CrossingView]:
        if command.crossing is None or command.kind.reach == "site":
            return self._crossings
        return [each for each in self._crossings if each.name == command.crossing]

    def _too_late(self, command: Command, given_ms: int) -> str | None:
        if command.restrictive or not self._clock.reached(given_ms + OFFER_MS):
            return None
        if self._asked:
            return "not every channel answered in time, so it was not sent"
        return "it expired before it could be sent"

    def _ask(self, targets: list[CrossingView]) -> bool:
        """True once every working channel has reported since this was first called."""
        if not self._asked:
            self._asked = True
            self._id = self._id % 0x3FFF_FFFF + 1
            for crossing in targets:
                crossing.order.asked_id = self._id
                if self._offers_end_ms.pop(crossing, None) is not None:
                    crossing.order.command_id = 0
                    crossing.standing.drop_reset()
        # One of protocol version 1 cannot be asked.
        return all(report.asked_id in (None, self._id) for report in _reports(targets))

    def _carry_out(self, command: Command) -> str | None:
        if self._line.interlocking and command.do in ("set_route", "cancel_route"):
            return "routes are set and cancelled at the interlocking"
        if command.do == "set_route":
            return self._routes.set(command.route or "")
        if command.do == "cancel_route":
            return self._routes.cancel(command.route)
        for crossing in self._targets(command):
            crossing.alarms.acknowledge()
        return None

    def _send(self, command: Command, targets: list[CrossingView]) -> None:
        if not self._asked:
            self._id = self._id % 0x3FFF_FFFF + 1
        for crossing in targets:
            order = crossing.order
            order.command_id, order.command_on = self._id, command.on
            order.command = CHANNEL_COMMANDS.index(command.do)
            crossing.standing.switch(command.kind.latch, on=command.sets_latch)
            if command.do == "emergency_open":
                crossing.standing.ends_opening = not command.on
            if command.do == "close_for_train":
                order.next_train_id = self._id
            # A channel that was asked can tell that nothing has moved since, however late it is.
            all_asked = all(report.asked_id for report in crossing.serving)
            crossing.standing.drop_reset()
            crossing.standing.reset_id = self._id if command.do == "reset" and all_asked else 0
            self._offers_end_ms.pop(crossing, None)
            if not command.restrictive:
                self._offers_end_ms[crossing] = self._clock.now_ms + OFFER_MS
                self._clock.reached(self._clock.now_ms + OFFER_MS)

    def _await_answers(self, command: Command, targets: list[CrossingView], given_ms: int) -> bool:
        reports = _reports(targets)
        answers = [each.command_refusal for each in reports if each.command_id == self._id]
        if len(answers) < len(reports) and not self._clock.reached(given_ms + VERDICT_MS):
            return False
        # Only a channel of protocol version 1 still refuses. Take back what the others have done.
        refusal = REFUSALS.get(max(answers, default=0))
        unsure = [each for each in targets if not (each.standing.reset_id or self._answered(each))]
        if command.do == "reset" and unsure:
            refusal = (
                refusal or "not every channel answered in time; it will not act later, but may have"
            )
        if refusal:
            for crossing in targets:
                crossing.standing.switch(command.kind.latch, on=False)
        elif command.do == "reset":
            self._routes.forget_train()
        return self._conclude(command, refusal)

    def _answered(self, crossing: CrossingView) -> bool:
        return {report.command_id for report in crossing.serving} == {self._id}

    def _conclude(self, command: Command, refusal: str | None) -> bool:
        self._waiting.popleft()
        self._routes_waiting -= command.do == "set_route"
        self._asked = self._sent = False
        self._tell(command, refusal)
        return True

    def _tell(self, command: Command, refusal: str | None) -> None:
        blind = [name for each in self._targets(command) for name in each.blind_points]
        opens_blind = blind and command.do == "emergency_open" and command.on
        entry = command.entry("refused" if refusal else "accepted", refusal)
        if opens_blind:
            entry = entry._replace(
                detail={**(entry.detail or {}), "blind_points": ", ".join(blind)}
            )
        self._journal.entries.append(entry)


def _reports(crossings: list[CrossingView]) -> list[Report]:
    return [report for crossing in crossings for report in crossing.serving]
