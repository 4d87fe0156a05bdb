"""The real HAL on connected mock pins, wired to the simulated hut, whose time is virtual."""

import time
from collections import deque
from contextlib import ExitStack, closing
from unittest.mock import Mock

import pytest
from support.mock_pi import Cables, MockPi
from support.own_sites import external_file

from npr.firmware.detection.head import Head
from npr.firmware.link.link import STATION_ID, STATION_PACE_MS, Identity, Link
from npr.hal.linux import LinuxBoard
from npr.tools.files.rig.images import channel_image
from npr.tools.files.rig.load import read_rig
from npr.tools.files.site.load import read_site
from npr.tools.install.selftest import ports
from npr.tools.lab.crossing.hut import Hut
from npr.tools.lab.crossing.schedule import Schedule

ARGUMENTS = ("selftest", "--site", "tabletop", "--rig", "tabletop", "--channel", "A")
DOUBLE_TRACK = ("selftest", "--site=double-track", "--rig=double-track", "--channel=A", "--yes")


class Workshop:
    """Channel A's Pi in a hut. `wires` sends a signal to another's terminal, or to None."""

    def __init__(self, cables, wires=None, relay_ms=None, name="tabletop", rig=None):
        site = read_site(name)
        rig = read_rig(rig or name, site)
        images = [channel_image(site, rig, unit, b"") for unit in rig.channels[-2:]]
        images[0]["watchdog_ms"] = relay_ms or images[0]["watchdog_ms"]
        self.cables, self.wires = cables, wires or {}
        self.schedule, self.driven, self.shown = Schedule(), deque(), []
        self.pi = MockPi(images[0]["wiring"])
        for name in images[0]["wiring"]["outputs"]:
            if terminal := self.wires.get(name, name):
                self.pi.wires[name] = lambda level, to=terminal: self.driven.append({to: level})
        self.hut = Hut(
            self.schedule, site.crossings[-1], images, self._unit, lambda *s: self.shown.append(s)
        )
        self.hut.in_service = True
        self.hut.follow_faults()
        for line in images[0]["wiring"]["edges"]:
            self.set_input(line, 1)
        self.schedule.run_until(10_000_000)
        self.shown.clear()

    def _unit(self, image, on_outputs, _on_bytes):
        if image["channel"] == "B":
            self.drive_b = on_outputs
            return Mock()
        self._drive_a = on_outputs
        return Mock(set_input=self.set_input)

    def set_input(self, name, level):
        if pin := self.wires.get(name, name):
            self.pi.set_input(pin, level)

    def start_b(self):
        beat = self.schedule.now_us // 100_000 % 2
        self.drive_b({"heartbeat": bool(beat)})
        self.schedule.after(100_000, self.start_b)

    def open_board(self, wiring):
        for port in wiring["ports"].values():
            port["device"], _ = self.cables.lay()
        self.pi.wiring = wiring
        shop = self

        class Board(LinuxBoard):
            def now_ms(self):
                return shop.schedule.now_us // 1000

            def wait(self, deadline_ms):
                shop.pass_time(min(deadline_ms, self.now_ms() + 100))

        return self.pi.open(Board)

    def pass_time(self, until_ms):
        self._await_bus()
        while self.driven:
            self._drive_a(self.driven.popleft())
        self.schedule.run_until(until_ms * 1000)

    def _await_bus(self):
        enough = self.pi.transfers + 8  # more than two whole polls
        while self.pi.transfers < enough:
            time.sleep(0.0001)


@pytest.fixture
def workshop(mocker):
    mocker.patch("npr.hal.linux.bus.POLL_EVERY_S", 0.0001)
    mocker.patch("npr.hal.linux.bus.OVERDUE_MS", 60_000)
    mocker.patch("npr.tools.cli.selftest.gpio_chips")
    mocker.patch("npr.tools.cli.selftest.on_stop_signal")
    with ExitStack() as cleanup:

        def build(*arguments, **keys):
            shop = Workshop(cleanup.enter_context(closing(Cables())), *arguments, **keys)
            mocker.patch("npr.tools.cli.selftest.open_board", shop.open_board)
            return shop

        yield build


def faults(finished):
    return [line[10:] for line in finished.out.splitlines() if line.startswith("FAULT")]


def swap(one, other):
    return {one: other, other: one}


