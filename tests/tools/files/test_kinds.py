"""A file or a shipped name of the wrong kind is named as what it is."""

import shutil
import sqlite3
from contextlib import closing

import pytest

from npr.tools.files import shipped
from npr.tools.lab.trace.trace import header_line
from npr.tools.service.recorder.layout import SCHEMA

KEY = "c0ffee" * 10 + "abcd"
# The file, what it is called, and what takes it.
FILES = {
    "site": ("a.toml", "a site", "npr check a.toml"),
    "rig": ("b.toml", "a rig", "--rig b.toml"),
    "scenario": ("c.toml", "a scenario", "npr sim c.toml"),
    "design": ("d.toml", "a design", "npr design d.toml"),
    "operators": ("e.toml", "a list of operators", "--operators e.toml"),
    "key": ("f", "a key", "--key f"),
    "trace": ("g", "a trace", "--trace"),
    "record": ("state/A.sqlite", "a record file", "npr log state`"),
    "state": ("state", "a folder of records", "npr log state`"),
}
READERS = {
    "site": "check",
    "rig": "check tabletop --rig",
    "scenario": "sim",
    "design site": "design",
    "operators": "bench tabletop-entry --operators",
    "key": "flash --site grosuplje --rig grosuplje-pi-pico --channel B --to image --key",
}


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for kind, name in (("site", "tabletop"), ("rig", "tabletop"), ("scenario", "wem")):
        shutil.copy(shipped.locate(kind, name), FILES[kind][0])
    (tmp_path / "d.toml").write_text('rules = "pl"\nline_speed_kmh = 90\ncrossing_length_m = 15')
    (tmp_path / "e.toml").write_text(f'[[operator]]\nname = "day shift"\nsha256 = "{KEY}"')
    (tmp_path / "f").write_text(KEY + "\n")
    (tmp_path / "g").write_text(header_line("Tabletop") + '{"t": 0}\n')
    (tmp_path / "state").mkdir()
    with closing(sqlite3.connect("state/A.sqlite")) as database:
        database.executescript(";".join(["PRAGMA synchronous = OFF", *SCHEMA]))


@pytest.mark.parametrize("wanted", READERS)
def test_every_reader_names_every_other_kind_and_its_command(npr, wanted):
    for kind in FILES.keys() - wanted.split():
        name, called, use = FILES[kind]
        done = npr(*READERS[wanted].split(), name)
        assert done.status == 2
        assert f"{name}: this is {called}, not {FILES[wanted.split()[0]][1]}" in done.err
        assert use in done.err.partition("Fix: ")[2]
        assert KEY[:12] not in done.err


def test_the_log_names_a_file_that_is_given_for_its_folder(npr):
    done = npr("log", FILES["site"][0])
    assert done.status == 2
    assert "this is a site, not a folder of records" in done.err


@pytest.mark.parametrize(
    ("command", "cause", "fix"),
    [
        ("sim bolehost", "a shipped site and rig, not a scenario", "bolehost-entry"),
        ("check Wem", "a shipped scenario, not a site", "npr sim wem"),
        ("design grosuplje-one-pi", "a shipped rig, not a site", "--rig grosuplje-one-pi"),
        ("check tabletop --rig tabletop-entry", "a shipped scenario, not a rig", "tabletop-wired"),
    ],
)
def test_a_shipped_name_of_another_kind(npr, command, cause, fix):
    done = npr(*command.split())
    assert done.status == 2
    assert cause in done.err
    assert fix in done.err.partition("Fix: ")[2]


def test_a_stray_key_of_another_kind_is_still_an_unknown_key(npr, tmp_path):
    (tmp_path / "c.toml").write_text('site = "tabletop"\nduration_s = 5\ncrossing = "model"')
    assert "crossing: unknown key" in npr("sim", "c.toml").err
