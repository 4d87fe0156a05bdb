"""The station's end of one line, and what it knows of the channel at the other."""

import struct
from collections.abc import Iterator

from npr.firmware.accounts.defects import Defects
from npr.firmware.channel.machines import DUTIES
from npr.firmware.faults import ASPECTS, FAULTS
from npr.firmware.link.link import STAMP_WRAP_MS, Link
from npr.firmware.link.messages import EVENT_CURSOR, SECTION, Report
from npr.firmware.places import ENTRY_BYTES, unpack_places
from npr.firmware.signals import Image, lamps, output_names, station_port
from npr.firmware.station.alarms import Fault
from npr.firmware.station.journal import Entry, Journal, read_events
from npr.firmware.station.remedies import ADVICE, LINK_REMEDIES

# The other faults are of what both channels see, and are shown once.
_OF_ONE_CHANNEL = (
    "output_stuck", "lamp_proof", "limit_switch", "i2c_bus", "expander", "sensor", "disturbed",
    "blind_point", "relay_open", "relay_welded", "partner_relay", "meter", "demand_cable",
)  # fmt: skip
# A channel that is out of service with any other fault cannot join.
_NO_BAR_TO_JOINING = ("cross_link", "station_link", "relay_welded", "demand_cable")

# A channel that has only just found a fault may yet stay, so it is not counted out.
OUT_OF_SERVICE = ("silent", "standby", "joining", "withdrawing")


class ChannelView:
    def __init__(
        self, crossing: Image, reported: list[str], name: str, link: Link, journal: Journal
    ) -> None:
        self.name = name
        self.port = station_port(crossing["name"], name)
        self.link = link
        self.report: Report | None = None  # None unless it is fresh
        self.sections: list[int] = []
        self.faults: dict[str, int] = {}
        self.kept_defects = b""  # its account of faults, to give back after its restart
        self._kept_in_service = False
        self._crossing_name: str = crossing["name"]
        self._journal = journal
        self._places = {
            "outputs": output_names(crossing),
            "lamps": lamps(crossing),
            "booms": crossing["booms"],
            "points": crossing["points"],
            "sections": [section["name"] for section in crossing["sections"]],
            "road_signals": crossing["road_signals"],
            "reported": reported,
            "aspects": ASPECTS,
            "cables": [cable["direction"] for cable in crossing.get("cables", ())],
            "rectifiers": ("rectifier 1", "rectifier 2"),
        }
        self._events_boot_id = self._next_event = 0

    @property
    def duty(self) -> str:
        return DUTIES[self.report.duty] if self.report else "silent"

    @property
    def serving(self) -> bool:
        return bool(self.report and self.report.serving)

    @property
    def ready(self) -> bool:
        """Out of service, but sound."""
        return self.duty == "standby" and all(code in _NO_BAR_TO_JOINING for code in self.faults)

    @property
    def failed_points(self) -> int:
        return self.faults.get("sensor", 0) | self.faults.get("blind_point", 0)

    @property
    def event_cursor(self) -> bytes:
        return struct.pack(EVENT_CURSOR, self._events_boot_id, self._next_event)

    def legacy(self) -> bytes:
        """What its partner would have taken from its account of faults, had it been there."""
        own, shared = Defects(), Defects()
        own.add(self.kept_defects)
        shared.take(own)
        shared.blind = own.blind if self._kept_in_service else 0
        return shared.pack()

    def ms_until(self, now_ms: int, stamp_ms: int) -> int:
        """Until the channel's clock reads `stamp_ms`; negative once it has."""
        half = STAMP_WRAP_MS // 2
        return (stamp_ms - self.link.peer_clock_ms(now_ms) + half) % STAMP_WRAP_MS - half

    def read(self, now_ms: int) -> None:
        """The link's message has changed."""
        if self.link.message is None:
            self.report, self.sections, self.faults = None, [], {}
            return
        report = self.report = Report.unpack(self.link.message, self.link.added)
        if report.defects is not None:
            self.kept_defects, self._kept_in_service = report.defects, bool(report.serving)
        faults_at = len(self._places["sections"]) * struct.calcsize(SECTION)
        events_at = faults_at + report.fault_count * ENTRY_BYTES
        self.sections = [word for (word,) in struct.iter_unpack(SECTION, report.tail[:faults_at])]
        entries = unpack_places(report.tail[faults_at:events_at]).items()
        self.faults = {FAULTS[code]: places for code, places in entries}
        self._fetch_events(now_ms, report.tail[events_at:])

    def list_faults(self, partner: "ChannelView") -> Iterator[Fault]:
        own_place = f"channel {self.name}"
        if self.report is None:
            yield Fault("silent", own_place, LINK_REMEDIES[self.link.trouble])
        elif self.duty in OUT_OF_SERVICE:
            yield Fault("out_of_service", own_place)
        for code, bits in self.faults.items():
            if code in ("cross_link", "station_link"):
                yield Fault(code, own_place, LINK_REMEDIES[bits.bit_length() - 1])
            elif code == "partner_down":
                yield Fault(code, f"channel {partner.name}")
            elif code != "partner_napaka" or partner.report is None:
                owner = [own_place] if code in _OF_ONE_CHANNEL else []
                yield from (Fault(code, place) for place in self._name_places(code, bits, owner))

    def _name_places(self, code: str, bits: int, owner: list[str]) -> list[str]:
        kind = ADVICE[code].places
        if kind is None:
            return owner or ["crossing"]
        names = [name for number, name in enumerate(self._places[kind]) if bits >> number & 1]
        return [", ".join([*owner, name]) for name in names]

    def _fetch_events(self, now_ms: int, packed: bytes) -> None:
        if self._events_boot_id != self.link.peer_boot_id:
            self._events_boot_id, self._next_event = self.link.peer_boot_id, 0
        for event in read_events(packed):
            if event.number < self._next_event:
                continue
            detail = {
                "boot": self._events_boot_id,
                "number": event.number,
                "age_ms": max(0, -self.ms_until(now_ms, event.stamp_ms)),
            }
            if event.number > self._next_event:
                detail["lost_before"] = event.number - self._next_event
            self._next_event = event.number + 1
            name = f"{self.name}.{event.name}"
            self._journal.entries.append(
                Entry("channel", self._crossing_name, name, event.value, detail)
            )
