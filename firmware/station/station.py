"""The station unit. It is stepped like a channel, and leaves what it has to tell in a journal."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from npr.firmware.channel.outputs import Heartbeat
from npr.firmware.clock import Clock
from npr.firmware.link.link import NEWEST_VERSION, STATION_ID, Identity
from npr.firmware.signals import STATION_WATCHDOG_MS, Image, station_outputs
from npr.firmware.station.alarms import Fault
from npr.firmware.station.commands import Command
from npr.firmware.station.crossing_view import SECTION_STATES, CrossingView
from npr.firmware.station.dispatch import Dispatch
from npr.firmware.station.interlocking import Interlocking
from npr.firmware.station.journal import Journal
from npr.firmware.station.line import Line
from npr.firmware.station.routes import Routes
from npr.firmware.station.unheard import UnheardTrains

if TYPE_CHECKING:
    from npr.firmware.loop import Edge, Step


class Station:
    def __init__(
        self, image: Image, boot_id: int, now_ms: int, kept: Mapping[str, str] | None = None
    ) -> None:
        """`kept` is the last `standing` that an earlier boot journalled, by crossing."""
        key = bytes.fromhex(image["key"])
        own = Identity(STATION_ID, boot_id, image["checksum"], key, NEWEST_VERSION)
        self.journal = Journal()
        self.crossings = [
            CrossingView(image, number, own, self.journal, now_ms, kept or {})
            for number in range(len(image["crossings"]))
        ]
        self._clock = Clock(now_ms)
        self.routes = Routes(image, self._clock)
        self.sections: dict[str, str] = {}
        self.outputs = dict.fromkeys(station_outputs(image), False)
        self._interlocking = None
        if image.get("external"):
            self._interlocking = Interlocking(image, self.routes, self.crossings, self._clock)
        self._line = Line(self.crossings, self.routes, self._interlocking, self._clock)
        self._dispatch = Dispatch(self._clock, self._line, self.journal)
        self._channels = {each.port: each for view in self.crossings for each in view.channels}
        # An input that was never read is an open circuit, which is an occupied section.
        self._reported_clear = dict.fromkeys(image["reported_sections"], False)
        self._unheard = [
            UnheardTrains(each, image["reported_sections"], self._clock)
            for each in image["crossings"]
        ]
        self._own_faults: list[Fault] = []
        self._news = True
        self._heartbeat = Heartbeat(STATION_WATCHDOG_MS, now_ms)
        self._heartbeat.beating = "heartbeat" in image["wiring"]["outputs"]

    @property
    def proceeding(self) -> list[str]:
        """The signals that show proceed, as far as the station knows."""
        if self._interlocking:
            return self._interlocking.proceeding
        return [each["name"] for each in self.routes.all if self.outputs[f"signal.{each['name']}"]]

    def give(self, command: Command, given_ms: int) -> None:
        """Queue a command. Its verdict appears in the journal after a later step."""
        self._dispatch.give(command, given_ms)
        self._news = True

    def set_own_faults(self, codes: list[str]) -> None:
        """The faults of the station itself that are present, such as `recorder`."""
        faults = [Fault(code, "station") for code in codes]
        self._news |= faults != self._own_faults
        self._own_faults = faults

    def step(
        self, now_ms: int, inputs: dict[str, int], edges: "list[Edge]", received: dict[str, bytes]
    ) -> "Step":
        news = self._news or now_ms >= self._clock.deadline_ms
        for name, level in inputs.items():
            if name.startswith("clear."):
                self._reported_clear[name.removeprefix("clear.")] = bool(level)
                news = True
            elif self._interlocking and name.startswith(("unset.", "stop.")):
                self._interlocking.sense(name, closed=bool(level))
                news = True
        for port, channel in self._channels.items():
            link = channel.link
            changed = port in received and link.receive(now_ms, received[port])
            if link.expire(now_ms) or changed:
                channel.read(now_ms)
                news = True
            elif port in received and channel.report is None:
                news = True  # why the line is down may have changed
        outputs = self._decide(now_ms) if news else {}
        if now_ms >= self._heartbeat.due_ms:
            self._heartbeat.tick(now_ms, outputs)

        frames = []
        deadline_ms = min(self._clock.deadline_ms, self._heartbeat.due_ms)
        for port, channel in self._channels.items():
            link = channel.link
            if now_ms >= link.due_ms and (frame := link.tend(now_ms)):
                frames.append((port, frame))
            deadline_ms = min(deadline_ms, link.due_ms)
        return outputs, frames, deadline_ms

    def _decide(self, now_ms: int) -> dict[str, bool]:
        self._news = False
        self._clock.begin(now_ms)
        self._take_stock(now_ms)
        while self._dispatch.update() or self._follow_interlocking():
            self._take_stock(now_ms)
        self._give_orders(now_ms)

        route = self.routes.current
        self.journal.show(None, "route", route["name"] if route else "none")
        outputs, permitted = dict.fromkeys(self.outputs, False), self._permit()
        if self._interlocking:
            outputs |= self._interlocking.outputs(permitted)
        elif permitted:
            outputs[f"signal.{permitted}"] = True
        if "departure_free" in outputs:
            blocked = any(each.status == "napaka" for each in self.crossings)
            outputs["departure_free"] = not blocked
            self.journal.show(None, "block_departure", blocked)
        changed = {name: level for name, level in outputs.items() if level != self.outputs[name]}
        self.outputs = outputs
        return changed

    def _permit(self) -> str | None:
        """The signal that may clear."""
        route = self.routes.current
        if route is None:
            return None
        covered = [self.crossings[number] for number in route["crossings"]]
        permitted = all(crossing.permits(self.routes.serial) for crossing in covered)
        return route["name"] if self.routes.signal_clears(route, permitted=permitted) else None

    def _follow_interlocking(self) -> bool:
        if self._interlocking is None:
            return False
        recording = all(fault.code != "recorder" for fault in self._own_faults)
        return self._interlocking.update(self._permit(), takes_routes=recording)

    def _take_stock(self, now_ms: int) -> None:
        sections = {
            name: "clear" if clear else "occupied" for name, clear in self._reported_clear.items()
        }
        faults = self._own_faults + (self._interlocking.faults if self._interlocking else [])
        for crossing in self.crossings:
            crossing.update(now_ms, faults)
            # Neighbouring crossings may each count the same section.
            for name, state in crossing.section_states():
                sections[name] = max(state, sections.get(name, state), key=SECTION_STATES.index)
        if sections != self.sections:
            self.sections = sections
            for name, state in sections.items():
                self.journal.show(None, f"section.{name}", state)
        self.routes.update(sections)
        self._line.update()

    def _give_orders(self, now_ms: int) -> None:
        route = self.routes.current
        levels = self._reported_clear.values()
        occupied = sum(1 << number for number, clear in enumerate(levels) if not clear)
        for crossing, unheard in zip(self.crossings, self._unheard, strict=True):
            order = crossing.order
            order.route = route["number"] if route else 0
            order.route_serial = self.routes.serial if route else 0
            order.occupied = unheard.add_to(occupied, heard=bool(crossing.serving))
            crossing.say(now_ms)
