"""The chip drivers against the register-level chips, in virtual time."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.far_side import WIRING

from npr.hal.errors import HardwareError
from npr.hal.i2c import I2cDevices
from npr.tools.lab.crossing.chips import ChipBus

ON = {"relay": True}


class Rig:
    def __init__(self, wiring=WIRING):
        self.driven = []
        self.chips = ChipBus(wiring, lambda *change: self.driven.append(change))
        self.poll = I2cDevices(self.chips, wiring).poll


@pytest.fixture
def rig():
    rig = Rig()
    rig.poll(0, {})
    return rig


def test_the_first_poll_gives_everything_even_on_a_dead_bus():
    rig = Rig()
    rig.chips.stuck = True
    assert rig.poll(0, {}) == {
        **{"contact": 0, "spare": 0, "bus_ok": 0, "expanders_ok": 1, "meter_ok": 0},
        **{"battery_mv": 0, "battery_ma": 0, "temperature_c": 0},
    }
    rig.chips.stuck = False
    assert rig.poll(1, {}) == {"bus_ok": 1, "meter_ok": 1}


def test_chips_that_are_not_wired_give_no_measurements():
    inputs = Rig(WIRING | {"meter": None, "thermometer": None}).poll(0, {})
    assert inputs == {"contact": 0, "spare": 0, "bus_ok": 1, "expanders_ok": 1, "meter_ok": 1}


def test_a_quiet_poll_is_one_read_for_each_expander(rig, mocker):
    rig.poll(1, ON)
    reads, writes = mocker.spy(rig.chips, "readfrom_mem"), mocker.spy(rig.chips, "writeto_mem")
    assert rig.poll(2, ON) == {}
    assert (reads.call_count, writes.call_count) == (2, 0)


def test_a_dict_of_outputs_may_be_changed_in_place(rig):
    outputs = {"relay": True}
    rig.poll(1, outputs)
    outputs["relay"] = False
    rig.poll(2, outputs)
    assert rig.driven == [("relay", True), ("relay", False)]


def test_a_latch_left_by_an_earlier_host_never_reaches_the_pins():
    rig = Rig()
    rig.chips.writeto_mem(0x20, 0x14, b"\xff\xff")
    rig.poll(0, {})
    assert rig.driven == []


def test_a_restarted_host_lowers_the_outputs_that_outlived_it(rig):
    rig.poll(1, ON)
    assert I2cDevices(rig.chips, WIRING).poll(0, {})["expanders_ok"] == 1
    assert rig.driven == [("relay", True), ("relay", False)]


@pytest.mark.parametrize("address", [0x20, 0x21], ids=["with outputs", "inputs only"])
def test_a_reset_between_polls_shows_for_one_poll(rig, address):
    rig.poll(1, ON)
    rig.chips.by_address[address].reset()
    assert rig.poll(2, ON) == {"expanders_ok": 0}
    assert rig.driven[-1] == ("relay", True)
    assert rig.poll(3, ON) == {"expanders_ok": 1}


def test_a_brown_out_is_found_although_the_latch_reads_back(rig):
    rig.chips.browned_out = True
    assert rig.poll(1, ON) == {"expanders_ok": 0}
    assert rig.chips.readfrom_mem(0x20, 0x14, 1) == b"\x80"
    assert (rig.poll(2, ON), rig.driven) == ({}, [])


def test_a_corrupted_latch_is_reported_and_put_right(rig):
    rig.chips.writeto_mem(0x20, 0x14, b"\x80")
    assert rig.poll(1, {}) == {"expanders_ok": 0}
    assert rig.driven == [("relay", True), ("relay", False)]


@pytest.mark.parametrize("bit", [7, 15])
def test_gpa7_and_gpb7_are_never_inputs(rig, bit):
    assert not int.from_bytes(rig.chips.readfrom_mem(0x21, 0x00, 2), "little") >> bit & 1
    with pytest.raises(HardwareError, match="door is on GPA7 or GPB7"):
        Rig(WIRING | {"inputs": {"door": {"expander": 0x21, "bit": bit}}})


@pytest.mark.parametrize("errno", [5, 110, 121])
def test_a_write_that_failed_is_made_good(rig, mocker, errno):
    broken = mocker.patch.object(rig.chips, "writeto_mem", side_effect=OSError(errno, "bus"))
    assert rig.poll(1, ON) == {"bus_ok": 0}
    mocker.stop(broken)
    assert rig.poll(2, ON) == {"bus_ok": 1}
    assert rig.driven == [("relay", True)]


def test_a_stuck_bus_is_tried_once_a_poll(rig, mocker):
    rig.chips.stuck = True
    reads, writes = mocker.spy(rig.chips, "readfrom_mem"), mocker.spy(rig.chips, "writeto_mem")
    assert rig.poll(1000, {}) == {"bus_ok": 0, "meter_ok": 0}
    assert reads.call_count + writes.call_count == 1


def test_a_missing_expander_does_not_stop_the_others(rig):
    del rig.chips.by_address[0x20]
    rig.chips.set_input("spare", 1)
    assert rig.poll(1000, {}) == {"bus_ok": 0, "spare": 1}


@pytest.mark.parametrize("address", [0x40, 0x48])
def test_a_missing_meter_or_thermometer_is_no_bus_fault(rig, address):
    chip = rig.chips.by_address.pop(address)
    assert rig.poll(1000, {}) == {"meter_ok": 0}
    rig.chips.by_address[address] = chip
    assert rig.poll(2000, {}) == {"meter_ok": 1}


@pytest.mark.parametrize("register", [0xFE, 0xFF])
def test_another_chip_at_the_meters_address_is_not_believed(register):
    rig = Rig()
    rig.chips.by_address[0x40].registers[register] = 0x399F
    assert rig.poll(0, {})["meter_ok"] == 0


def test_measurements_are_taken_once_a_second(rig):
    rig.chips.set_input("battery_mv", 28200)
    assert rig.poll(999, {}) == {}
    assert rig.poll(1000, {}) == {"battery_mv": 28200}


@given(st.integers(0, 36_000), st.integers(-40_000, 40_000), st.integers(-55, 125))
def test_measurements_are_true_to_one_step(battery_mv, battery_ma, temperature_c):
    rig = Rig()
    wanted = {"battery_mv": battery_mv, "battery_ma": battery_ma, "temperature_c": temperature_c}
    for name, value in wanted.items():
        rig.chips.set_input(name, value)
    inputs = rig.poll(0, {})
    assert inputs["temperature_c"] == temperature_c
    assert abs(inputs["battery_mv"] - battery_mv) <= 1
    assert abs(inputs["battery_ma"] - battery_ma) <= 1
