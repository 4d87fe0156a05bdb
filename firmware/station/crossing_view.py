"""One crossing as the station sees it: two channels' reports, made into one picture."""

from collections.abc import Iterator, Mapping

from npr.firmware.channel.machines import PHASES
from npr.firmware.faults import INCIDENTS
from npr.firmware.link.link import STATION_PACE_MS, VERSION, Identity, Link, channel_id
from npr.firmware.link.messages import (
    CAUTIOUS,
    COLD,
    EMERGENCY_OPEN,
    EXCLUSION,
    NEXT_TRAIN,
    SECTION_DISTURBED,
    SECTION_OCCUPIED,
    TRAFFIC_REST,
    TRAIN,
    Order,
    Report,
)
from npr.firmware.signals import Image, has_rule
from npr.firmware.station.alarms import Alarms, Fault
from npr.firmware.station.channel_view import OUT_OF_SERVICE, ChannelView
from npr.firmware.station.journal import Entry, Journal
from npr.firmware.station.standing import Standing

SECTION_STATES = ("clear", "occupied", "disturbed")  # from the least restrictive
MODES = {"traffic_rest": TRAFFIC_REST, "exclusion": EXCLUSION, "emergency_open": EMERGENCY_OPEN}


class CrossingView:
    def __init__(
        self,
        image: Image,
        number: int,
        own: Identity,
        journal: Journal,
        now_ms: int,
        kept: Mapping[str, str],
    ) -> None:
        crossing = self.image = image["crossings"][number]
        self.name: str = crossing["name"]
        baud = image["bauds"]["station"]
        self.channels = [
            ChannelView(
                crossing,
                image["reported_sections"],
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
        words = kept.get(self.name, "").split()
        self.standing = Standing(self.order, words)
        # No channel would tell of these again, and nobody has acknowledged them.
        self.alarms.update(now_ms, [Fault(code, "crossing") for code in words if code in INCIDENTS])
        self.modes = [mode for mode in MODES if has_rule(crossing, mode)]
        self._journal = journal
        self._said = (b"", b"")
        self._in_field: list[Fault] = []

    def update(self, now_ms: int, station_faults: list[Fault]) -> None:
        journal = self._journal
        self.serving = [
            each.report for each in self.channels if each.report and each.report.serving
        ]
        self.standing.update(self.serving)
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
            journal.show(self.name, mode, self.is_in(mode))

    @property
    def warning_on(self) -> bool:
        return any(PHASES[report.phase] != "open" for report in self.serving)

    @property
    def secured(self) -> bool:
        return bool(self.serving) and all(report.secured for report in self.serving)

    @property
    def awaits_train(self) -> bool:
        known = any(report.demands & NEXT_TRAIN for report in self.serving)
        return known or bool(self.order.next_train_id)

    @property
    def warns_of_train(self) -> bool:
        return any(report.demands & TRAIN or report.announced for report in self.serving)

    @property
    def has_whole_channel(self) -> bool:
        """One that counts at every point is serving, or is ready to."""
        heard = [each for each in self.channels if each.report]
        return any(not each.failed_points for each in heard if each.serving or each.ready)

    @property
    def blind_points(self) -> list[str]:
        """Those that cannot show a train to any channel that is serving."""
        blind = [each.failed_points for each in self.channels if each.serving]
        points = enumerate(self.image["points"])
        return [name for n, name in points if blind and all(bits >> n & 1 for bits in blind)]

    @property
    def has_forgotten(self) -> bool:
        """What a channel once knew has gone with it."""
        left_behind = any("missed_order" in each.faults for each in self.channels if each.serving)
        return left_behind or self.latched(COLD)

    @property
    def cannot_see(self) -> bool:
        """A train could come that its own channels do not know of."""
        return self.has_forgotten or bool(self.blind_points)

    @property
    def may_have_missed(self) -> bool:
        """A point that works again has still left its sections disturbed."""
        return all("disturbed" in each.faults for each in self.channels if each.serving)

    @property
    def told_to_rest(self) -> bool:
        return bool(self.order.latches_on & (TRAFFIC_REST | EXCLUSION))

    @property
    def knows_emergency_open(self) -> bool:
        """Its channels have the rule. One with no key stands outside the site's checksum."""
        keyed = all(rule.get("key_switch", True) for rule in self.image["rules"])
        return keyed or all(each.link.version > VERSION for each in self.channels if each.serving)

    def latched(self, latch: int) -> bool:
        return any(report.latches & latch for report in self.serving)

    def is_in(self, mode: str) -> bool:
        """One channel's opening opens nothing, since the other still closes the road."""
        if mode == "emergency_open" and not all(r.latches & EMERGENCY_OPEN for r in self.serving):
            return False
        return self.latched(MODES[mode])

    def permits(self, route_serial: int) -> bool:
        permits = {report.permit for report in self.serving}
        return self.status != "napaka" and permits == {route_serial}

    def section_states(self) -> Iterator[tuple[str, str]]:
        working = [each for each in self.channels if each.serving]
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
        order.your_defects = b""
        if (order.pack(), order.pack_added()) != self._said:
            order.serial = (order.serial + 1) & 0xFFFF
            self._said = (order.pack(), order.pack_added())
        for channel, partner in zip(self.channels, self.channels[::-1], strict=True):
            order.your_defects = b""
            if channel.duty in ("silent", "standby"):
                inherited = b"" if partner.serving else partner.legacy()
                order.your_defects = channel.kept_defects + inherited
            channel.link.say(now_ms, self._said[0] + channel.event_cursor, order.pack_added())
        incidents = [code for code, _ in self.alarms.shown if code in INCIDENTS]
        self._journal.show(self.name, "standing", " ".join(self.standing.words + incidents))

    def _list_faults(self) -> Iterator[Fault]:
        first, second = self.channels
        reported = [*first.list_faults(second), *second.list_faults(first)]
        # A fault in the field has not gone just because nobody is left to report it.
        if self.serving:
            self._in_field = [each for each in reported if not each.place.startswith("channel ")]
        yield from reported + self._in_field
        if first.duty in OUT_OF_SERVICE and second.duty in OUT_OF_SERVICE:
            yield Fault("no_channel", "crossing")
