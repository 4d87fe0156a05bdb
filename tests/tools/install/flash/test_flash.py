"""npr flash, through real mpremote to real MicroPython."""

import json
import os
import stat
import subprocess

import pytest
from support import tracks
from support.pico import KEY, pico_image
from support.usb_pico import UsbPico
from support.waiting import wait_for

from npr.firmware.detection.head import HeadFeed
from npr.firmware.link.frames import Unwrapper
from npr.firmware.link.seal import SEAL_BYTES, Seal
from npr.tools.files.rig.model import ExpanderBit
from npr.tools.files.rig.standard import standard_rig
from npr.tools.files.site.load import read_site
from npr.tools.install.micro.image import board_files, write_files

pytestmark = pytest.mark.realtime

HEAD_WIRING = {
    "inputs": {},
    "outputs": {},
    "edges": {"wheel.VM1.1": {"pin": 6}, "wheel.VM1.2": {"pin": 7}},
    "ports": {"line": {"uart": 0, "tx": 0, "rx": 1, "baud": 19200}},
}


def table(name, entries):
    def value(item):
        if not isinstance(item, dict):
            return json.dumps(str(item) if isinstance(item, ExpanderBit) else item)
        if "expander" in item:
            return value(ExpanderBit(item["expander"], item["bit"]))
        pairs = ", ".join(f"{key} = {each}" for key, each in item.items() if key != "baud")
        return item.get("pin", f"{{ {pairs} }}")

    return f"{name}\n" + "".join(f'"{key}" = {value(item)}\n' for key, item in entries.items())


@pytest.fixture(scope="module")
def image():
    return pico_image("tabletop", channel=1)


def flasher(npr, site, wiring, folder, heads=""):
    """Run npr flash with a rig that has a Pi for A, and a Pico for B."""
    standard = standard_rig(read_site(site))
    (folder / "npr.key").write_text(KEY.hex())
    (folder / "rig.toml").write_text(
        table("", {"format": 1, "key_file": "npr.key"})
        + table("[[channel]]", {"name": "A", "i2c": {"bus": 1}})
        + table("[channel.pins]", standard.channels[0].pins)
        + table("[channel.ports]", standard.channels[0].ports)
        + table("[[channel]]", {"name": "B", "board": "pico", "i2c": wiring["i2c"]})
        + table("[channel.pins]", wiring["inputs"] | wiring["outputs"] | wiring["edges"])
        + table("[channel.ports]", wiring["ports"])
        + table("[station.pins]", standard.station.pins)
        + table("[station.ports]", standard.station.ports)
        + heads
    )
    return lambda *more: npr("flash", "--site", site, "--rig", folder / "rig.toml", *more)


@pytest.fixture
def flash(npr, image, tmp_path):
    head = table("[[head]]", {"name": "VM1"}) + table("[head.pins]", HEAD_WIRING["edges"])
    head += table("[head.ports]", HEAD_WIRING["ports"])
    return flasher(npr, "tabletop", image["wiring"], tmp_path, head)


@pytest.fixture
def plug_in(image, tmp_path):
    boards = []

    def plug_in(wiring=image["wiring"], *, running=False, **options):
        if running:
            write_files(board_files(image | {"key": "00" * 16}), tmp_path / "flash")
        boards.append(UsbPico(wiring, tmp_path, **options))
        boards[-1].await_boot(1)
        return boards[-1]

    yield plug_in
    for board in boards:
        board.close()


def speaks_with_the_key(board):
    frames = Unwrapper().feed(bytes(board.far.received["station"]))
    return any(Seal(KEY).fits(each[:-SEAL_BYTES], each[-SEAL_BYTES:]) for each in frames)


def test_a_new_board_is_flashed_and_runs_the_channel_and_its_own_main_is_kept(
    flash, plug_in, tmp_path
):
    write_files({"main.py": b"print('mine')", "main.old": b"older"}, tmp_path / "flash")
    board = plug_in()
    done = flash("--channel", "b", "--port", board.port)
    assert (done.status, done.err) == (0, "")
    assert "Verified channel B of model" in done.out
    wait_for(lambda: speaks_with_the_key(board))
    wait_for(lambda: board.far.outputs["heartbeat"])
    assert (board.flash / "main.old1").read_bytes() == b"print('mine')"
    assert (board.flash / "main.old").read_bytes() == b"older"
    assert "known_clear" not in json.loads((board.flash / "unit.json").read_text())


@pytest.mark.slow
def test_a_board_runs_a_crossing_with_every_fitting(npr, plug_in, tmp_path):
    site = tracks.saved(tracks.single_line(), tmp_path)
    wiring = pico_image(site, channel=1)["wiring"]
    board = plug_in(wiring)
    done = flasher(npr, site, wiring, tmp_path)("--channel", "B", "--port", board.port)
    assert (done.status, done.err) == (0, "")
    wait_for(lambda: speaks_with_the_key(board))
    assert (board.boots, board.bites) == (2, 0)


def test_a_running_board_with_its_watchdog_on_is_flashed_again(flash, plug_in):
    board = plug_in(running=True)
    assert board.watchdog_on
    assert not speaks_with_the_key(board)
    assert flash("--channel", "B", "--port", board.port).status == 0
    wait_for(lambda: speaks_with_the_key(board))
    assert (board.boots, board.bites) == (2, 0)
    assert not list(board.flash.glob("main.old*"))


