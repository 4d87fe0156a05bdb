"""What the Linux board does beyond the contract, on the bench's wire."""

import os
import termios

import pytest
import serial
from support.far_side import PATIENCE_S, WIRING, FarSide, Watcher
from support.waiting import wait_for

from npr.hal.i2c import I2cDevices
from npr.hal.linux.bus import BusWorker
from npr.hal.linux.ports import Port
from npr.tools.lab.bench.mock_board import mock_board

pytestmark = pytest.mark.realtime


@pytest.fixture
def far(tmp_path):
    far = FarSide(WIRING, tmp_path)
    yield far
    far.close()


@pytest.fixture
def seen(far):
    watcher = Watcher(mock_board(far.connection()))
    watcher.until_inputs(bus_ok=1)
    yield watcher
    watcher.board.close()


def turns_in(duration_ms, seen):
    deadline_ms, turns = seen.board.now_ms() + duration_ms, 0
    while seen.board.now_ms() < deadline_ms:
        seen.board.wait(deadline_ms)
        seen.turn()
        turns += 1
    return turns


def reconnect(far, seen):
    far.plug("line")
    seen.until(lambda: far.send("line", b"!") or seen.received["line"])


def test_an_unplug_and_a_reconnect_are_logged_once_and_nothing_spins(far, seen, caplog, mocker):
    opens = mocker.spy(serial.Serial, "open")
    far.unplug("line")
    assert turns_in(100, seen) <= 10
    seen.until(lambda: opens.call_count >= 2)
    reconnect(far, seen)
    unplugged, back = caplog.messages
    assert "line is unplugged" in unplugged
    assert "line is connected again" in back


def test_a_port_that_is_missing_at_the_start_is_taken_up_later(far, caplog):
    far.unplug("line")
    seen = Watcher(mock_board(far.connection()))
    reconnect(far, seen)
    seen.board.close()
    assert len(caplog.messages) == 2


def test_a_stalled_line_does_not_spin(far, seen):
    far.stall("line", True)
    for _ in range(1500):
        seen.board.send("line", bytes(99))
    assert turns_in(100, seen) <= 10


@pytest.mark.parametrize("error", [serial.SerialException(), OSError(5), termios.error(5)])
def test_each_error_of_an_unplug_leads_to_a_reopening(far, seen, mocker, caplog, error):
    broken = mocker.patch.object(serial.Serial, "read", side_effect=error)
    far.send("line", b"old")
    seen.until(lambda: caplog.messages)
    mocker.stop(broken)
    reconnect(far, seen)
    assert b"old" not in seen.received["line"]


def test_bytes_that_come_just_after_a_reopening_are_dropped(far, mocker):
    clock = mocker.patch("npr.hal.linux.ports.monotonic_ms", return_value=0)
    far.unplug("line")
    port = Port("line", far.connection()["wiring"]["ports"]["line"]["device"], 9600, mocker.Mock())
    port.keep_open(0)
    far.plug("line")
    port.keep_open(1000)
    mocker.patch.object(serial.Serial, "read", side_effect=[b"old", b"new"])
    clock.side_effect = [1019, 1020]
    assert [port.serve(1), port.serve(1)] == [b"", b"new"]
    port.close()


def test_bus_ok_drops_250_ms_after_the_last_poll_ended(mocker):
    mocker.patch("npr.hal.linux.bus.monotonic_ms", return_value=1000)
    mocker.patch.object(I2cDevices, "poll", return_value={"bus_ok": 1})
    worker = BusWorker(mocker.Mock(), WIRING, mocker.Mock())
    worker.start()
    in_time, overdue = {}, {}
    worker.collect(1249, in_time)
    worker.collect(1250, overdue)
    worker.close()
    assert (in_time["bus_ok"], overdue["bus_ok"]) == (1, 0)


def test_an_expander_output_does_not_wait_for_the_next_poll(far, mocker):
    mocker.patch("npr.hal.linux.bus.POLL_EVERY_S", 10 * PATIENCE_S)
    board = mock_board(far.connection())
    board.write({"relay": True})
    wait_for(lambda: far.outputs["relay"])
    board.close()


def test_a_late_loop_still_sees_a_short_reset(far, seen, mocker):
    polls = mocker.spy(I2cDevices, "poll")
    far.set_chips(browned_out=True)
    far.set_chips(browned_out=False)
    wait_for(lambda: polls.call_count >= 4)
    seen.changes.clear()
    seen.until(lambda: ("expanders_ok", 1) in seen.changes)
    assert ("expanders_ok", 0) in seen.changes


def test_an_exception_in_the_bus_thread_is_raised_from_read(seen, mocker):
    mocker.patch.object(I2cDevices, "poll", side_effect=RuntimeError("broken"))
    with pytest.raises(RuntimeError, match="broken"):
        seen.until(lambda: False)


@pytest.mark.parametrize("name", ["left", "button", "contact"])
def test_a_change_ends_a_wait_without_the_periodic_check(far, mocker, name):
    mocker.patch("npr.hal.linux.board.CHECK_EVERY_MS", 10_000 * PATIENCE_S)
    board = mock_board(far.connection())
    board.read()
    far.set_input(name, 1)
    deadline_ms = board.now_ms() + PATIENCE_S * 1000
    board.wait(deadline_ms)
    assert board.now_ms() < deadline_ms
    board.close()


def test_wake_ends_a_wait(seen):
    deadline_ms = seen.board.now_ms() + PATIENCE_S * 1000
    seen.board.wake()
    seen.board.wait(deadline_ms)
    assert seen.board.now_ms() < deadline_ms


def test_closing_both_ends_leaves_no_descriptor_open(tmp_path):
    before = set(os.listdir("/dev/fd"))
    far = FarSide(WIRING, tmp_path)
    mock_board(far.connection()).close()
    far.close()
    wait_for(lambda: len(os.listdir("/dev/fd")) <= len(before))
