"""One channel's side of the hut: the relays on its outputs, and the wires to its inputs."""

from collections import Counter
from collections.abc import Callable

from npr.firmware.signals import Image, output_names
from npr.tools.lab.crossing.line import Line
from npr.tools.lab.crossing.schedule import Schedule
from npr.tools.lab.crossing.unit import MakeUnit
from npr.tools.lab.crossing.watchdog import WatchdogRelay

Faults = Counter[tuple[str, str | None]]  # how many times each is injected at present


class Terminals:
    """Wires into a unit, any of which may be stuck."""

    def __init__(self, set_input: Callable[[str, int], None], names: set[str]) -> None:
        self.names = names
        self._set_input = set_input
        self._true: dict[str, int] = {}
        self._stuck: dict[str, int] = {}

    def sense(self, name: str, level: int) -> None:
        if self._true.get(name) != level and name in self.names:
            self._true[name] = level
            if name not in self._stuck:
                self._set_input(name, level)

    def stick(self, name: str, level: int | None) -> None:
        before = self._stuck.pop(name, self._true[name])
        if level is not None:
            self._stuck[name] = level
        if (after := self._stuck.get(name, self._true[name])) != before:
            self._set_input(name, after)


class Cabinet:
    def __init__(
        self,
        schedule: Schedule,
        image: Image,
        make_unit: MakeUnit,
        faults: Faults,
        switched: Callable[[], None],
    ) -> None:
        self.name: str = image["channel"]
        self.image = image
        self.contacts = dict.fromkeys(output_names(image["crossing"]), False)  # before the cut
        self.lines: dict[str, Line] = {}  # by the port that sends on each
        self.unit = make_unit(image, self._on_outputs, self._on_bytes)
        wiring = image["wiring"]
        names = {*wiring["inputs"], *wiring["edges"]}
        names |= {"battery_mv", "battery_ma"} if wiring["meter"] else set()
        names |= {"temperature_c"} if wiring["thermometer"] else set()
        self.terminals = Terminals(self.unit.set_input, names)
        self._faults, self._switched = faults, switched
        self.relay = WatchdogRelay(schedule, image["watchdog_ms"] * 1000, switched)
        self._driven = dict.fromkeys((*self.contacts, "heartbeat"), False)
        self._stuck: dict[str, bool] = {}
        self._running = self._frozen = False
        self._bus_faults = (False, False)

    @property
    def alive(self) -> bool:
        return self._stuck.get("alive", self.relay.up)

    def start(self) -> None:
        self._running = True
        self.unit.boot(known_clear=True)

    def follow_faults(self, *, powered: bool) -> None:
        faults, name = self._faults, self.name
        running = powered and not faults["channel_dead", name]
        if running != self._running:
            self._running, self._frozen = running, False
            if running:
                self.unit.boot(known_clear=False)
            else:
                self.unit.kill()
        frozen = running and bool(faults["channel_frozen", name])
        if frozen != self._frozen:
            self._frozen = frozen
            self.unit.freeze(frozen)
        bus_faults = (bool(faults["i2c_stuck", name]), bool(faults["expander_reset", name]))
        if bus_faults != self._bus_faults:
            self._bus_faults = bus_faults
            self.unit.upset_bus(stuck=bus_faults[0], browned_out=bus_faults[1])
        self._stuck = {
            output: bool(faults["output_stuck_on", f"{name}.{output}"])
            for output in (*self._driven, "alive")
            if any(faults[f"output_stuck_{way}", f"{name}.{output}"] for way in ("on", "off"))
        }
        self._close_contacts()

    def _on_outputs(self, outputs: dict[str, bool]) -> None:
        beat = outputs.get("heartbeat")
        if beat not in (None, self._driven["heartbeat"]) and "heartbeat" not in self._stuck:
            self.relay.edge()
        self._driven.update(outputs)
        if len(outputs) > (beat is not None):
            self._close_contacts()
            self._switched()

    def _close_contacts(self) -> None:
        for output, closed in self.contacts.items():
            if self._stuck.get(output, self._driven[output]) != closed:
                self.contacts[output] = not closed
                self.terminals.sense(f"readback.{output}", not closed)

    def _on_bytes(self, port: str, data: bytes) -> None:
        if port in self.lines:
            self.lines[port].transmit(data)
