import os
import shlex
from pathlib import Path

import pytest

from npr.tools.design.checked import load_scenario
from npr.tools.files import shipped
from npr.tools.files.rig.keys import read_key
from npr.tools.files.rig.load import read_rig
from npr.tools.files.site.load import read_site


@pytest.fixture(autouse=True)
def _in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("name", shipped.names("site"))
def test_the_copies_keep_their_comments_and_name_each_other(npr, name):
    assert npr("init", "a/b", "--from", name.upper()).status == 0
    site = Path("a/b/site.toml")
    assert site.read_bytes() == shipped.locate("site", name).read_bytes()
    site.write_text(site.read_text("utf-8").replace('\nname = "', '\nname = "My ', 1), "utf-8")
    _, own = load_scenario("a/b/scenario.toml")
    assert own.name.startswith("My ")
    assert "--site site.toml --rig rig.toml" in Path("a/b/rig.toml").read_text("utf-8")
    assert len(read_key(read_rig("a/b/rig.toml", own))) == 32


def test_the_key_is_fresh_and_private(npr):
    npr("init")
    npr("init", "second")
    assert Path("npr.key").read_text() != Path("second/npr.key").read_text()
    assert os.stat("npr.key").st_mode & 0o777 == 0o600


def test_a_shipped_name_picks_the_site_unless_another_is_given(npr):
    npr("init", "bolehost")
    npr("init", "kolobrzeg", "--from", "tabletop")
    assert read_site("bolehost/site.toml") == read_site("bolehost")
    assert read_site("kolobrzeg/site.toml") == read_site("tabletop")


def test_the_next_commands_work(npr):
    printed = npr("init", "my site", "--from", "tabletop").out.split("Next:\n")[1]
    cd, check, sim, _bench = map(shlex.split, printed.splitlines())
    os.chdir(cd[1])
    assert [npr(*command[1:]).status for command in (check, sim)] == [0, 0]


@pytest.mark.parametrize("name", ["site.toml", "rig.toml", "scenario.toml", "npr.key"])
def test_nothing_is_overwritten(npr, name):
    Path(name).write_text("mine")
    done = npr("init")
    assert (done.status, os.listdir(), Path(name).read_text()) == (2, [name], "mine")
    assert name in done.err


def test_a_failed_write_leaves_nothing(npr, mocker):
    full = OSError(28, "No space left on device")
    mocker.patch("os.fsync", side_effect=[None, None, None, full])
    assert "No space left" in npr("init").err
    assert os.listdir() == []


def test_bad_input(npr):
    assert 'did you mean "bolehost"?' in npr("init", "--from", "bolehots").err
    Path("file").touch()
    assert npr("init", "file").status == 2
