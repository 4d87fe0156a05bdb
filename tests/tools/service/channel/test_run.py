"""`npr run` as a process, with a harness where a Pi has its pins."""

import json
import os
import select
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import pytest
from support.own_sockets import see_only
from support.systemd import NotifySocket, wired_environment
from support.waiting import wait_for

from npr.tools.files.rig.images import channel_image
from npr.tools.files.rig.load import choose_channel, read_rig
from npr.tools.files.site.load import read_site
from npr.tools.lab.bench.harness import Harness
from npr.tools.service.channel import launch
from npr.tools.service.recorder import read_records

KEY = "5a" * 32
RUN = ["run", "--site", "tabletop", "--rig", "tabletop", "--channel", "A"]

BREAK_ON_SIGUSR1 = """
import signal
from npr.firmware.channel.channel import Channel
signal.signal(signal.SIGUSR1, lambda *_: setattr(Channel, "step", lambda *_: 1 / 0))
"""
HANG_ON_SIGUSR1 = """
import signal, sys, time
def hang(*_):
    print("hanging", file=sys.stderr, flush=True)
    time.sleep(600)
signal.signal(signal.SIGUSR1, hang)
"""
FULL_DISK = """
import resource, sys
if "npr.tools.service.channel" in sys.orig_argv:
    resource.setrlimit(resource.RLIMIT_FSIZE, (1024, resource.RLIM_INFINITY))
"""


class LoneChannel:
    """It has no partner, so it starts cold. Its relays do at once what it tells them."""

    def __init__(self, folder):
        site = read_site("tabletop")
        rig = read_rig("tabletop", site)
        wiring = channel_image(site, rig, choose_channel(rig, "A", None), b"")["wiring"]
        self.outputs, self.beats = {}, 0
        self.state, self.notify = folder / "state", NotifySocket()
        self._folder, self._inputs = folder, wiring["inputs"]
        self.harness = Harness(wiring, folder / "wires", self._on_output, lambda *_: None)

    def start(self, also=""):
        (self._folder / "key").write_text(KEY)
        environment = wired_environment(self._folder / "hook", self.harness.connection(), also)
        environment |= {"NOTIFY_SOCKET": self.notify.address, "WATCHDOG_USEC": "400000"}
        environment["PYTHONPATH"] += os.pathsep + str(Path(launch.__file__).parents[4])
        command = [sys.executable, "-c", "from npr.tools.cli import main; main()", *RUN]
        with (self._folder / "errors").open("w") as errors:
            self.process = subprocess.Popen(
                [*command, "--key", self._folder / "key", "--state", self.state],
                env=os.environ | environment,
                stderr=errors,
            )
        self.wait(lambda: self.beats > 2 and any(self.outputs.values()))

    @property
    def errors(self):
        return (self._folder / "errors").read_text()

    def wait(self, condition):
        def pumped():
            while select.select(self.harness.filenos(), [], [], 0)[0]:
                self.harness.pump()
            return condition()

        wait_for(pumped)

    def status(self, npr, *options):
        """From another thread, since this one has to play the channel's bus."""
        with ThreadPoolExecutor(1) as technician:
            asked = technician.submit(npr, "status", "--json", *options)
            self.wait(asked.done)
        (shown,) = json.loads(asked.result().out)["channels"]
        return shown

    def wait_for_end(self):
        self.wait(lambda: self.process.poll() is not None)
        self.wait(lambda: True)
        return self.process.returncode

    def close(self):
        self.process.kill()
        self.process.wait()
        self.harness.close()
        self.notify.close()

    def _on_output(self, name, level):
        self.outputs[name] = level
        if name == "heartbeat":
            self.beats += 1
            self.harness.set_input("alive.A", 1)
        elif f"readback.{name}" in self._inputs:
            self.harness.set_input(f"readback.{name}", level)


@pytest.fixture
def channel(tmp_path):
    with closing(LoneChannel(tmp_path)) as channel:
        yield channel


@pytest.fixture
def no_gpio(mocker, tmp_path):
    mocker.patch("npr.hal.linux.pi.CHIP_PREFIX", str(tmp_path / "gpiochip"))
    return mocker.patch("os.execv", side_effect=AssertionError("the channel was started"))


def test_without_gpio_it_says_so_and_never_takes_mock_pins(npr, no_gpio, monkeypatch):
    monkeypatch.setenv("GPIOZERO_PIN_FACTORY", "mock")
    done = npr(*RUN)
    assert done.status == 2
    assert "this machine has no GPIO" in done.err
    assert "npr bench" in done.err


