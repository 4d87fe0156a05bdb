"""A rig's [desk]."""

import pytest
from support.edited import edited_site

from npr.tools.files import shipped
from npr.tools.files.errors import InputError
from npr.tools.files.rig.load import read_rig
from npr.tools.files.rig.standard import standard_rig
from npr.tools.files.site.load import read_site


def read(tmp_path, site, lines, before=""):
    (tmp_path / "rig.toml").write_text(f"{before}\n[desk]\n{lines}\n", "utf-8")
    return read_rig(tmp_path / "rig.toml", read_site(site))


def test_the_shipped_desk_takes_at_most_twelve_pins_and_has_the_standard_units():
    site = read_site("desk")
    rig = read_rig("desk", site)
    assert len(rig.desk.pins) <= 12
    assert rig.units() == standard_rig(site).units()


def test_a_desk_added_to_a_rig_keeps_its_units_and_takes_any_spelling(tmp_path):
    before = shipped.locate("rig", "tabletop").read_text()
    rig = read(
        tmp_path, "tabletop", 'pins = { "RED.cs1.Left " = { PIN = 17 }, Presence.im = 2 }', before
    )
    assert {name: part.pin for name, part in rig.desk.pins.items()} == {
        "red.CS1.left": 17,
        "presence.IM": 2,
    }
    assert rig.units() == read_rig("tabletop", read_site("tabletop")).units()


@pytest.mark.parametrize(
    ("site", "lines", "words"),
    [
        ("desk", "", "desk.pins: this key is missing"),
        ("desk", "pins.red.CS1.lfet = 17", 'did you mean "red.CS1.left"'),
        ("desk", "pins.white = 17", 'desk.pins: unknown part "white"'),
        ("desk", "pins.section.west = 17", "unknown part"),
        ("desk", 'pins.bell = "0x20.A1"', "a desk has no expander"),
        ("desk", "pins.bell = true", "true is not a pin"),
        ("desk", "pins.bell = 40", "desk.pins.bell: GPIO 40 is not on a Pi's header"),
        ("desk", "pins.bell = 4", "pulled high while a Pi boots"),
        ("desk", "pins.bell = 2", "is for I2C"),
        ("desk", "pins.key_close = 14", "console"),
        ("desk", "pins.bell = 17\npins.key_close = 17", "GPIO 17 is taken by desk.pins.bell"),
        ("desk", "pins.bell = { pin = 17, invert = true }", 'did you mean "inverted"'),
        ("desk", "pins.bell = { pin = 17, up_ms = 1 }", "bell.up_ms: only a boom's servo"),
        ("desk", "pins.boom.Z1 = { pin = 18, up_ms = 1 }", "would not move"),
        ("desk", "pins.boom.Z1 = { pin = 18, up_ms = 90 }", "at most 2.5"),
        ("desk", "pins.boom.Z1 = { pin = 18, inverted = true }", "up_ms = 1 and down_ms = 2"),
        ("desk", "pins.wheel.W.1 = 5", "add wheel.W.2"),
        ("desk", "pins = { wheel.W.1 = 5, wheel.W.2 = 6, presence.W = 7 }", "wheel sensor too"),
        ("grosuplje", "pins.presence.VM1 = 5", "only a model may do"),
        ("grosuplje", "gap_s = 1\npins.bell = 17", "desk.gap_s: only a model's"),
        ("double-track", "pins.another_train = 17", "unknown part"),
        ("bolehost", "pins.bell = 17", "desk.crossing: the site has several"),
        ("bolehost", 'crossing = "P5083"\npins.boom_lights = 17', "unknown part"),
    ],
)
def test_what_cannot_be_wired_is_refused(tmp_path, site, lines, words):
    with pytest.raises(InputError) as refusal:
        read(tmp_path, site, lines)
    assert words in str(refusal.value)
    assert refusal.value.file == tmp_path / "rig.toml"


def test_presence_sensors_lie_on_one_track(tmp_path):
    model = edited_site(tmp_path, "double-track", "format = 1 -> model = true")
    assert read(tmp_path, model, "pins = { presence.SW2 = 5, presence.RW2 = 6, boom.X1 = 18 }").desk
    with pytest.raises(InputError, match="on one track only"):
        read(tmp_path, model, "pins = { presence.SW1 = 5, presence.RW2 = 6 }")


def test_a_desk_has_no_player(tmp_path):
    wired = shipped.locate("rig", "tabletop-wired").read_text()
    with pytest.raises(InputError, match="keep either"):
        read(tmp_path, "tabletop", "pins.bell = 17", wired)
