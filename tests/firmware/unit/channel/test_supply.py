"""Grosuplje's hut: low at 23 V, exhausted at 21.6 V, and from -25 to 60 °C."""

import pytest
from support.channel_desk import Desk

from npr.firmware.channel.supply import Supply
from npr.firmware.link.messages import Report


class Hut(Desk):
    def __init__(self):
        super().__init__()
        self.supply = Supply(self.crossing["supply"], self.inputs)

    def decide(self):
        self.supply.update()

    @property
    def faults(self):
        self.supply.list_faults(faults := {})
        return {name: places for name, places in faults.items() if places}


@pytest.mark.parametrize(
    ("levels", "faults"),
    [
        ({}, {}),
        ({"mains": 0, "rectifier.1": 0, "rectifier.2": 0}, {"mains": 1}),
        ({"rectifier.1": 0}, {"rectifier": 0b01}),
        ({"rectifier.2": 0}, {"rectifier": 0b10}),
        ({"door_shut": 0}, {"door": 1}),
        ({"meter_ok": 0}, {"meter": 1}),
        ({"temperature_c": -26}, {"temperature": 1}),
        ({"temperature_c": -25}, {}),
        ({"temperature_c": 60}, {}),
        ({"temperature_c": 61}, {"temperature": 1}),
    ],
)
def test_each_trouble_in_the_hut_is_told_once(levels, faults):
    assert Hut().sense(levels).faults == faults


@pytest.mark.parametrize(
    ("fault", "limit_mv"), [("battery_low", 23_000), ("battery_exhausted", 21_600)]
)
def test_a_battery_below_its_limit_must_recover_by_half_a_volt(fault, limit_mv):
    hut = Hut()
    shown = [fault in hut.sense({"battery_mv": limit_mv + mv}).faults for mv in (0, -1, 499, 500)]
    assert shown == [False, True, True, False]


@pytest.mark.parametrize(
    ("levels", "reported"),
    [
        ({}, (0, 0, -128)),
        ({"battery_mv": 28_149, "battery_ma": -3451, "temperature_c": 21}, (281, -35, 21)),
        ({"battery_mv": 28_150, "battery_ma": 34_550, "temperature_c": 128}, (282, 346, 127)),
        ({"battery_mv": 28_200, "battery_ma": 900, "meter_ok": 0}, (0, 0, -128)),
    ],
)
def test_measurements_are_rounded_to_tenths_and_never_stale(levels, reported):
    Hut().sense(levels).supply.fill(report := Report())
    sent = Report.unpack(report.pack())
    assert (sent.battery_dv, sent.battery_da, sent.temperature_c) == reported