@pytest.mark.parametrize("option", ["--site", "--rig"])
def test_a_broken_file_is_refused_before_the_pins_are_looked_for(npr, no_gpio, tmp_path, option):
    (tmp_path / "broken.toml").write_text("format = = 1")
    done = npr(*RUN, option, tmp_path / "broken.toml")
    assert done.status == 2
    assert "broken.toml" in done.err
    assert "GPIO" not in done.err


def test_a_named_key_is_checked_before_the_pins_too(npr, no_gpio, tmp_path):
    (tmp_path / "short").write_text("12")
    done = npr(*RUN, "--key", tmp_path / "short")
    assert done.status == 2
    assert "this is not a key" in done.err


def test_a_channel_on_a_pico_is_for_npr_flash(npr, no_gpio):
    done = npr("run", "--site", "grosuplje", "--rig", "grosuplje-pi-pico", "--channel", "b")
    assert done.status == 2
    assert "npr flash" in done.err


@pytest.mark.realtime
@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGHUP], ids=lambda each: each.name)
def test_a_signal_to_stop_drives_every_output_low(channel, number):
    channel.start("import signal; signal.signal(signal.SIGHUP, signal.SIG_DFL)")  # under nohup too
    channel.wait(lambda: channel.outputs.get("bell"))
    channel.process.send_signal(number)
    assert channel.wait_for_end() == 0
    assert not any(channel.outputs.values())
    assert "Traceback" not in channel.errors


@pytest.mark.realtime
def test_an_exception_stops_the_heartbeat_and_is_recorded_and_reported(channel):
    channel.start(BREAK_ON_SIGUSR1)
    channel.process.send_signal(signal.SIGUSR1)
    assert channel.wait_for_end() == 1
    assert not any(channel.outputs.values())
    assert "ZeroDivisionError" in channel.errors
    (record,) = read_records(channel.state, text="crashed")
    assert "ZeroDivisionError" in record.value


@pytest.mark.realtime
def test_systemd_hears_ready_and_then_the_watchdog_only_while_the_loop_turns(channel):
    channel.start(HANG_ON_SIGUSR1)
    heard = channel.notify.heard
    channel.wait(lambda: heard.count("WATCHDOG=1") >= 3)
    channel.wait(lambda: channel.notify.status == "duty=working partner=doubtful")
    assert (heard[0], heard.count("READY=1")) == ("READY=1", 1)

    channel.harness.unplug("cross")
    channel.wait(lambda: "tty-cross (" in channel.notify.status.partition(" missing_ports=")[2])

    channel.process.send_signal(signal.SIGUSR1)
    channel.wait(lambda: "hanging" in channel.errors)
    before = len(heard), channel.beats
    with pytest.raises(subprocess.TimeoutExpired):
        channel.process.wait(0.5)  # five times the interval of both
    channel.wait(lambda: True)
    assert len(heard) - before[0] <= 2  # any that were on their way
    assert channel.beats - before[1] <= 1


@pytest.mark.realtime
def test_a_full_disk_is_reported_and_never_stops_the_loop(channel, npr):
    channel.start(FULL_DISK)
    channel.wait(lambda: "the disk is full" in channel.errors)
    beats = channel.beats
    live = channel.status(npr, "--state", channel.state)["live"]
    assert "the disk is full" in live["recorder_problem"]
    channel.wait(lambda: channel.beats > beats + 4)
    channel.process.terminate()
    assert channel.wait_for_end() == 0


@pytest.mark.slow
@pytest.mark.realtime
def test_status_finds_it_unaided_and_knows_when_only_its_loop_hangs(channel, npr, mocker):
    see_only(mocker, channel.state)
    channel.start(HANG_ON_SIGUSR1)
    shown = channel.status(npr)
    assert (shown["pid"], shown["folder"]) == (channel.process.pid, str(channel.state))
    assert shown["live"]["status"] == "napaka"
    assert shown["live"]["faults"][0]["code"] == "cold_start"
    assert shown["live"]["lines"] == {"cross": "silence", "station": "silence"}

    channel.process.send_signal(signal.SIGUSR1)
    channel.wait(lambda: "hanging" in channel.errors)
    shown = channel.status(npr)
    assert (shown["crossing"], shown["name"]) == ("model", "A")
    assert (shown["presence"], shown["live"]) == ("frozen", None)
