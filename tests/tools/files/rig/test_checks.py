import pytest
from support.edited import edited_site
from support.rigs import site_name

from npr.tools.files import shipped
from npr.tools.files.errors import InputError
from npr.tools.files.rig.checks import check_hardware
from npr.tools.files.rig.load import fit_to_site, read_rig
from npr.tools.files.rig.model import ExpanderBit, I2c, Player
from npr.tools.files.rig.standard import standard_rig
from npr.tools.files.site.load import read_site

TWO, ONE, PICO, WIRED = "grosuplje", "grosuplje-one-pi", "grosuplje-pi-pico", "tabletop-wired"
DOUBLE = "double-track"
A, B = "channel[1].", "channel[2]."
CROSS, BUS_3 = '"/dev/ttyAMA3"', "bus = 3, sda = 4, scl = 5"


def site_of(rig):
    return read_site(site_name(rig))


def read_changed(folder, rig, old, new):
    text = shipped.locate("rig", rig).read_text(encoding="utf-8")
    assert old in text
    (folder / "rig.toml").write_text(text.replace(old, new, 1), encoding="utf-8")
    return read_rig(folder / "rig.toml", site_of(rig))


MISTAKES = [
    (TWO, "hold = 27", "hold = 17", A + "pins.hold", "taken by channel[1].pins.heartbeat"),
    (TWO, '"0x20.A1"', '"0x20.a0"', A + "pins.readback.red_right", "0x20.A0 on I2C bus 1 is taken"),
    (TWO, "0x48", "0x40", A + "thermometer.address", "taken by channel[1].meter"),
    (TWO, '"/dev/ttyAMA4"', '"/dev//ttyAMA3"', A + "ports.station", "taken by channel[1].ports"),
    (TWO, "alive.A = 24", "alive.A = 5", A + "pins.alive.A", "taken by channel[1].ports.cross"),
    (TWO, "alive.A = 24", "alive.A = 3", A + "pins.alive.A", "fixed pull-up"),
    (TWO, "alive.A = 24", "alive.A = 1", A + "pins.alive.A", "ID EEPROM"),
    (TWO, "alive.A = 24", "alive.A = 15", A + "pins.alive.A", "console"),
    (TWO, "alive.A = 24", "alive.A = 40", A + "pins.alive.A", "not on a Pi's header"),
    (TWO, "hold = 27", "hold = 7", A + "pins.hold", "pulled high while a Pi boots"),
    (TWO, "signal.A1 = 17", "signal.A1 = 6", "station.pins.signal.A1", "pulled high"),
    (TWO, "hold = 27", 'hold = "0x22.B0"', A + "pins.hold", "too urgent"),
    (DOUBLE, "hold_exit = 24", 'hold_exit = "0x24.A0"', A + "pins.hold_exit", "too urgent"),
    (DOUBLE, "_exit = 12", '_exit = "0x24.A0"', A + "pins.readback.hold_exit", "too urgent"),
    (TWO, '"0x21.B3"', '"0x21.B7"', A + "pins.mains", "GPA7 and GPB7"),
    (TWO, '"0x21.B3"', '"0x21.A7"', A + "pins.mains", "GPA7 and GPB7"),
    (TWO, CROSS, '"/dev/serial0"', A + "ports.cross", "login console"),
    (TWO, CROSS, '"/dev/ttyAMA0"', A + "ports.cross", "login console"),
    (TWO, CROSS, '"/dev/ttyAMA2"', A + "ports.cross", "ID EEPROM"),
    (TWO, CROSS, '"COM3"', A + "ports.cross", "not the path"),
    (TWO, CROSS, "{ uart = 0, tx = 0, rx = 1 }", A + "ports.cross", "a Pico's port"),
    (TWO, "pi_model = 4", "pi_model = 5", A + "ports.head.VM1", "a Pi 5 has no /dev/ttyAMA5"),
    (TWO, "pi_model = 4", "pi_model = 3", A + "ports.cross", "a Pi 3 has no"),
    (TWO, "bus = 1", "bus = 0", A + "i2c.bus", "no I2C bus 0"),
    (TWO, "bus = 1", "bus = 1, sda = 6, scl = 7", A + "i2c", "cannot be on these pins"),
    (TWO, "bus = 1", "bus = 3", A + "ports.cross", "GPIO 4 is taken by channel[1].i2c"),
    (TWO, "[station]", '[station]\nboard = "pico"', "station.board", "runs on a Pico"),
    (TWO, "uart = 0, tx = 0, rx = 1", "pio = 0, rx = 1", "head[1].ports.line", "only receives"),
    (ONE, "heartbeat = 16", "heartbeat = 17", B + "pins.heartbeat", "taken by channel[1]"),
    (ONE, "npr/B.cross", "npr/A.cross", B + "ports.cross", "taken by channel[1]"),
    (ONE, BUS_3, "bus = 1", B + "i2c.bus", "I2C bus 1 is taken by channel[1]"),
    (ONE, BUS_3, "bus = 3, sda = 2, scl = 3", B + "i2c", "GPIO 2 is taken by channel[1]"),
    (ONE, "[station]", '[station]\nhost = "HUT"', "station.ports.131.4.A", "taken by channel[2]"),
    (ONE, "pi_model = 4", "pi_model = 5", B + "pi_model", "same host"),
    (PICO, "heartbeat = 10", "heartbeat = 25", B + "pins.heartbeat", "LED"),
    (PICO, "heartbeat = 10", "heartbeat = 30", B + "pins.heartbeat", "does not exist"),
    (PICO, "heartbeat = 10", "heartbeat = 6", B + "pins.heartbeat", "ports.head.VM1"),
    (PICO, "tx = 4, rx = 5", "tx = 4, rx = 13", B + "ports.station.rx", "RX of UART 1"),
    (PICO, "uart = 1, tx = 4, rx = 5", "uart = 0, tx = 28, rx = 1", B + "ports.station", "UART 0"),
    (PICO, "uart = 1, tx = 4, rx = 5", "pio = 1, rx = 5", B + "ports.station", "only receives"),
    (PICO, "{ pio = 0, rx = 6 }", '"/dev/ttyUSB0"', B + "ports.head.VM1", "no serial devices"),
    (PICO, "bus = 1, sda = 2", "bus = 0, sda = 2", B + "i2c.sda", "SDA of I2C bus 0"),
    (PICO, "bus = 1, sda = 2", "bus = 2, sda = 2", B + "i2c.bus", "no I2C bus 2"),
    (PICO, ", sda = 2, scl = 3", "", B + "i2c", "both of its pins"),
    (PICO, 'board = "pico"', 'board = "pico"\nhost = "x"', B + "host", "no host"),
    (WIRED, "A.heartbeat = 4\n", "", "player.pins", "A.heartbeat"),
    (WIRED, "A.heartbeat = 4", 'A.heartbeat = "0x24.A0"', "player.pins.A.heartbeat", "urgent"),
    (WIRED, "A.alive.A = 12", "A.alive.A = 8", "player.pins.A.alive.A", "pulled high"),
]


