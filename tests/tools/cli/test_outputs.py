"""No command replaces a user's own file, writes under a misleading name, or leaves half a file."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from npr.tools.files import shipped
from npr.tools.files.errors import InputError
from npr.tools.files.outputs import Output, check_outputs
from npr.tools.files.writing import growing, save
from npr.tools.service.recorder import Recorder

NPR = Path(sys.executable).with_name("npr")
SITE = shipped.locate("site", "tabletop").read_text()
FLASH = "flash --site grosuplje --rig grosuplje-pi-pico --head VM1 --to"
WRITERS = [
    "log state --output", "log state --verify --output", "sim rest.toml --trace",
    "sim rest.toml --vcd", "sim rest.toml --chart", "bench rest.toml --trace",
    "bench rest.toml --chart", "verify tabletop --out", "report desk --output", "init", FLASH,
    "deploy --site grosuplje --rig grosuplje --to",
]  # fmt: skip
OWN = {
    "site": SITE.encode(),
    "site in UTF-16": SITE.encode("utf-16"),
    "broken site": SITE.replace("]]", "]", 1).encode(),
    "rig": shipped.locate("rig", "tabletop").read_bytes(),
    "scenario": shipped.locate("scenario", "wem").read_bytes(),
    "design": b'rules = "cz"\n',
    "operators": b'[[operator]]\nname = "day"\n',
    "key": b"0f" * 32 + b"\r\n",
    "records": b"SQLite format 3\0",
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("rest.toml").write_text('site = "tabletop"\nduration_s = 1\n')
    Recorder("state", "station", 1).close()


def refused(done, words=""):
    return (done.status, done.out) == (2, "") and "Fix:" in done.err and words in done.err


@pytest.mark.parametrize("command", [*WRITERS, "station --add-operator day --operators"])
def test_no_command_replaces_a_site_or_a_key(npr, command):
    for name, content in {"site.toml": OWN["site"], "secret": OWN["key"]}.items():
        Path(name).write_bytes(content)
        assert refused(npr(*command.split(), name))
        assert Path(name).read_bytes() == content


@pytest.mark.parametrize("kind", OWN)
def test_a_users_file_is_known_under_any_name(npr, kind):
    Path("mine.txt").write_bytes(OWN[kind])
    assert refused(npr("log", "state", "--output", "mine.txt"), "never overwritten")
    assert Path("mine.txt").read_bytes() == OWN[kind]


@pytest.mark.parametrize("link", [os.link, os.symlink])
def test_an_input_is_known_through_a_link(link):
    Path("input").write_text("like nothing else")
    link("input", "out")
    with pytest.raises(InputError, match="this run reads"):
        check_outputs(Output("--trace", Path("out"), ".jsonl"), inputs=["input"])


def test_a_link_in_an_image_folder_does_not_lead_to_the_key(npr):
    assert npr(*FLASH.split(), "image").status == 0
    Path("secret").write_bytes(OWN["key"])
    Path("image/unit.json").unlink()
    Path("image/unit.json").symlink_to("../secret")
    assert refused(npr(*FLASH.split(), "image"), "a key file")
    assert Path("image/main.py").exists()


@pytest.mark.parametrize(
    "command",
    [
        "sim rest.toml --trace out --chart state/../out",
        "sim rest.toml --vcd out --chart link",
        "bench rest.toml --state state --trace state/bench.json",
        "bench rest.toml --state out --trace out",
    ],
)
def test_two_outputs_are_never_one_file(npr, command):
    os.symlink("out", "link")
    assert refused(npr(*command.split()), "give each its own")


@pytest.mark.parametrize(
    ("command", "fix"),
    [
        ("sim rest.toml --chart run.PNG", "end the name in .svg"),
        ("sim rest.toml --vcd run.svg", "end the name in .vcd"),
        ("bench rest.toml --trace run.csv", "end the name in .jsonl"),
        ("log state --output all.csv", "--format csv"),
        ("log state --format csv --output all.xlsx", "end the name in .csv"),
        ("verify tabletop --out report.json", "name a folder"),
        (f"{FLASH} image.uf2", "name a folder"),
        ("station --add-operator day --operators people.json", "end the name in .toml"),
    ],
)
def test_a_suffix_of_another_format_is_refused(npr, command, fix):
    assert refused(npr(*command.split()), fix)
    assert sorted(os.listdir()) == ["rest.toml", "state"]


def test_each_output_replaces_each_other_and_keeps_its_link_and_mode(npr):
    Path("real").touch(0o640)
    os.symlink("real", "out")
    seen = set()
    forms = [f"log state --format {form} --output" for form in ("csv", "jsonl")]
    for command in [*WRITERS[:5], *forms, WRITERS[0]]:
        assert npr(*command.split(), "out").status == 0
        seen.add(Path("real").read_text())
    assert len(seen) == 7
    assert (Path("out").is_symlink(), Path("real").stat().st_mode & 0o777) == (True, 0o640)


@pytest.mark.parametrize("ending", [OSError(28, "No space left on device"), KeyboardInterrupt()])
def test_a_write_that_fails_leaves_the_earlier_file_and_no_draft(ending):
    def lines():
        yield "new\n" * 10_000
        raise ending

    Path("out").write_text("earlier")
    with pytest.raises((InputError, KeyboardInterrupt)):
        save("out", lines())
    assert Path("out").read_text() == "earlier"
    assert sorted(os.listdir()) == ["out", "rest.toml", "state"]


def test_a_file_in_a_read_only_folder_is_still_replaced(mocker):
    Path("out").write_text("earlier")
    before = Path("out").stat()
    mocker.patch("os.access", lambda path, _: not os.path.isdir(path))  # root may write anywhere
    save("out", "new")
    assert Path("out").read_text() == "new"
    assert os.path.samestat(before, Path("out").stat())


def test_a_growing_file_can_be_followed_and_ends_in_a_whole_line(mocker):
    Path("out").write_text("earlier")
    with growing(Path("out")) as write:
        assert Path("out").read_text() == "earlier"
        write("one\n")
        assert Path("out").read_text() == "one\n"
        real_write = os.write

        def fill_up(descriptor, data):
            real_write(descriptor, data[:2])
            raise OSError(28, "No space left on device")

        mocker.patch("os.write", fill_up)
        with pytest.raises(InputError, match="No space"):
            write("two\n")
        mocker.stopall()
    assert Path("out").read_text() == "one\n"


def test_standard_output_takes_a_file_whether_piped_or_redirected():
    command = [NPR, "log", "state", "--format", "jsonl", "--output", "/dev/stdout"]
    piped = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert json.loads(piped)["name"] == "recorder_started"
    Path("all").write_text("earlier\n")
    with open("all", "a") as appended:
        subprocess.run(command, stdout=appended, check=True)
    assert Path("all").read_text() == "earlier\n" + piped


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("1502", "127.0.0.1"), (":1502", "127.0.0.1"), ("127.0.0.2:1502", "127.0.0.2"),
        ("tcp:1502", "127.0.0.1"), ("tcp::1502", "127.0.0.1"), ("localhost:1502", "localhost"),
        ("tcp://127.0.0.1:1502", "127.0.0.1"), ("[::1]:1502", "[::1]"),
    ],
)  # fmt: skip
def test_a_tcp_port_in_another_spelling_is_told_what_to_type(npr, typed, meant):
    done = npr("bench", "rest.toml", "--panel-port", 0, "--modbus", typed)
    assert refused(done, f"type --modbus tcp:{meant}:1502")
