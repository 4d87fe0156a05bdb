"""The modelled chips against figures from their data sheets, with no driver in between."""

import pytest
from support.far_side import WIRING

from npr.tools.lab.crossing.chips import ChipBus


@pytest.fixture
def driven():
    return []


@pytest.fixture
def chips(driven):
    return ChipBus(WIRING, lambda *change: driven.append(change))


@pytest.mark.parametrize(
    ("name", "value", "address", "register", "sent"),
    [
        ("battery_mv", 28200, 0x40, 0x02, "5820"),
        ("battery_mv", 99000, 0x40, 0x02, "7fff"),
        ("battery_ma", -40000, 0x40, 0x01, "8300"),  # -80 mV across the shunt
        ("temperature_c", 25, 0x48, 0x00, "1900"),
        ("temperature_c", -0.25, 0x48, 0x00, "ffc0"),
        ("contact", 1, 0x20, 0x12, "0002"),
    ],
)
def test_registers_hold_what_the_real_chips_would(chips, name, value, address, register, sent):
    chips.set_input(name, value)
    assert chips.readfrom_mem(address, register, 2).hex() == sent


def test_a_pin_follows_its_latch_only_while_it_is_an_output(chips, driven):
    chips.writeto_mem(0x20, 0x14, b"\x80")
    assert driven == []
    chips.writeto_mem(0x20, 0x00, b"\x7f")
    assert driven == [("relay", True)]
    chips.browned_out = True
    chips.writeto_mem(0x20, 0x00, b"\x7f")
    assert driven == [("relay", True), ("relay", False)]
    assert chips.readfrom_mem(0x20, 0x00, 2) == b"\xff\xff"


def test_writing_gpio_sets_the_latch_and_a_read_rolls_over(chips):
    chips.writeto_mem(0x20, 0x12, b"\x01\x02")
    assert chips.readfrom_mem(0x20, 0x14, 4).hex() == "0102ffff"


def test_errors_have_linuxs_numbers(chips):
    with pytest.raises(OSError, match="Errno 121"):
        chips.readfrom_mem(0x27, 0, 1)
    chips.stuck = True
    with pytest.raises(OSError, match="Errno 110"):
        chips.writeto_mem(0x20, 0, b"\x00")