def test_right_wiring_passes_having_moved_the_booms_and_left_all_off(npr, workshop):
    shop = workshop()
    finished = npr(*ARGUMENTS, "--yes")
    assert (finished.status, faults(finished)) == (0, [])
    assert "drops 600 ms after the last edge" in finished.out
    assert "the meter reads 28.2 V" in finished.out
    moves = [value for name, value in shop.shown if name == "boom.Z1"]
    assert moves == ["raising", "up", "lowering", "down"]
    assert {"hold": False} in shop.driven


@pytest.mark.parametrize(
    ("wires", "named"),
    [
        (
            swap("red_left", "red_right") | {"boom.Z2.down": None},
            [
                "outputs red_left (GPIO 22) and red_right (GPIO 23) are swapped",
                "input boom.Z2.down (0x20 GPB6) is open: it is never high",
            ],
        ),
        (
            swap("boom.Z1.up", "lamp.CS2.right") | {"wheel.IM.2": None},
            [
                "inputs lamp.CS2.right (0x20 GPB0) and boom.Z1.up (0x20 GPB1) are swapped",
                "input wheel.IM.2 (GPIO 21) is open: it is never high",
            ],
        ),
        (
            swap("alive.A", "alive.B") | {"hold": None},
            [
                "output hold (GPIO 27) is open",
                "inputs alive.A (GPIO 24) and alive.B (GPIO 25) are swapped",
            ],
        ),
        ({"bell_current": None}, ["input bell_current (0x21 GPB1) is open: it is never high"]),
        ({"bell": None}, ["output bell (0x20 GPA7) is open"]),
        (
            swap("heartbeat", "hold"),
            ["outputs heartbeat (GPIO 17) and hold (GPIO 27) are swapped"],
        ),
    ],
)
def test_swapped_and_open_wires_are_named_and_nothing_else(npr, workshop, wires, named):
    workshop(wires)
    finished = npr(*ARGUMENTS, "--yes")
    assert (finished.status, faults(finished)) == (1, named)


def test_a_crossing_with_a_white_light_and_no_booms_lacks_only_its_heads(npr, workshop):
    workshop(name="bolehost")
    place = ("--site", "bolehost", "--rig", "bolehost", "--crossing", "P5083", "--channel", "a")
    finished = npr("selftest", *place, "--yes")
    assert [fault.split(") ")[1] for fault in faults(finished)] == [
        f"is open: it does not hear counting head {name}" for name in ("PB2", "PB6")
    ]
    assert "white on" in finished.out


@pytest.mark.slow
def test_exit_booms_rise_first_and_no_driver_s_signal_shows_protected(npr, workshop):
    shop = workshop(name="double-track")
    finished = npr(*DOUBLE_TRACK)
    assert [each for each in faults(finished) if "counting head" not in each] == []
    assert "tells the road junction, FALSELY" in finished.out
    moves = [f"{name} {value}" for name, value in shop.shown if name in ("boom.E1", "boom.X1")]
    rising = [move for move in moves if move.endswith(("raising", "up"))]
    assert rising == ["boom.X1 raising", "boom.X1 up", "boom.E1 raising", "boom.E1 up"]
    assert sorted(moves[-2:]) == ["boom.E1 down", "boom.X1 down"]
    aspects = {value for name, value in shop.shown if name.startswith("driver_signal.")}
    assert aspects == {"dark", "unprotected"}


@pytest.mark.slow
def test_swapped_holds_and_a_fitting_s_open_wire_are_named(npr, workshop):
    workshop(swap("hold", "hold_exit") | {"booms_down": None}, name="double-track")
    assert [each for each in faults(npr(*DOUBLE_TRACK)) if "counting head" not in each] == [
        "outputs hold (GPIO 27) and hold_exit (GPIO 24) are swapped",
        "output booms_down (0x23 GPA1) is open, or readback.booms_down (0x20 GPA6) is",
    ]


def test_a_slow_watchdog_relay_is_a_fault(npr, workshop):
    workshop(relay_ms=900)
    assert faults(npr(*ARGUMENTS, "--yes")) == [
        "the watchdog relay drops 900 ms after the last edge:"
        " set it to the rig's watchdog_s, 600 ms"
    ]


def test_nothing_moves_while_an_expander_is_missing(npr, workshop):
    shop = workshop()
    del shop.pi.chips.by_address[0x21]
    finished = npr(*ARGUMENTS, "--yes")
    assert finished.status == 1
    assert "not all of the expanders at 0x20, 0x21 answer" in finished.out
    assert shop.shown == []


def test_it_refuses_while_the_other_channel_is_alive(npr, workshop):
    shop = workshop()
    shop.start_b()
    finished = npr(*ARGUMENTS, "--yes")
    assert finished.status == 2
    assert "alive.B (GPIO 25) is high" in finished.err
    assert ("alive.A", True) not in shop.shown


