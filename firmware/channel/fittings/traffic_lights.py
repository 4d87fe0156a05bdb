"""Three contacts for the controller of a road junction, whose queue may reach the track."""

from __future__ import annotations

from npr.firmware.channel.fittings.fitting import Fitting

_NO_PREEMPT, _BOOMS_DOWN, _TRAIN_ON_ROAD = 1, 2, 4


class TrafficLights(Fitting):
    HOLDS = True

    def _levels(self) -> int:
        judge, state = self._judge, self._judge.sequence.state
        called = judge.demands.wants_closed or state not in ("open", "raising")
        levels = 0 if called else _NO_PREEMPT
        if state == "closed" and judge.inputs.down.all:
            levels |= _BOOMS_DOWN
        return levels | _TRAIN_ON_ROAD * judge.demands.traffic.on_road
