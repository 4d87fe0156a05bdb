"""The real HAL on mock pins, wired to the simulated relay room, and a technician who looks."""

import re
import time
from contextlib import closing
from unittest.mock import Mock

import pytest
from support.mock_pi import Cables, MockPi
from support.own_sites import external_file

from npr.hal.linux import LinuxBoard
from npr.tools.files.rig.images import station_image
from npr.tools.files.rig.load import read_rig
from npr.tools.files.site.load import read_site
from npr.tools.lab.crossing.relay_room import RelayRoom
from npr.tools.lab.crossing.schedule import Schedule
from npr.tools.lab.trace.trace import Trace

ARGUMENTS = ("selftest", "--site", "tabletop", "--rig", "tabletop", "--station", "--yes")


class Room:
    def __init__(self, cables, site="tabletop", rig="tabletop"):
        site = read_site(site)
        image = station_image(site, read_rig(rig, site), b"")
        self.cables, self.schedule, self.pi = cables, Schedule(), MockPi(image["wiring"])
        self.trace = Trace(lambda: self.schedule.now_us)
        self.proceeds, self.cleared = {}, []
        self.room = RelayRoom(
            self.schedule, site, image, self._unit, self.trace, Mock(), self.set_signal, Mock()
        )
        self.room.start()

    def _unit(self, image, on_outputs, _on_bytes):
        for name in image["wiring"]["outputs"]:
            self.pi.wires[name] = lambda level, name=name: on_outputs({name: level})
        return Mock()

    def set_signal(self, name, proceed):
        self.proceeds[name] = proceed
        self.cleared += [name] * proceed

    def open_board(self, wiring):
        for port in wiring["ports"].values():
            port["device"], _ = self.cables.lay()
        self.pi.wiring, schedule = wiring, self.schedule

        class Board(LinuxBoard):
            def now_ms(self):
                return schedule.now_us // 1000

            def wait(self, deadline_ms):
                time.sleep(0.002)  # the technician's turn
                schedule.run_until(min(deadline_ms, self.now_ms() + 100) * 1000)

        return self.pi.open(Board)

    def answer(self, question):
        state = self.trace.state
        at_proceed = {name for name, proceed in self.proceeds.items() if proceed}
        if "watchdog relay" in question:
            seen = state[None, "alive.station"] == ("relay up" in question)
        elif asked := re.search(r"interlocking, is (\S+) (closed|open)", question):
            ours = re.compile(r"may_clear|working|no_")
            closed = {n for n, on in self.room.contacts.closed.items() if on and ours.match(n)}
            seen = closed == {asked[1]} if asked[2] == "closed" else asked[1] not in closed
        elif "departures" in question:
            seen = state[None, "departure_free"] == ("Are departures free" in question)
        else:
            name = re.search(r"signal (\w+)", question)[1]
            seen = at_proceed == {name} if "proceed" in question else name not in at_proceed
        return "yes" if seen else "No "


@pytest.fixture
def room(mocker, request, tmp_path, npr):
    files = ()
    if hasattr(request, "param"):
        npr("init", tmp_path, "--from", external_file(tmp_path, request.param))
        files = (tmp_path / "site.toml", tmp_path / "rig.toml")
    mocker.patch("npr.tools.cli.selftest.gpio_chips")
    mocker.patch("npr.tools.cli.selftest.on_stop_signal")
    with closing(Cables()) as cables:
        built = Room(cables, *files)
        mocker.patch("npr.tools.cli.selftest.open_board", built.open_board)
        mocker.patch("builtins.input", built.answer)
        yield built


def faults(finished):
    assert finished.status == 1
    return [line[10:] for line in finished.out.splitlines() if line.startswith("FAULT")]


def test_a_rightly_wired_station_passes_and_is_left_at_stop(npr, room):
    finished = npr(*ARGUMENTS)
    assert (finished.status, finished.out.count("passes through the relay")) == (0, 3)
    assert room.cleared == ["A1", "11"]
    assert not any(room.proceeds.values())


def test_an_open_heartbeat_is_named_and_no_signal_is_cleared(npr, room):
    del room.pi.wires["heartbeat"]
    driven = room.pi.wires["signal.A1"] = Mock()
    assert faults(npr(*ARGUMENTS)) == [
        "output heartbeat (GPIO 12) is open, or its watchdog relay does not hold"
    ]
    assert not any(call.args[0] for call in driven.call_args_list)


def test_a_signal_wired_past_the_relay_is_named(npr, room):
    room.pi.wires["signal.11"] = lambda level: room.set_signal("11", level)
    assert faults(npr(*ARGUMENTS)) == [
        "output signal.11 (GPIO 27) does not pass through the watchdog relay"
    ]


@pytest.mark.parametrize("room", ["tabletop"], indirect=True)
def test_each_contact_to_an_interlocking_is_tried_and_a_swap_is_named(npr, room, tmp_path):
    wires = room.pi.wires
    wires["working"], wires["no_napaka"] = wires["no_napaka"], wires["working"]
    files = ("--site", tmp_path / "site.toml", "--rig", tmp_path / "rig.toml")
    finished = npr("selftest", *files, "--station", "--yes")
    assert faults(finished) == [
        "output working (GPIO 22) is open or swapped",
        "output no_napaka (GPIO 24) is open or swapped",
    ]
    assert "may_clear.A1 (GPIO 17) passes through the relay" in finished.out
    assert "Set no route" in finished.out


def test_a_slow_relay_is_named(npr, room):
    room.room.relay._drop_us = 60_000_000
    assert "the relay does not drop within 1 s: set it to 800 ms" in faults(npr(*ARGUMENTS))


def test_with_nobody_to_answer_no_signal_is_cleared(npr, room, mocker):
    mocker.patch("builtins.input", side_effect=EOFError)
    finished = npr(*ARGUMENTS)
    assert (finished.status, room.cleared) == (2, [])
    assert "no answer came" in finished.err


@pytest.mark.parametrize("units", [(), ("--station", "--channel", "A")])
def test_exactly_one_unit_must_be_named(npr, units):
    finished = npr(*ARGUMENTS[:5], *units)
    assert finished.status == 2
    assert "--channel B or --station" in finished.err
