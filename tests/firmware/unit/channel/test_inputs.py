import pytest
from support.channel_desk import image_of

from npr.firmware.accounts.defects import Defects
from npr.firmware.accounts.table import RESET
from npr.firmware.channel.inputs import Inputs


def inputs_of(channel="A", defects=None):
    return Inputs(image_of()["crossing"], channel, defects or Defects())


@pytest.mark.parametrize(
    ("channel", "name", "group", "bit", "size"),
    [
        ("A", "alive.A", "own_relay", 0, 1),
        ("A", "alive.B", "partner_relay", 0, 1),
        ("B", "alive.B", "own_relay", 0, 1),
        ("B", "alive.A", "partner_relay", 0, 1),
        ("A", "readback.bell", "readback", 3, 6),
        ("A", "lamp.CS2.right", "lamps", 3, 8),
        ("A", "boom.Z1.up", "up", 0, 3),
        ("A", "boom.Z2.down", "down", 1, 3),
        ("A", "boom.Z3.intact", "intact", 2, 3),
        ("A", "boom.Z3.crank_out", "crank_out", 2, 3),
        ("A", "door_shut", "hut", 3, 7),
    ],
)
def test_an_input_is_one_bit_of_its_group_and_low_until_it_is_read(channel, name, group, bit, size):
    inputs = inputs_of(channel)
    found = getattr(inputs, group)
    assert (found.high, found.changed, inputs.suspects(found), found.low) == (0, 0, 0, 2**size - 1)
    inputs.take(name, 1)
    assert (found.high, found.low) == (2**bit, 2**size - 1 - 2**bit)


def test_only_a_change_is_news_and_it_is_remembered_after_the_level_returns():
    inputs = inputs_of()
    assert [inputs.take("boom.Z2.up", level) for level in (0, 1, 1, 0)] == [0, 1, 0, 1]
    inputs.take("boom.Z3.up", 1)
    assert (inputs.up.high, inputs.up.changed) == (0b100, 0b110)


def test_a_flashing_read_back_is_no_news():
    assert inputs_of().take("readback.red_left", 1) is False


def test_an_input_that_moves_is_no_longer_suspect_and_that_is_always_news():
    inputs = inputs_of()
    inputs.suspect(inputs.lamps, 0b011)
    inputs.lamps.urgent = False
    assert not inputs.take("lamp.CS2.left", 1)
    assert inputs.take("lamp.CS1.left", 1)
    assert inputs.suspects(inputs.lamps) == 0b010


def test_suspicions_add_up_in_the_account_of_faults_until_a_reset():
    inputs = inputs_of(defects=(defects := Defects()))
    for group, bit in ((inputs.lamps, 1), (inputs.up, 2), (inputs.down, 4), (inputs.down, 5)):
        inputs.suspect(group, bit)
    assert vars(defects) == {"lamp_proofs": 1, "up_switches": 2, "down_switches": 5}
    defects.undergo(RESET)
    assert [inputs.suspects(group) for group in (inputs.lamps, inputs.up, inputs.down)] == [0] * 3


@pytest.mark.parametrize("name", ["bus_ok", "expanders_ok"])
def test_levels_are_trusted_only_while_the_bus_and_the_expanders_are_well(name):
    inputs = inputs_of()
    assert inputs.trusted
    assert inputs.take(name, 0)
    assert not inputs.trusted
