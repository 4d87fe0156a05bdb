"""One crossing as the station sees it: two channels' reports, made into one picture."""

from collections.abc import Iterator

from npr.firmware.channel.machines import PHASES
from npr.firmware.link.link import STATION_PACE_MS, Identity, Link, channel_id
from npr.firmware.link.messages import (
    CAUTIOUS,
    EMERGENCY_OPEN,
    EXCLUSION,
    NEXT_TRAIN,
    SECTION_DISTURBED,
    SECTION_OCCUPIED,
    TRAFFIC_REST,
    Order,
    Report,
)
from npr.firmware.signals import Image, has_rule
from npr.firmware.station.alarms import Alarms, Fault
from npr.firmware.station.channel_view import OUT_OF_SERVICE, ChannelView
from npr.firmware.station.journal import Entry, Journal

SECTION_STATES = ("clear", "occupied", "disturbed")  # from the least restrictive
MODES = {"traffic_rest": TRAFFIC_REST, "exclusion": EXCLUSION, "emergency_open": EMERGENCY_OPEN}


class CrossingView:
    def __init__(
        self, image: Image, number: int, own: Identity, journal: Journal, now_ms: int
    ) -> None:
        crossing = self.image = image["crossings"][number]
        self.name: str = crossing["name"]
        baud = image["bauds"]["station"]
        self.channels = [
            ChannelView(
                crossing,
                name,
                Link(own, channel_id(number, name), baud, STATION_PACE_MS, now_ms),
                journal,
            )
            for name in "AB"
        ]
        self.alarms = Alarms()
        self.status = "ok"
        self.serving: list[Report] = []  # of the working channels that are heard
        self.order = Order()
        self.order.station_boot_id = own.boot_id
        self.modes = [mode for mode in MODES if has_rule(crossing, mode)]
        self._journal = journal
        self._said = b""
        self._in_field: list[Fault] = []

    def update(self, now_ms: int, station_faults: list[Fault]) -> None:
        journal = self._journal
        self.serving = [
            each.report for each in self.channels if each.report and each.report.serving
        ]
        for alarm in self.alarms.update(now_ms, [*self._list_faults(), *station_faults]):
            detail = {
                "place": alarm.place,
                "severity": alarm.severity,
                "cause": alarm.cause,
                "remedy": alarm.remedy,
            }
            value = "found" if alarm.present else "gone"
            journal.entries.append(Entry("fault", self.name, alarm.code, value, detail))
        self.status = self.alarms.status
        journal.show(self.name, "status", self.status)
        journal.show(self.name, "warning", self.warning_on)
        journal.show(self.name, "secured", self.secured)
        journal.show(self.name, "cautious", self.latched(CAUTIOUS))
        for mode in self.modes:
            journal.show(self.name, mode, self.latched(MODES[mode]))

    @property
    def warning_on(self) -> bool:
        return any(PHASES[report.phase] != "open" for report in self.serving)

    @property
    def secured(self) -> bool:
        return bool(self.serving) and all(report.secured for report in self.serving)

    @property
    def awaits_train(self) -> bool:
        return bool(self.serving) and all(report.demands & NEXT_TRAIN for report in self.serving)

    def latched(self, latch: int) -> bool:
        return any(report.latches & latch for report in self.serving)

    def permits(self, route_serial: int) -> bool:
        permits = {report.permit for report in self.serving}
        return self.status != "napaka" and permits == {route_serial}

    def section_states(self) -> Iterator[tuple[str, str]]:
        working = [each for each in self.channels if each.report and each.report.serving]
        for number, section in enumerate(self.image["sections"]):
            word = 0 if working else SECTION_DISTURBED
            for channel in working:
                word |= channel.sections[number]
            if word & SECTION_DISTURBED:
                yield section["name"], "disturbed"
            else:
                yield section["name"], "occupied" if word & SECTION_OCCUPIED else "clear"

    def say(self, now_ms: int) -> None:
        """Put `order` on both lines."""
        order = self.order
        order.napaka = self.status == "napaka"
        if order.pack() != self._said:
            order.serial = (order.serial + 1) & 0xFFFF
            self._said = order.pack()
        for channel in self.channels:
            channel.link.say(now_ms, self._said + channel.event_cursor)

    def _list_faults(self) -> Iterator[Fault]:
        first, second = self.channels
        reported = [*first.list_faults(second), *second.list_faults(first)]
        # A fault in the field has not gone just because nobody is left to report it.
        if self.serving:
            self._in_field = [each for each in reported if not each.place.startswith("channel ")]
        yield from reported + self._in_field
        if first.duty in OUT_OF_SERVICE and second.duty in OUT_OF_SERVICE:
            yield Fault("no_channel", "crossing")
