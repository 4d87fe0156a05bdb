"""On mocked GPIO, channel_dead is SIGKILL and channel_frozen is SIGSTOP."""

import os
import signal
import time
from contextlib import suppress

import pytest

pytestmark = pytest.mark.realtime

DIP_SHOWS_S = 1.2  # the hold circuit hides a gap for ride_through_s
ONE_CLOSING = ["up", "lowering", "down", "raising", "up"]


def values(crossing, name):
    return [value for _, value in crossing.history(name)]


def send_train(crossing):
    crossing.command("set_route", route="A1")
    crossing.wait_for("signal.A1", "proceed")
    crossing.send_train(front_km=0.949, direction="up", speed_kmh=36, length_m=6, axles=2)


def assert_protected_and_reopened(crossing):
    crossing.wait_for("status", "motnja")
    crossing.wait_for("boom.Z1", "raising")
    crossing.wait_for("warning", False)
    assert values(crossing, "road_occupied") == [False, True, False]
    assert values(crossing, "boom.Z1") == ONE_CLOSING
    assert values(crossing, "status") == ["ok", "motnja"]


def lights_and_booms(crossing):
    names = ("red.CS1.left", "red.CS1.right", "bell", "boom.Z1", "boom.Z2")
    return {name: crossing.history(name) for name in names}


def test_b_runs_the_crossing_when_a_is_killed_in_the_pre_warning(crossing):
    send_train(crossing)
    crossing.wait_for("warning", True)
    crossing.inject("channel_dead", "A")
    assert_protected_and_reopened(crossing)


def test_a_runs_the_crossing_when_b_freezes_holding_the_booms_down_and_b_rejoins(crossing):
    send_train(crossing)
    crossing.wait_for("boom.Z1", "down")
    crossing.inject("channel_frozen", "B")
    assert_protected_and_reopened(crossing)

    before = lights_and_booms(crossing)
    crossing.repair("channel_frozen", "B")
    crossing.wait_for("alive.B", True)
    time.sleep(DIP_SHOWS_S)
    assert lights_and_booms(crossing) == before


def test_a_stop_and_a_restart_go_unseen_but_losing_both_closes_the_road(crossing, mocked):
    before = lights_and_booms(crossing)
    stopped = mocked.bench.channels[0].process
    stopped.send_signal(signal.SIGTERM)
    crossing.wait_for("alive.A", False)
    crossing.wait_for("status", "motnja")
    assert stopped.wait(30) == 0
    mocked.call(lambda: mocked.bench.channels[0].boot(known_clear=False))
    crossing.wait_for("alive.A", True)
    time.sleep(DIP_SHOWS_S)
    assert values(crossing, "alive.A") == [True, False, True]
    crossing.command("set_route", route="A1")
    crossing.wait_for("signal.A1", "proceed")
    assert lights_and_booms(crossing) == before

    crossing.inject("channel_frozen", "A")
    crossing.inject("channel_dead", "B")
    crossing.wait_for("status", "napaka")
    crossing.wait_for("signal.A1", "stop")
    crossing.wait_for("boom.Z1", "down")
    crossing.wait_for("boom.Z2", "down")
    assert crossing.state("red.CS1.left")
    assert crossing.state("red.CS1.right")


def test_an_unplugged_adapter_and_a_deaf_station_stop_neither_channel(crossing, mocked):
    a, b = (unit.harness for unit in mocked.bench.channels)
    mocked.call(lambda: a.unplug("cross"))
    mocked.call(lambda: b.stall("station", True))
    fill(b._terminals["station"].link)
    crossing.wait_for("status", "motnja")

    # B's line is full, so that every write to it would block.
    mocked.call(lambda: a.plug("cross"))
    crossing.command("close")
    crossing.wait_for("red.CS1.right", True)

    mocked.call(lambda: b.stall("station", False))
    for _ in range(60):
        crossing.command("acknowledge")
        with suppress(AssertionError):
            crossing.wait_for("status", "ok", within_s=0.5)
            break
    assert values(crossing, "status") == ["ok", "motnja", "ok"]
    assert values(crossing, "alive.A") == values(crossing, "alive.B") == [True]


def fill(device):
    """A channel's own frames would take minutes to."""
    fd = os.open(device, os.O_WRONLY | os.O_NONBLOCK | os.O_NOCTTY)
    # The kernel moves bytes on in the background, so the first refusal is not yet the last.
    for _ in range(5):
        with suppress(BlockingIOError):
            while True:
                os.write(fd, bytes(1))
        time.sleep(0.05)
    os.close(fd)
