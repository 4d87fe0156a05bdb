import re

import pytest
from gpiozero.pins.mock import MockFactory
from support.rigs import site_name

from npr.tools.files import shipped
from npr.tools.files.rig import boards
from npr.tools.files.rig.load import read_rig
from npr.tools.files.site.load import read_site


def rows(npr, rig):
    finished = npr("wiring", "--site", site_name(rig), "--rig", rig)
    assert finished.status == 0
    return [re.split(r"  +", line.strip()) for line in finished.out.splitlines()]


def test_header_pins_agree_with_gpiozero():
    header = MockFactory(revision="c03111").board_info.headers["J8"].pins
    assert {f"GPIO{gpio}": pin for gpio, pin in boards.PI_HEADER.items()} == {
        pin.name: number for number, pin in header.items() if pin.name.startswith("GPIO")
    }


@pytest.mark.parametrize("name", shipped.names("rig"))
def test_every_signal_of_every_unit_has_a_row(npr, name):
    rig = read_rig(name, read_site(site_name(name)))
    listed = [row[0] for row in rows(npr, name) if row[1:2] in (["in"], ["out"])]
    units = [rig.desk] if rig.desk else rig.units().values()
    assert listed == [signal for unit in units for signal in unit.pins]


def test_a_pi_and_a_pico_each_get_their_own_header_pins_and_a_cable(npr):
    table = rows(npr, "grosuplje-pi-pico")
    holds = [row[1:4] for row in table if row[0] == "hold"]
    assert holds == [["out", "GPIO 27", "13"], ["out", "GPIO 11", "15"]]
    assert ["boom.Z2.down", "in", "0x21 GPA3", "barrier Z2: closed while down"] in table
    assert ["Channel A: cross (/dev/ttyAMA3)", "Channel B: cross (UART 0)", "115200"] in table
    assert ["dtoverlay=uart5"] in table


def test_the_table_agrees_with_the_circuits(npr):
    far_ends = {row[0]: row[-1] for row in rows(npr, "grosuplje")}
    assert far_ends["readback.hold"].startswith("the hold relay")
    assert far_ends["readback.red_left"].startswith("output stage red_left")
    assert "INA226 0x40 behind an isolator" in far_ends["i2c"]


def test_units_on_one_pi_share_its_boot_settings(npr):
    lines = [row[0] for row in rows(npr, "grosuplje-one-pi")]
    start = lines.index("Boot settings: Channel A and Channel B")
    shared = lines[start : lines.index("Boot settings: Station")]
    assert {"dtparam=i2c_arm=on", "dtoverlay=i2c3,pins_4_5", "i2c-dev"} <= set(shared)
    assert sum("SYMLINK" in line for line in shared) == 6


def test_a_wired_rig_lists_both_ends_of_each_wire(npr):
    table = rows(npr, "tabletop-wired")
    assert ["heartbeat", "out", "GPIO 17", "11", "the player's GPIO 4"] in table
    assert ["A.heartbeat", "in", "GPIO 4", "7", "channel A's GPIO 17"] in table
