"""Deploys through a real sshd, and runs what was installed against the simulated crossing."""

import getpass
import json
import os
import pwd
import re
import shutil
import signal
import subprocess
import sys
from contextlib import ExitStack, closing
from pathlib import Path

import pytest
from support import release_1
from support.own_sockets import see_only
from support.sshd import sshd
from support.systemd import Systemd
from support.unmanned_bench import unmanned_bench
from support.waiting import wait_for

import npr
from npr.firmware.station.dispatch import Command
from npr.tools.files.rig.load import read_rig
from npr.tools.files.site.load import read_site
from npr.tools.service.recorder import read_records

pytestmark = pytest.mark.realtime

KEY = "5a" * 16 + "c3" * 16
USER = "nobody" if os.geteuid() == 0 else getpass.getuser()
A, B = "npr-channel-131.4-A", "npr-channel-131.4-B"
PAIRED = "duty=working partner=working"


def edit(path, pattern, replacement):
    text, count = re.subn(pattern, replacement, path.read_text(), count=1, flags=re.MULTILINE)
    assert count, f"{path} has no {pattern}"
    path.write_text(text)


class Hut:
    """Both channels of a quickened Grosuplje on one Pi, and copies of npr to deploy from."""

    def __init__(self, folder, stack):
        self.root = folder / "a $(b) %n; `c`"
        self.site, self.rig, self.key = (folder / name for name in ("s.toml", "r.toml", "k"))
        self.key.write_text(KEY)
        release_1.unpack(folder / "earlier", "npr")
        self.copy = folder / "earlier/npr"
        edit(self.copy / "tools/deploy/agent/switch.py", "^STEADY_S = .*", "STEADY_S = 0.3")
        shutil.copy(self.copy / "config/sites/grosuplje.toml", self.site)
        edit(self.site, "^format = 1", "format = 1\nmodel = true")
        edit(self.site, r"^\[crossing.design\][\s\S]*?(?=^\[\[crossing.rule)", "")
        edit(self.site, r"^pre_warning_s = \d+", "pre_warning_s = 2")
        for name in ("lowering", "release_delay", "raising"):
            edit(self.site, rf"^{name}_s = \d+", f"{name}_s = 1")
        shutil.copy(self.copy / "config/rigs/grosuplje-one-pi.toml", self.rig)
        edit(self.rig, "^format = 1", "format = 1\nwatchdog_s = 1\nride_through_s = 2")

        self.todays = folder / "workstation/npr"
        shutil.copytree(Path(npr.__file__).parent, self.todays)
        edit(
            self.todays / "tools/install/deploy/agent/switch.py", "^STEADY_S = .*", "STEADY_S = 0.3"
        )

        site = read_site(self.site)
        world = unmanned_bench(site, read_rig(self.rig, site), bytes.fromhex(KEY))
        self.bench = stack.enter_context(world)
        systemd = Systemd(folder / "systemd", lambda service: self.bench.connect(service[-1]))
        self.systemd = stack.enter_context(closing(systemd))
        self.ssh_config = stack.enter_context(sshd(folder / "ssh", systemd.commands))

    def begin_deploy(self, *options):
        return subprocess.Popen(
            [
                sys.executable, "-c", "from npr.tools.cli import main; main()", "deploy",
                "--site", self.site, "--rig", self.rig, "--key", self.key, "--host", "hut=pi",
                "--ssh-config", self.ssh_config, "--root", self.root, "--user", USER,
                "--unit-folder", self.systemd.units, "--python", sys.executable,
                "--reuse-packages", "--wait", "60", *options,
            ],
            env=os.environ | {"PYTHONPATH": str(self.copy.parent)},
            stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, start_new_session=True,
        )  # fmt: skip

    def deploy(self, *options, status=0):
        process = self.begin_deploy(*options)
        output = process.communicate(timeout=200)[0]
        assert process.returncode == status, output
        assert KEY not in output
        assert "Traceback" not in output
        return output

    def releases(self):
        return [self.systemd.release(service) for service in (A, B)]

    def pids(self):
        return [self.systemd.pid(service) for service in (A, B)]

    def is_paired(self):
        return all(self.pids()) and self.systemd.status(A) == self.systemd.status(B) == PAIRED

    def shows(self, name):
        return self.bench.trace.state.get(("131.4", name))


@pytest.fixture
def hut(tmp_path):
    with ExitStack() as stack:
        yield Hut(tmp_path, stack)


