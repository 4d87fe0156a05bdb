"""The wired back end: this Pi's pins and ports play the crossing to real channels."""

import os
import time
from collections.abc import Iterator

from npr.firmware.signals import Image
from npr.hal.errors import HardwareError
from npr.hal.linux import LinuxBoard, open_board
from npr.tools.files.errors import InputError
from npr.tools.files.rig.images import player_wiring
from npr.tools.files.rig.model import RESET, Rig
from npr.tools.files.scenario.faults import Injection
from npr.tools.files.scenario.model import FaultEvent, Playable
from npr.tools.lab.crossing.chips import MEASUREMENTS
from npr.tools.lab.crossing.schedule import Schedule
from npr.tools.lab.crossing.unit import OnBytes, OnOutputs
from npr.tools.lab.sim.stage import Stage

_LOOK_EVERY_US = 2000
_BUS_PATIENCE_US = 2_000_000
# A late world catches up in a burst, which a channel would take for a fault in the cable.
_EDGE_GAP_S = 0.0005

_NO_WIRE_FOR = {
    "channel_frozen": "no wire stops a processor and lets it go on",
    **dict.fromkeys(("i2c_stuck", "expander_reset"), "the player is not on a channel's I2C bus"),
    **dict.fromkeys(
        ("battery_low", "battery_exhausted", "hut_overheated"),
        "the player cannot stand in for a meter or a thermometer",
    ),
}


class CannotInject(InputError):
    def __init__(self, fault: object, why: str) -> None:
        super().__init__(f"this rig cannot inject {fault}: {why}", "run that on mocked GPIO")


class WiredChannel:
    """A `Unit` at the far end of real wires. It is running already, and knows nothing of this."""

    def __init__(
        self, board: LinuxBoard, label: str, on_outputs: OnOutputs, on_bytes: OnBytes, reset: bool
    ) -> None:
        self.on_outputs, self.on_bytes, self.has_reset = on_outputs, on_bytes, reset
        self._board, self._label = board, label
        self._edge_at_s = 0.0

    def set_input(self, name: str, level: int) -> None:
        if name in MEASUREMENTS:
            return  # a channel that has such chips measures the real thing
        wheel = name.startswith("wheel.")
        if wheel:
            time.sleep(max(0, self._edge_at_s + _EDGE_GAP_S - time.monotonic()))
        self._board.write({f"{self._label}.{name}": bool(level)})
        if wheel:
            self._edge_at_s = time.monotonic()

    def deliver(self, port: str, data: bytes) -> None:
        self._board.send(f"{self._label}.{port}", data)

    def boot(self, *, known_clear: bool) -> None:
        if self.has_reset:
            self.set_input(RESET, False)

    def kill(self) -> None:
        if not self.has_reset:
            raise CannotInject("the loss of a channel", f"it has no {self._label}.{RESET}")
        self.set_input(RESET, True)

    def freeze(self, frozen: bool) -> None:
        raise CannotInject("channel_frozen", _NO_WIRE_FOR["channel_frozen"])

    def upset_bus(self, *, stuck: bool, browned_out: bool) -> None:
        raise CannotInject("a fault of a bus", _NO_WIRE_FOR["i2c_stuck"])


class PlayerBoard:
    """Raises HardwareError if this machine is not the rig's player."""

    def __init__(self, rig: Rig, schedule: Schedule) -> None:
        assert rig.player is not None
        self._rig, self._schedule = rig, schedule
        self._wiring = player_wiring(rig, rig.player)
        self._channels: dict[str, WiredChannel] = {}
        self._bus_ok, self._bus_ok_at_us = 1, schedule.now_us
        self._board = open_board(self._wiring)
        for name, port in self._wiring["ports"].items():
            if not os.path.exists(port["device"]):
                self.close()
                raise HardwareError(
                    f"the player's port {name} is missing: there is no {port['device']}",
                    "plug its adapter in; npr wiring prints the settings that name it",
                )
        schedule.after(0, self._look)

    def make_channel(self, image: Image, on_outputs: OnOutputs, on_bytes: OnBytes) -> WiredChannel:
        label = self._label(image["crossing"]["name"], image["channel"])
        has_reset = f"{label}.{RESET}" in self._wiring["outputs"]
        self._channels[label] = WiredChannel(self._board, label, on_outputs, on_bytes, has_reset)
        return self._channels[label]

    def check(self, injection: Injection) -> None:
        """Raises CannotInject for a fault that these wires cannot carry."""
        crossing, fault, target = injection
        if fault in _NO_WIRE_FOR:
            raise CannotInject(injection, _NO_WIRE_FOR[fault])
        for name in {"channel_dead": target or "", "power_lost": "AB"}.get(fault, ""):
            label = self._label(crossing or "", name)
            if not self._channels[label].has_reset:
                raise CannotInject(injection, f"the player has no pin {label}.{RESET}")

    def close(self) -> None:
        self._board.close()

    def _label(self, crossing: str, name: str) -> str:
        return self._rig.label(self._rig.channel(crossing, name))

    def _look(self) -> None:
        self._schedule.after(_LOOK_EVERY_US, self._look)
        inputs, edges, received = self._board.read()
        self._bus_ok = inputs.get("bus_ok", self._bus_ok)
        if self._bus_ok:
            self._bus_ok_at_us = self._schedule.now_us
        elif self._schedule.now_us - self._bus_ok_at_us > _BUS_PATIENCE_US:
            # Going on would blame the channels for what they never saw.
            raise HardwareError(
                "the player's own expanders do not answer",
                "check its I2C bus against npr wiring, and with i2cdetect",
            )
        for name, level in [*inputs.items(), *(edge[:2] for edge in edges)]:
            for channel, signal in self._owners(name):
                channel.on_outputs({signal: bool(level)})
        for name, data in received.items():
            for channel, port in self._owners(name):
                channel.on_bytes(port, data)

    def _owners(self, name: str) -> Iterator[tuple[WiredChannel, str]]:
        """The channel whose signal or port that is, with its own name for it. None or one."""
        for label, channel in self._channels.items():
            if name.startswith(f"{label}."):
                yield channel, name.removeprefix(f"{label}.")


class WiredStage(Stage):
    """Refuses a fault that the rig cannot inject, before any part of it is played."""

    player: PlayerBoard

    def book_part(self, part: Playable) -> None:
        self._check(part)
        super().book_part(part)

    def play(self, part: Playable) -> None:
        self._check(part)
        super().play(part)

    def _check(self, part: Playable) -> None:
        if isinstance(part, FaultEvent):
            for injection in self.fitter.injections(part):
                self.player.check(injection)