def test_it_stops_when_the_other_channel_comes_alive_meanwhile(npr, workshop):
    shop = workshop()
    shop.schedule.after(4_000_000, shop.start_b)
    finished = npr(*ARGUMENTS, "--yes")
    assert finished.status == 2
    assert "BOOMS RISE" not in finished.out


@pytest.mark.parametrize("answer", [["no"], [""], EOFError])
def test_it_warns_and_opens_no_board_without_a_yes(npr, mocker, answer):
    mocker.patch("npr.tools.cli.selftest.gpio_chips")
    opened = mocker.patch("npr.tools.cli.selftest.open_board")
    mocker.patch("builtins.input", side_effect=answer)
    finished = npr(*ARGUMENTS)
    assert (finished.status, opened.called) == (2, False)
    assert "RAISES AND DROPS THE BOOMS" in finished.out


def test_watching_names_an_input_and_drives_nothing(npr, workshop):
    def interrupt():
        raise SystemExit(0)

    shop = workshop()
    shop.schedule.after(500_000, lambda: shop.set_input("boom.Z2.intact", 0))
    shop.schedule.after(2_000_000, interrupt)
    assert "boom.Z2.intact (0x21 GPA0) is low" in npr(*ARGUMENTS, "--watch").out
    assert shop.shown == []


def test_a_machine_without_gpio_says_so(npr, mocker, tmp_path):
    mocker.patch("npr.hal.linux.pi.CHIP_PREFIX", str(tmp_path / "gpiochip"))
    finished = npr(*ARGUMENTS, "--yes")
    assert finished.status == 2
    assert "this machine has no GPIO" in finished.err


def test_a_pico_channel_is_refused_with_what_to_do_instead(npr):
    finished = npr(
        "selftest", "--site", "grosuplje", "--rig", "grosuplje-pi-pico", "--channel", "B"
    )
    assert finished.status == 2
    assert "flash the Pico" in finished.err


def frame_from(sender, receiver):
    return Link(Identity(sender, 1, 0, b"key"), receiver, 19_200, STATION_PACE_MS, 0).tend(0)


HEAD_FRAME = Head("VM1", 19_200, 1).step(0, {}, [], {})[1][0][1]


@pytest.mark.parametrize(
    ("port", "heard", "verdict", "words"),
    [
        ("head.VM1", HEAD_FRAME, "ok", "hears counting head VM1"),
        ("head.VM1", b"", "fault", "is open"),
        ("head.VM1", frame_from(STATION_ID, 1), "fault", "swapped: it hears the station"),
        ("station", frame_from(STATION_ID, 1), "ok", "hears the station"),
        ("station", frame_from(STATION_ID, 2), "fault", "line to another channel"),
        ("station", b"\x00\xfe\x80", "fault", "garbage"),
        ("station", b"", "untested", "start the station"),
        ("cross", ports.call_sign("cross"), "ok", "loop-back"),
    ],
)
def test_a_port_is_judged_by_whom_it_hears(tmp_path, port, heard, verdict, words):
    site = read_site("grosuplje")
    rig = read_rig("grosuplje", site)
    image = channel_image(site, rig, rig.channels[0], b"")
    image["wiring"]["ports"] = {port: {"device": tmp_path / "tty"}}
    [missing] = ports.check_ports(image, {})
    assert "cannot be opened" in missing.text
    (tmp_path / "tty").touch()
    [finding] = ports.check_ports(image, {port: heard})
    assert finding.verdict == verdict
    assert words in finding.text


@pytest.mark.slow
def test_the_cables_of_an_interlocking_are_walked_through(npr, workshop, tmp_path):
    site, rig = external_file(tmp_path, "kolobrzeg"), tmp_path / "rig.toml"
    npr("init", tmp_path, "--from", site)
    shop = workshop({"confirmed": None}, name=site, rig=rig)
    for contact in ("no_demand.up", "no_demand.down", "timing.up"):
        shop.set_input(contact, 1)
    finished = npr("selftest", "--site", site, "--rig", rig, "--channel", "A", "--yes")
    assert "healthy on: its contact closes at the interlocking" in finished.out
    assert [fault for fault in faults(finished) if "counting head" not in fault] == [
        "output confirmed (GPIO 25) is open, or readback.confirmed (0x20 GPA5) is",
        "input timing.down (0x23 GPB1) is open: it is never high",
    ]
