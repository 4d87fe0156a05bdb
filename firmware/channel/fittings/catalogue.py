"""The fittings, by the name that an image gives them, which is also their module's."""

from __future__ import annotations

from typing import TYPE_CHECKING

from npr.firmware.channel.fittings.another_train import AnotherTrain
from npr.firmware.channel.fittings.cables import Cables
from npr.firmware.channel.fittings.driver_signals import DriverSignals
from npr.firmware.channel.fittings.exit_booms import ExitBooms
from npr.firmware.channel.fittings.obstacle_detector import ObstacleDetector
from npr.firmware.channel.fittings.traffic_lights import TrafficLights

if TYPE_CHECKING:
    from npr.firmware.channel.fittings.fitting import Fitting

FITTINGS: dict[str, type[Fitting]] = {
    "another_train": AnotherTrain,
    "cables": Cables,
    "driver_signals": DriverSignals,
    "exit_booms": ExitBooms,
    "obstacle_detector": ObstacleDetector,
    "traffic_lights": TrafficLights,
}
