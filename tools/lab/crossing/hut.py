"""One crossing's equipment: the wired vote of its two channels, and all that the vote drives."""

from collections import Counter
from collections.abc import Callable
from functools import partial

from npr.firmware.signals import BELL_CURRENT, Image
from npr.tools.files.site.model import Crossing
from npr.tools.lab.crossing.battery import RAISING_A, STANDING_A, WARNING_A, Battery
from npr.tools.lab.crossing.booms import Boom
from npr.tools.lab.crossing.cabinet import Cabinet, Faults
from npr.tools.lab.crossing.fittings import Fittings
from npr.tools.lab.crossing.schedule import Schedule, Timer
from npr.tools.lab.crossing.unit import MakeUnit

Show = Callable[[str, bool | str], None]

_USUAL_C = 20


class Hut:
    def __init__(
        self,
        schedule: Schedule,
        crossing: Crossing,
        images: list[Image],
        make_unit: MakeUnit,
        show: Show,
    ) -> None:
        self.faults: Faults = Counter()
        self.key = "normal"  # or "close" or "emergency"
        # Until then the booms are tied up, as they would be for commissioning.
        self.in_service = False
        self.voted: Callable[[], None] | None = None  # called whenever an output may have changed
        self.cabinets = [
            Cabinet(schedule, image, make_unit, self.faults, self._vote) for image in images
        ]
        self._crossing, self._show = crossing, show
        self._booms = {
            name: Boom(
                schedule, crossing.lowering_s, crossing.raising_s, partial(self._moved, name)
            )
            for name in crossing.booms
        }
        self._battery = Battery(schedule, crossing.supply, self._supply)
        self._ride_through_us: int = images[0]["ride_through_ms"] * 1000
        self._held = dict.fromkeys(["hold", "hold_exit"][: 1 + bool(crossing.exit_booms)], True)
        self._letting_go = {circuit: Timer(schedule) for circuit in self._held}
        self._fittings = Fittings(images[0]["crossing"], show)
        self._all_off = dict.fromkeys(self.cabinets[0].contacts, False)
        self._powered = True
        self._lamps = {
            side: [f"{signal}.{side}" for signal in crossing.road_signals]
            for side in ("left", "right")
        }
        self._fed: dict[str, bool] = {}  # what the vote last gave each circuit
        self._warning = False
        for cabinet in self.cabinets:
            for output in cabinet.contacts:
                cabinet.terminals.sense(f"readback.{output}", False)
        for name in self._booms:
            self._moved(name)
        self._follow_field_faults()

    def follow_faults(self) -> None:
        """Call after a change to `faults`, `key` or `in_service`."""
        self._follow_field_faults()
        for cabinet in self.cabinets:
            cabinet.follow_faults(powered=self._powered)
        self._vote()

    def gives(self, channel: str, output: str) -> bool:
        """One channel's own output, beyond its watchdog relay."""
        cabinet = self.cabinets["AB".index(channel)]
        return self._powered and cabinet.alive and cabinet.contacts[output]

    def boom(self, name: str) -> Boom:
        return self._booms[name]

    def crank_refusal(self, name: str) -> str | None:
        """Why that boom cannot be moved by hand now."""
        if not self.faults["crank", name]:
            return "its crank is not in: inject the fault crank first"
        return "the boom is jammed" if self.faults["boom_stuck", name] else None

    def _follow_field_faults(self) -> None:
        faults = self.faults
        for name in self._booms:
            self._sense(f"boom.{name}.intact", not faults["boom_broken", name])
            self._sense(f"boom.{name}.crank_out", not faults["crank", name])
        lamps = [lamp for side in self._lamps.values() for lamp in side]
        self._sense("filaments", not any(faults["lamp_out", lamp] for lamp in lamps))
        self._sense("no_obstacle", not faults["obstacle", None])
        self._sense("door_shut", not faults["door_open", None])
        self._sense("key_normal", self.key != "close")
        self._sense("key_emergency", self.key == "emergency")
        self._show("key_close", self.key == "close")
        overheated = faults["hut_overheated", None]
        self._sense(
            "temperature_c", self._crossing.supply.warmest_c + 5 if overheated else _USUAL_C
        )
        self._fed.clear()
        self._supply()
        self._drive_booms()
        self._vote()

    def _sense(self, name: str, level: int) -> None:
        for cabinet in self.cabinets:
            cabinet.terminals.sense(name, level)

    def _vote(self) -> None:
        a, b = self.cabinets
        alive_a, alive_b = a.alive and self._powered, b.alive and self._powered
        live = [each.contacts for each, alive in ((a, alive_a), (b, alive_b)) if alive]
        # With one channel alive, both names are that channel's.
        first, last = (live[0], live[-1]) if live else (self._all_off, self._all_off)
        back_contacts = not live and self._powered and self.in_service
        fed = {
            "alive.A": alive_a,
            "alive.B": alive_b,
            "hold": (first["hold"] and last["hold"]) or not self.in_service,
            "white": first["white"] and last["white"],
            "left": first["red_left"] or last["red_left"] or back_contacts,
            "right": first["red_right"] or last["red_right"] or back_contacts,
            "bell": first["bell"] or last["bell"],
            "boom_lights": first["boom_lights"] or last["boom_lights"],
        }
        if "hold_exit" in self._held:
            fed["hold_exit"] = (first["hold_exit"] and last["hold_exit"]) or not self.in_service
        if self._fittings.names:
            self._fittings.vote(first, last)
        before, self._fed = self._fed, fed
        for circuit, on in fed.items():
            if before.get(circuit) != on:
                self._switch(circuit, on)
        if (fed["left"] or fed["right"]) != self._warning:
            self._warning = not self._warning
            self._supply()
        if self.voted:
            self.voted()

    def _switch(self, circuit: str, on: bool) -> None:
        if circuit in self._lamps:
            for lamp in self._lamps[circuit]:
                lit = on and not self.faults["lamp_out", lamp]
                self._show(f"red.{lamp}", lit)
                self._sense(f"lamp.{lamp}", lit)
        elif circuit == "bell":
            sounds = on and not self.faults["bell_out", None]
            self._show("bell", sounds)
            self._sense(BELL_CURRENT, sounds)
        elif circuit not in self._held:
            self._show(circuit, on)
            self._sense(circuit, on)
        elif on:
            self._letting_go[circuit].cancel()
            self._set_held(circuit, True)
        elif not self._letting_go[circuit].running:
            let_go = partial(self._set_held, circuit, False)
            self._letting_go[circuit].start(self._ride_through_us, let_go)

    def _set_held(self, circuit: str, held: bool) -> None:
        self._held[circuit] = held
        self._drive_booms()

    def _drive_booms(self) -> None:
        for name, boom in self._booms.items():
            if boom.by_hand and not self.crank_refusal(name):
                continue
            free = not (self.faults["boom_stuck", name] or self.faults["crank", name])
            circuit = "hold_exit" if name in self._crossing.exit_booms else "hold"
            boom.drive(held=self._held[circuit], free=free)

    def _moved(self, name: str) -> None:
        state = self._booms[name].state
        self._show(f"boom.{name}", state)
        self._sense(f"boom.{name}.up", state == "up")
        self._sense(f"boom.{name}.down", state == "down")
        if self.in_service:
            self._supply()

    def _supply(self) -> None:
        faults, battery, limits = self.faults, self._battery, self._crossing.supply
        mains = not (faults["mains_lost", None] or faults["power_lost", None])
        rectifiers = [mains and not faults["rectifier_failed", number] for number in "12"]
        raising = any(boom.state == "raising" and not boom.by_hand for boom in self._booms.values())
        load_a = STANDING_A + WARNING_A * self._warning + RAISING_A * raising
        battery.draw(load_a, charging=any(rectifiers))
        volts = battery.volts
        if faults["battery_exhausted", None]:
            volts = limits.exhausted_v - 0.2
        elif faults["battery_low", None]:
            volts = min(volts, limits.low_v - 0.2)
        self._sense("mains", mains)
        self._sense("rectifier.1", rectifiers[0])
        self._sense("rectifier.2", rectifiers[1])
        self._sense("battery_mv", round(volts * 1000))
        self._sense("battery_ma", round(battery.amperes * 1000))
        powered = not (faults["power_lost", None] or battery.dead)
        self._show("powered", powered)
        if powered != self._powered:
            self._powered = powered
            self.follow_faults()