def test_the_life_of_an_installation(hut, npr, mocker):
    """One test, because each stage needs the crossing as the one before left it."""
    install_release_1_and_reset(hut)
    road = []
    hut.bench.trace.listeners.append(road.append)
    upgrade_one_channel_at_a_time(hut)
    read_both_channels_at_the_hut(hut, npr, mocker)
    roll_back_a_release_that_cannot_rejoin(hut)
    roll_back_when_interrupted(hut)
    refuse_a_changed_site_or_key(hut)
    assert "alive.A" in {change.name for change in road}
    assert [change for change in road if change.name.startswith(("boom", "red.", "bell"))] == []
    change_the_site_with_both_stopped(hut)


def install_release_1_and_reset(hut):
    output = hut.deploy()
    assert "reset" in output
    assert "Not deployed: the Pi station" in output
    assert hut.systemd.enabled == {A, B}
    key = (hut.root / "releases" / hut.systemd.release(A) / "link.key").stat()
    assert (key.st_uid, key.st_mode & 0o777) == (pwd.getpwnam(USER).pw_uid, 0o400)
    assert (hut.root / "state" / B).stat().st_uid == key.st_uid

    wait_for(hut.is_paired)
    wait_for(lambda: (hut.shows("boom.Z1"), hut.shows("status")) == ("down", "napaka"))
    answer = hut.bench.station.submit(Command("reset", reason="the track is empty")).result(30)
    assert answer.result == "accepted", answer
    wait_for(lambda: hut.shows("boom.Z1") == "up" and not hut.shows("boom_lights"))
    wait_for(lambda: not (hut.shows("red.CS1.left") or hut.shows("red.CS1.right")))


def upgrade_one_channel_at_a_time(hut):
    old = hut.releases()
    hut.copy = hut.todays
    relays = [(True, True)]
    hut.bench.trace.listeners.append(
        lambda _: relays.append((hut.shows("alive.A"), hut.shows("alive.B")))
    )
    assert "reset" not in hut.deploy()
    assert len(set(hut.releases()) - set(old)) == 1
    assert hut.releases()[0] == hut.releases()[1]
    assert hut.is_paired()
    assert set(relays) == {(True, True), (False, True), (True, False)}
    for service in (A, B):
        records = read_records(hut.root / "state" / service, text="working")
        assert len({record.boot_id for record in records}) == 2


def read_both_channels_at_the_hut(hut, npr, mocker):
    see_only(mocker, hut.root, deployed=hut.root)
    shown = json.loads(npr("status", "--json").out)["channels"]
    assert [(each["pid"], each["live"]["phase"]) for each in shown] == [
        (pid, "open") for pid in hut.pids()
    ]
    assert all(each["records"] for each in shown)
    command = [hut.root / "bin/npr", "status", "--state", hut.root / "state" / B]
    assert "Channel B of 131.4" in subprocess.run(command, capture_output=True, text=True).stdout


def roll_back_a_release_that_cannot_rejoin(hut):
    good, (_, pid_of_b) = hut.releases(), hut.pids()
    edit(hut.copy / "tools/service/channel/__main__.py", r"key.read\(\).strip\(\)", '"00" * 32')
    output = hut.deploy("--wait", "3", status=1)
    assert f"{A}: the new release did not rejoin within 3 s" in output
    assert f"rolled back to {good[0]}" in output
    assert (hut.releases(), hut.pids()[1]) == (good, pid_of_b)


def roll_back_when_interrupted(hut):
    good, (pid_of_a, pid_of_b) = hut.releases(), hut.pids()
    deploy = hut.begin_deploy()
    wait_for(lambda: hut.pids()[0] not in (0, pid_of_a))
    assert hut.releases() != good
    os.killpg(deploy.pid, signal.SIGKILL)  # with its ssh, as when the laptop dies
    deploy.communicate()
    wait_for(hut.is_paired)
    assert (hut.releases(), hut.pids()[1]) == (good, pid_of_b)


def refuse_a_changed_site_or_key(hut):
    pids = hut.pids()
    hut.key.write_text("77" * 32)
    edit(hut.site, "^release_delay_s = 1", "release_delay_s = 2")
    output = hut.deploy(status=2)
    assert "the key and the site changed, so both channels must be stopped" in output
    assert f"on pi: sudo systemctl stop {A} {B}" in output
    assert hut.pids() == pids


def change_the_site_with_both_stopped(hut):
    old = hut.releases()
    hut.systemd.stop(A, B)
    assert "reset" in hut.deploy()
    assert not set(hut.releases()) & set(old)
    wait_for(hut.is_paired)
    wait_for(lambda: hut.shows("boom.Z1") == "down")