@pytest.mark.slow
def test_a_board_that_loses_the_first_interrupt_is_flashed_all_the_same(flash, plug_in):
    board = plug_in(running=True)
    board.interrupts_to_lose = 1
    assert flash("--head", "VM1", "--port", board.port).status == 0


def test_a_flashed_head_counts_axles(flash, plug_in):
    board = plug_in(HEAD_WIRING)
    for line in HEAD_WIRING["edges"]:
        board.far.set_input(line, 1)
    assert flash("--head", "vm1", "--port", board.port).status == 0
    wait_for(lambda: board.far.received["line"])
    for number, (line, level) in enumerate([(1, 0), (2, 0), (1, 1), (2, 1)] * 3):
        board.far.set_input(f"wheel.VM1.{line}", level, 1000 * number)

    def counted():
        feed = HeadFeed("VM1", 0)
        feed.receive(0, bytes(board.far.received["line"]))
        return feed.total_up, feed.total_down, feed.errors

    wait_for(lambda: counted() == (3, 0, 0))


@pytest.mark.parametrize("sent_bytes", [2000, 60_000])
def test_an_interrupted_flash_leaves_a_silent_board(flash, plug_in, sent_bytes):
    board = plug_in(running=True)
    board.unplug_after_bytes = sent_bytes
    done = flash("--channel", "B", "--port", board.port)
    assert done.status == 1
    assert "flash again" in done.err
    board.await_boot(2)
    assert board.at_prompt
    assert not (board.flash / "main.py").exists()
    assert not any(board.far.outputs.values())


def test_a_file_that_reads_back_wrong_fails_the_flash(flash, plug_in, mocker):
    from mpremote.transport import Transport

    write = Transport.fs_writefile

    def write_short(transport, name, data, **options):
        write(transport, name, data[:-1] if name == "unit.json" else data, **options)

    mocker.patch.object(Transport, "fs_writefile", write_short)
    board = plug_in(HEAD_WIRING)
    done = flash("--head", "VM1", "--port", board.port)
    assert done.status == 1
    assert "unit.json reads back wrong" in done.err
    assert not (board.flash / "main.py").exists()


@pytest.mark.parametrize(
    ("identity", "complaint"),
    [
        (((1, 22, 2), 0x1206, "Pico with RP2040"), "install MicroPython 1.23 or later"),
        (((2, 0, 0), 0x1007, "Pico with RP2040"), "mpy-cross==2.0.0"),
        (((1, 25, 0), 0x1F06, "Pico2 with RP2350"), 'the rig says board = "pico"'),
    ],
)
def test_an_unfit_board_is_refused_and_runs_on_untouched(flash, plug_in, identity, complaint):
    board = plug_in(running=True, identity=identity)
    before = {path: path.read_bytes() for path in board.flash.iterdir()}
    done = flash("--channel", "B", "--port", board.port)
    assert done.status == 2
    assert complaint in done.err
    board.await_boot(2)
    assert board.watchdog_on
    assert before == {path: path.read_bytes() for path in board.flash.iterdir()}


def test_a_port_without_micropython_is_refused(flash, mocker, tmp_path):
    mocker.patch("npr.tools.install.flash.board.PATIENCE_S", 0.02)
    master, slave = os.openpty()
    silent = flash("--channel", "B", "--port", os.ttyname(slave))
    os.close(master)
    os.close(slave)
    missing = flash("--channel", "B", "--port", tmp_path / "ttyACM9")
    assert (silent.status, missing.status) == (2, 2)
    assert "does not answer" in silent.err
    assert "cannot be opened" in missing.err


def test_a_unit_needs_its_site_and_rig_and_the_bench_image_neither(npr, tmp_path):
    assert "give --site and --rig" in npr("flash", "--channel", "B", "--to", tmp_path).err
    assert npr("flash", "--bench", "--to", tmp_path).status == 0
    assert "Pin" not in (tmp_path / "npr_program.txt").read_text()


def test_an_image_in_a_folder_is_whole_and_keeps_its_key_private(flash, tmp_path):
    folder = tmp_path / "new" / "image"
    assert flash("--head", "VM1", "--to", folder).status == 0
    assert flash("--channel", "B", "--to", folder).status == 0
    subprocess.run(["sha256sum", "--quiet", "-c", "npr.sha256"], cwd=folder, check=True)
    assert json.loads((folder / "unit.json").read_text())["key"] == KEY.hex()
    assert stat.S_IMODE((folder / "unit.json").stat().st_mode) == 0o600
    assert "class Channel" in (folder / "npr_program.txt").read_text()


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ("--to out", "either --channel"),
        ("--channel B --head VM1 --to out", "either --channel"),
        ("--channel B", "either --port"),
        ("--channel B --to out --port x", "either --port"),
        ("--bench --to out", "give only --bench"),
        ("--channel C --to out", "--channel"),
        ("--channel A --to out", "on a Pi"),
        ("--channel B --crossing mode --to out", 'did you mean "model"'),
        ("--channel B --key absent --to out", "the key cannot be read"),
        ("--head VM2 --to out", 'did you mean "VM1"'),
        ("--head VM1 --key npr.key --to out", "no key"),
        ("--channel B --to .", "holds other files"),
        ("--channel B --to npr.key", "cannot write"),
    ],
)
def test_bad_arguments_write_nothing(flash, tmp_path, monkeypatch, arguments, complaint):
    monkeypatch.chdir(tmp_path)
    done = flash(*arguments.split())
    assert done.status == 2
    assert complaint in done.err
    assert sorted(os.listdir()) == ["npr.key", "rig.toml"]
