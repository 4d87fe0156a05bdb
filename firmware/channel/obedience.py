"""The station's commands, as one channel carries them out: each at most once."""

from __future__ import annotations

from typing import TYPE_CHECKING

from npr.firmware import commands
from npr.firmware.clock import OffDelay
from npr.firmware.link.messages import (
    CAUTIOUS,
    CLOSED_BY_STATION,
    COLD,
    COMMAND_EVENT,
    EXCLUSION,
    TRAFFIC_REST,
)

if TYPE_CHECKING:
    from collections.abc import Callable

    from npr.firmware.channel.demands import Demands
    from npr.firmware.channel.events import EventLog
    from npr.firmware.rules.scene import Scene

_SWITCHED_LATCHES = {"traffic_rest": TRAFFIC_REST, "exclusion": EXCLUSION}


class Obedience:
    def __init__(
        self, scene: Scene, demands: Demands, events: EventLog, acquit: Callable[[], None]
    ) -> None:
        self.command_id = 0  # the last one handled
        self.refusal = self.reset_refusal = commands.ACCEPTED
        self._scene, self._demands, self._events, self._acquit = scene, demands, events, acquit
        self._recent_axle = OffDelay(scene.clock, commands.RESET_AFTER_AXLE_MS)

    def update(self, *, in_service: bool, warning_on: bool) -> None:
        scene, order = self._scene, self._scene.order
        self.reset_refusal = self._why_no_reset()
        if not scene.station_heard:
            return
        if order.keep_closed:
            scene.latches |= CLOSED_BY_STATION
        if order.command_id in (0, self.command_id):
            return
        self.command_id = order.command_id
        command, on = commands.CHANNEL_COMMANDS[order.command], bool(order.command_on)
        if command == "reset":
            self.refusal = self.reset_refusal
        elif command in _SWITCHED_LATCHES and on and warning_on:
            self.refusal = commands.WARNING_ON
        else:
            self.refusal = commands.ACCEPTED
        self._events.add(COMMAND_EVENT, order.command, self.refusal)
        if command == "reset" and not self.refusal:
            self._acquit()
        if in_service and not self.refusal:
            self._carry_out(command, on=on)

    def _why_no_reset(self) -> int:
        track = self._scene.track
        if track.moved:
            self._recent_axle.pulse()
        recent = self._recent_axle(False)
        if self._scene.order.route:
            return commands.ROUTE_SET
        if track.wheels:
            return commands.WHEEL_ON_SENSOR
        if track.failed_points:
            return commands.HEAD_SILENT
        return commands.RECENT_AXLE if recent else commands.ACCEPTED

    def _carry_out(self, command: str, *, on: bool) -> None:
        scene, demands = self._scene, self._demands
        if command == "close":
            scene.latches |= CLOSED_BY_STATION
        elif command == "release":
            scene.latches &= ~CLOSED_BY_STATION
        elif command == "close_for_train":
            demands.next_train.coming = True
        elif command == "reset":
            scene.track.assume(disturbed=False)
            demands.forget()
            scene.latches = scene.latches & ~COLD | CAUTIOUS
        elif command in _SWITCHED_LATCHES:
            latch = _SWITCHED_LATCHES[command]
            scene.latches = scene.latches | latch if on else scene.latches & ~latch
        elif demands.emergency:
            demands.emergency.switch(on=on)
