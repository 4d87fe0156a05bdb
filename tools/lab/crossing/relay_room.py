"""The station unit's surroundings: track relays, its watchdog relay, and any interlocking."""

from collections import Counter
from collections.abc import Callable

from npr.firmware.signals import STATION_WATCHDOG_MS, Image, station_inputs, station_outputs
from npr.tools.files.site.model import Site
from npr.tools.lab.crossing.cabinet import Faults, Terminals
from npr.tools.lab.crossing.contacts import Contacts
from npr.tools.lab.crossing.interlocking import RelayInterlocking
from npr.tools.lab.crossing.picture import Picture
from npr.tools.lab.crossing.schedule import Schedule
from npr.tools.lab.crossing.unit import MakeUnit, OnBytes
from npr.tools.lab.crossing.watchdog import WatchdogRelay
from npr.tools.lab.trace.trace import Trace


class RelayRoom:
    def __init__(
        self,
        schedule: Schedule,
        site: Site,
        image: Image,
        make_unit: MakeUnit,
        trace: Trace,
        on_bytes: OnBytes,
        set_signal: Callable[[str, bool], None],
        on_cable: Callable[[str, bool], None],
    ) -> None:
        """`on_cable` is told of the interlocking's contacts that do not end at the station."""
        self.faults: Faults = Counter()
        self.picture = Picture(schedule, image, trace)
        self.unit = make_unit(image, self._on_outputs, on_bytes)
        self._trace, self._set_signal, self._on_cable = trace, set_signal, on_cable
        self.contacts = Contacts(trace, self.faults, self._on_contact)
        self.interlocking = None
        if site.external:
            self.interlocking = RelayInterlocking(schedule, site, trace, self.contacts, set_signal)
        self._sections: list[str] = image["reported_sections"]
        self._terminals = Terminals(self._set_input, set(station_inputs(image)))
        self.relay: WatchdogRelay | None = None
        if "heartbeat" in image["wiring"]["outputs"]:
            self.relay = WatchdogRelay(schedule, STATION_WATCHDOG_MS * 1000, self._feed_outputs)
        self._fed = dict.fromkeys(station_outputs(image), False)  # beyond the watchdog relay
        self._driven = self._fed | {"heartbeat": False}
        self._dead = self._frozen = False

    @property
    def connected(self) -> bool:
        """The outputs reach the signals. Without a watchdog relay they always do."""
        return self.relay is None or self.relay.up

    def start(self) -> None:
        self._feed_outputs()
        if self.interlocking:
            self.interlocking.start()
        self.unit.boot(known_clear=True)

    def report_clear(self, section: str, clear: bool) -> None:
        self._terminals.sense(f"clear.{section}", clear)

    def follow_faults(self) -> None:
        faults = self.faults
        for section in self._sections:
            level = 1 if faults["section_stuck_clear", section] else None
            level = 0 if faults["section_stuck_occupied", section] else level
            self._terminals.stick(f"clear.{section}", level)
        self.contacts.follow_faults()
        dead = bool(faults["station_dead", None])
        frozen = not dead and bool(faults["station_frozen", None])
        self.picture.follow(dead=dead, frozen=frozen)
        if dead != self._dead:
            self._dead, self._frozen = dead, False
            if dead:
                self.unit.kill()
            else:
                self.unit.boot(known_clear=False)
        if frozen != self._frozen:
            self._frozen = frozen
            self.unit.freeze(frozen)

    def _set_input(self, name: str, level: int) -> None:
        self.unit.set_input(name, level)
        if self.interlocking and name.startswith("clear."):
            self.interlocking.clear[name.removeprefix("clear.")] = bool(level)
            self.interlocking.wake()

    def _on_contact(self, name: str, closed: bool) -> None:
        self._terminals.sense(name, closed)
        self._on_cable(name, closed)
        if self.interlocking:
            self.interlocking.wake()

    def _on_outputs(self, outputs: dict[str, bool]) -> None:
        beat = outputs.get("heartbeat")
        toggled = beat not in (None, self._driven["heartbeat"])
        self._driven.update(outputs)
        if toggled and self.relay:
            self.relay.edge()
        if len(outputs) > (beat is not None):
            self._feed_outputs()

    def _feed_outputs(self) -> None:
        if self.relay:
            self._trace.show(None, "alive.station", self.relay.up)
        for name, before in self._fed.items():
            level = self._fed[name] = self._driven[name] and self.connected
            if name == "departure_free":
                self._trace.show(None, name, level)
            elif self.interlocking:
                self.contacts.drive(name, level)
            elif level != before:
                self._set_signal(name.removeprefix("signal."), level)
