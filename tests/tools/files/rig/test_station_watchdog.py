"""The station's heartbeat pin, which every rig should have and a stored one may lack."""

import re

import pytest
from support.rigs import site_name

from npr.tools.files import shipped
from npr.tools.files.rig.load import read_rig
from npr.tools.files.rig.standard import standard_rig
from npr.tools.files.site.load import read_site

DANGER, FIX = "a signal stays at proceed", "[station.pins] as heartbeat"


def tabletop_with(tmp_path, line):
    text, found = re.subn(
        r"heartbeat = 12 .*", line, shipped.locate("rig", "tabletop").read_text("utf-8")
    )
    assert found == 1
    (tmp_path / "rig.toml").write_text(text, "utf-8")
    return tmp_path / "rig.toml"


@pytest.mark.parametrize("name", shipped.names("rig"))
def test_every_shipped_and_standard_rig_has_it(npr, name):
    site = read_site(site_name(name))
    for rig in (read_rig(name, site), standard_rig(site)):
        assert isinstance(rig.station.pins["heartbeat"], int)


@pytest.mark.parametrize(
    ("command", "status"),
    [
        (("check", "tabletop"), 0),
        (("wiring", "--site", "tabletop"), 0),
        # These stop at the missing key or GPIO, after the warning.
        (("station", "--site", "tabletop", "--key", "nowhere"), 2),
        (("deploy", "--site", "tabletop", "--key", "nowhere", "--to", "to", "--dry-run"), 2),
        (("selftest", "--site", "tabletop", "--station"), 2),
    ],
)
def test_only_a_rig_without_it_is_warned_of(npr, tmp_path, monkeypatch, mocker, command, status):
    monkeypatch.chdir(tmp_path)
    mocker.patch("builtins.input", side_effect=EOFError)
    finished = npr(*command, "--rig", tabletop_with(tmp_path, ""))
    assert finished.status == status
    assert all(words in finished.out + finished.err for words in (DANGER, FIX))
    finished = npr(*command, "--rig", "tabletop")
    assert DANGER not in finished.out + finished.err


def test_it_cannot_be_on_an_expander(npr, tmp_path):
    finished = npr("check", "tabletop", "--rig", tabletop_with(tmp_path, 'heartbeat = "0x20.A7"'))
    assert finished.status == 2
    assert "station.pins.heartbeat" in finished.err


def test_the_wiring_table_says_what_it_is_for(npr):
    assert "a watchdog relay of 800 ms" in npr("wiring", "--site", "tabletop").out
