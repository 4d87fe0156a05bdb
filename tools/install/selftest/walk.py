"""The self-test of one channel's wiring, from the first look to the findings."""

from collections.abc import Callable, Iterator
from functools import partial

from npr.firmware import signals
from npr.firmware.signals import Image
from npr.hal.board import Board
from npr.tools.files.errors import InputError
from npr.tools.files.rig.model import ChannelUnit, ExpanderBit
from npr.tools.install.selftest import ports, steps
from npr.tools.install.selftest.diagnosis import diagnose
from npr.tools.install.selftest.probe import Probe
from npr.tools.install.selftest.report import Finding
from npr.tools.install.selftest.steps import TOGGLING, Levels, Step
from npr.tools.install.wiring import pin_name

# Longer than a running channel pauses its heartbeat, or a link stays silent.
_LISTEN_MS = 2500
_SETTLE_MS = 500
_BOOM_ALLOWANCE_MS = 2000
_MOST_BOUNCES = 6  # more changes than this in one step are no contact's bounce
_UNTESTED = {  # by fitting
    "cables": "whether healthy and confirmed reach the interlocking: watch its relays",
    "obstacle_detector": "whether no_obstacle opens for an obstacle: use --watch",
    "another_train": "whether the signs for another train light: look at them",
    "traffic_lights": "whether the contacts reach the road junction: watch its controller",
    "driver_signals": "the driver's signals: look at each. This test never shows protected",
}


class SelfTest:
    """The caller closes the board, which switches every output off."""

    def __init__(
        self, board: Board, image: Image, unit: ChannelUnit, say: Callable[[str], None]
    ) -> None:
        self._probe = Probe(board, image)
        self._image, self._crossing, self._unit, self._say = image, image["crossing"], unit, say
        self._relay = f"alive.{unit.name}"
        self._quiet_ms: int = image["watchdog_ms"] + image["ride_through_ms"] + _SETTLE_MS

    def run(self) -> list[Finding]:
        """Raises InputError, with nothing driven, unless both channels are stopped."""
        probe = self._probe
        self._listen()
        findings = [*self._check_chips(), *ports.check_ports(self._image, probe.heard)]
        if not probe.levels["bus_ok"]:
            return [*findings, Finding("untested", "every output and input, until the bus works")]
        plan = steps.plan(self._crossing)
        readings = [self._take(step) for step in plan]
        expect = partial(steps.expected, self._crossing, self._unit.name, probe.inputs)
        faults = diagnose(plan, readings, expect, self._spell)
        findings += [Finding("fault", text) for text in faults]
        if not faults:
            findings.append(Finding("ok", f"all {len(probe.inputs)} inputs, in {len(plan)} steps"))
        if readings[-2][self._relay] == 1 and readings[-1][self._relay] == 0:
            findings.append(self._check_drop_time())
        fitted = [each["fitting"] for each in self._crossing.get("fittings", ())]
        findings += [Finding("untested", _UNTESTED[name]) for name in fitted if name in _UNTESTED]
        alike = "swaps among inputs that move alike, such as two left reds: use --watch"
        return [*findings, Finding("untested", alike)]

    def watch(self, keep_going: Callable[[], bool]) -> None:
        self._probe.watch(keep_going, self._spell, self._say)

    def _listen(self) -> None:
        probe = self._probe
        for port in self._image["wiring"]["ports"]:
            probe.board.send(port, ports.call_sign(port))
        probe.run(_LISTEN_MS)
        for relay in ("alive.A", "alive.B"):
            if probe.levels[relay] or probe.changes[relay]:
                raise InputError(
                    f"{self._spell(relay)} is high: a channel is alive, perhaps for a train",
                    "stop both channels; if they are stopped, that wire or its relay is at fault",
                )
        self._refuse_partner()

    def _refuse_partner(self) -> None:
        levels, heard = self._probe.levels, self._probe.heard.values()
        talking = any(ports.speaker(self._image, data) == ports.PARTNER for data in heard)
        # One relay alone may be this channel's own, on the wrong input.
        if talking or (levels["alive.A"] and levels["alive.B"]):
            raise InputError(
                "the other channel is running",
                "stop it; if it is stopped, alive.A and alive.B are on one relay",
            )

    def _take(self, step: Step) -> Levels:
        probe = self._probe
        self._say(step.title)
        probe.changes.clear()
        probe.drive(step.driven)
        began_ms = probe.board.now_ms()

        def at_rest() -> bool:
            self._refuse_partner()
            still_ms = probe.board.now_ms() - max(began_ms, *probe.changed_ms.values())
            return still_ms >= self._quiet_ms and not self._booms_travelling()

        travel_ms = max(self._crossing["lowering_ms"], self._crossing["raising_ms"])
        probe.run(self._quiet_ms + travel_ms + _BOOM_ALLOWANCE_MS, until=at_rest)
        recently_ms = probe.board.now_ms() - self._image["watchdog_ms"]
        return {
            name: TOGGLING
            if probe.changes[name] > _MOST_BOUNCES and probe.changed_ms[name] > recently_ms
            else probe.levels[name]
            for name in probe.inputs
        }

    def _booms_travelling(self) -> bool:
        ends = (signals.boom_inputs(self._crossing, end) for end in ("up", "down"))
        levels = self._probe.levels
        return any(levels[up] == levels[down] for up, down in zip(*ends, strict=True))

    def _check_drop_time(self) -> Finding:
        took_ms = self._probe.changed_ms[self._relay] - self._probe.beat_ms
        due_ms = self._image["watchdog_ms"]
        # Any later, and a channel with a wrong hold could not withdraw before the booms fall.
        latest_ms = (due_ms + self._image["ride_through_ms"]) // 2
        text = f"the watchdog relay drops {took_ms} ms after the last edge"
        if due_ms * 2 // 3 <= took_ms <= latest_ms:
            return Finding("ok", text)
        return Finding("fault", f"{text}: set it to the rig's watchdog_s, {due_ms} ms")

    def _check_chips(self) -> Iterator[Finding]:
        levels, unit = self._probe.levels, self._unit
        chips = {pin.address for pin in unit.pins.values() if isinstance(pin, ExpanderBit)}
        expanders = f"the expanders at {', '.join(map(hex, sorted(chips)))}"
        if unit.i2c and not levels["bus_ok"]:
            fix = f"`i2cdetect -y {unit.i2c.bus}` lists the chips that do"
            yield Finding("fault", f"the bus is stuck, or not all of {expanders} answer: {fix}")
        elif not levels["expanders_ok"]:
            yield Finding("fault", f"one of {expanders} loses its set-up: check supply and RESET")
        elif chips:
            yield Finding("ok", f"{expanders} answer")
        if not levels["meter_ok"]:
            yield Finding("fault", "the meter or the thermometer does not answer")
            return
        if unit.meter:
            flat = levels["battery_mv"] <= self._crossing["supply"]["exhausted_mv"]
            text = f"the meter reads {levels['battery_mv'] / 1000:.1f} V"
            yield Finding("fault", f"{text}: check VBUS") if flat else Finding("ok", text)
        if unit.thermometer:
            yield Finding("ok", f"the thermometer reads {levels['temperature_c']} °C")

    def _spell(self, signal: str) -> str:
        return f"{signal} ({pin_name(self._unit.pins[signal])})"
