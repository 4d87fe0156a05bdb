import os
import socket

import pytest

from npr.hal.linux.systemd import Notifier


@pytest.fixture(params=["path", "abstract"])
def systemd(request, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)  # a socket's path must be short
    monkeypatch.delenv("WATCHDOG_USEC", raising=False)
    name = "notify" if request.param == "path" else f"@npr-test-{os.getpid()}"
    monkeypatch.setenv("NOTIFY_SOCKET", name)
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM | socket.SOCK_NONBLOCK) as listener:
        listener.bind(name.replace("@", "\0"))
        yield listener


def heard(systemd):
    messages = []
    while True:
        try:
            messages.append(systemd.recv(100))
        except BlockingIOError:
            return messages


@pytest.mark.parametrize(("limit_us", "feeds"), [(None, 3), ("10000000", 3), ("1000000", 12)])
def test_the_watchdog_is_fed_well_within_its_limit(systemd, monkeypatch, mocker, limit_us, feeds):
    if limit_us:
        monkeypatch.setenv("WATCHDOG_USEC", limit_us)
    clock = mocker.patch("npr.hal.linux.systemd.monotonic_ms")
    notifier = Notifier()
    notifier.ready()
    messages = []
    for clock.return_value in range(0, 3000, 10):
        notifier.feed_watchdog()
        messages += heard(systemd)
    assert messages == [b"READY=1"] + [b"WATCHDOG=1"] * feeds


def test_a_systemd_that_does_not_read_never_blocks_the_loop(systemd):
    notifier = Notifier()
    for _ in range(2000):
        notifier.ready()
    assert 0 < len(heard(systemd)) < 2000


def test_nothing_is_sent_without_systemd(monkeypatch, mocker):
    monkeypatch.delenv("NOTIFY_SOCKET", raising=False)
    opened = mocker.patch("socket.socket")
    notifier = Notifier()
    notifier.ready()
    notifier.feed_watchdog()
    assert not opened.called