@pytest.mark.parametrize(("rig", "old", "new", "key", "cause"), MISTAKES)
def test_a_mistake_is_refused_with_its_file_key_and_cause(tmp_path, rig, old, new, key, cause):
    with pytest.raises(InputError) as caught:
        read_changed(tmp_path, rig, old, new)
    error = caught.value
    assert (error.file, error.key) == (tmp_path / "rig.toml", key)
    assert cause in error.cause


@pytest.mark.parametrize("signal", ["A.hold_exit", "B.readback.hold_exit"])
def test_a_player_too_has_the_exit_booms_hold_on_gpio(tmp_path, signal):
    edit = '"Z2"] -> "Z2"]\nexit_booms = ["Z2"]\nexit_delay_s = 5'
    site = read_site(edited_site(tmp_path, "half-barrier", edit))
    rig = standard_rig(site)
    pins = {f"{unit.name}.{name}": pin for unit in rig.channels for name, pin in unit.pins.items()}
    ports = {f"{unit.name}.{name}": "/dev/x" for unit in rig.channels for name in unit.ports}
    player = Player(i2c=I2c(bus=1), pins=pins | {signal: ExpanderBit(0x27, 0)}, ports=ports)
    with pytest.raises(InputError, match=f"player.pins.{signal}: this signal is too urgent"):
        fit_to_site(rig.model_copy(update={"player": player}), site)


def test_an_input_may_be_on_a_pin_that_pulls_up_only_until_it_is_claimed(tmp_path):
    rig = read_changed(tmp_path, TWO, "alive.A = 24", "alive.A = 7")
    assert rig.channels[0].pins["alive.A"] == 7


@pytest.mark.parametrize("name", shipped.names("rig"))
def test_a_shipped_rig_keeps_its_key_in_the_current_folder(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rig = read_rig(name, site_of(name))
    assert rig.key_file == str(tmp_path / "npr.key")
    assert {head for unit in rig.channels for head in unit.heads} == {h.name for h in rig.heads}


@pytest.mark.parametrize("name", shipped.names("site"))
def test_the_standard_rig_goes_through_the_same_checks(name, mocker):
    checks = mocker.patch("npr.tools.files.rig.load.check_hardware", wraps=check_hardware)
    rig = standard_rig(read_site(name))
    checks.assert_called_once_with(rig)
