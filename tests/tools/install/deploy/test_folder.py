"""Deploys to this machine, and the command's refusals."""

import json
import os
import shlex
import subprocess
import sys
import venv
import zipfile
from contextlib import closing
from io import BytesIO
from pathlib import Path

import pytest
from support.far_side import FarSide
from support.sshd import sshd
from support.systemd import Systemd, read_unit
from support.tools import need
from support.waiting import wait_for

from npr.tools.files.rig.images import station_image
from npr.tools.files.rig.load import read_rig
from npr.tools.files.site.load import read_site
from npr.tools.install.deploy import package
from npr.tools.service import outputs_off
from npr.tools.service.recorder import read_records

KEY = "5a" * 16 + "c3" * 16
CHECKOUT = Path(__file__).parents[4]


@pytest.fixture
def deploy(npr, tmp_path):
    (tmp_path / "key").write_text(KEY)

    def run(*options, site="grosuplje", rig="grosuplje"):
        return npr("deploy", "--site", site, "--rig", rig, "--key", tmp_path / "key", *options)

    return run


def test_a_folder_gets_a_release_a_private_key_and_units_that_systemd_accepts(deploy, tmp_path):
    analyze = need("systemd-analyze", apt="systemd")
    root = tmp_path / "a $HOME %n; ž"
    option = '--x="a" \\ $b %c'
    done = deploy(
        "--to", root, "--reuse-packages", f"--station-option={option}", rig="grosuplje-pi-pico"
    )
    assert done.status == 0, done.err
    assert "channel B of 131.4 is on a pico; use npr flash" in done.out
    assert KEY not in done.out + done.err

    (release,) = (root / "releases").iterdir()
    files = [path for path in root.rglob("*") if path.is_file() and not path.is_symlink()]
    assert [path for path in files if KEY.encode() in path.read_bytes()] == [release / "link.key"]
    assert (release / "link.key").stat().st_mode & 0o777 == 0o400
    assert not [path for path in files if path.stat().st_mode & 0o022]
    assert json.loads((release / "npr-channel-131.4-A.json").read_text())["channel"] == "A"
    assert (root / "bin/npr").resolve() == release / "venv/bin/npr"

    units = sorted((root / "systemd").iterdir())
    assert [unit.stem for unit in units] == ["npr-channel-131.4-A", "npr-station"]
    for unit in units:
        service = read_unit(unit)["Service"]
        assert (service["Type"], service["User"]) == ("notify", "npr")
        assert service["SupplementaryGroups"] == "gpio i2c dialout"
        assert int(service["WatchdogSec"]) > 0
        assert service["Restart"] == "always"
        assert read_unit(unit)["Unit"]["StartLimitIntervalSec"] == "0"  # it never gives up
        *_, module, image = shlex.split(service["ExecStopPost"])
        assert module == outputs_off.__name__
        assert json.loads(Path(image).read_text())["wiring"]["outputs"]
        assert Path(service["WorkingDirectory"]) == root / "state" / unit.stem
        assert (root / "state" / unit.stem).stat().st_mode & 0o777 == 0o750

    verify = [analyze, "verify", "--recursive-errors=no", *units]
    verdict = subprocess.run(verify, capture_output=True, text=True)
    assert (verdict.returncode, verdict.stdout + verdict.stderr) == (0, "")
    debug = os.environ | {"SYSTEMD_LOG_LEVEL": "debug"}
    parsed = subprocess.run(verify, capture_output=True, text=True, env=debug).stdout
    assert f"WorkingDirectory: {root}/state/npr-station\n" in parsed
    assert r'"--x=\"a\" \\ \$b %c"' in parsed  # as systemd quotes one word for a shell


@pytest.mark.realtime
def test_the_station_starts_from_its_unit_and_a_second_deploy_only_reports_a_missing_port(
    deploy, tmp_path, monkeypatch, mocker
):
    # Packed once, so that a file saved meanwhile does not make a new release.
    mocker.patch.object(package, "pack", return_value=package.pack(bytes.fromhex(KEY)))
    site = read_site("tabletop")
    wiring = station_image(site, read_rig("tabletop", site), b"")["wiring"]
    with (
        closing(FarSide(wiring, tmp_path / "wires")) as wires,
        closing(Systemd(tmp_path, lambda _: wires.connection())) as systemd,
    ):
        monkeypatch.setenv("PATH", f"{systemd.commands}:{os.environ['PATH']}")
        options = [
            "--to", tmp_path / "opt", "--start", "--pi", "Station", "--reuse-packages",
            "--unit-folder", systemd.units, "--user", "npr-absent",
            "--station-option=--panel-port=0",
        ]  # fmt: skip
        done = deploy(*options, site="tabletop", rig="tabletop")
        assert done.status == 0, done.err
        pid = systemd.pid("npr-station")
        wait_for(lambda: "WATCHDOG=1" in systemd.sockets["npr-station"].heard)
        wait_for(lambda: wires.received and list(read_records(tmp_path / "opt/state/npr-station")))

        wires.unplug(port := next(iter(wiring["ports"])))
        wait_for(lambda: "No such file" in systemd.status("npr-station"))
        done = deploy(*options, site="tabletop", rig="tabletop")
        assert "already runs" in done.out
        assert (done.status, "Deployed." in done.out) == (1, False)
        assert f"npr-station: {tmp_path}/wires/tty-{port} (No such file" in done.err
        assert "npr wiring" in done.err
        assert systemd.pid("npr-station") == pid != 0
    assert systemd.enabled == {"npr-station"}
    assert ("useradd", "npr-absent") in [(call[0], call[-1]) for call in systemd.calls]


def test_a_dry_run_lists_the_steps_for_each_pi_and_changes_nothing(deploy, tmp_path):
    with (
        closing(Systemd(tmp_path, connect=None)) as systemd,
        sshd(tmp_path / "ssh", systemd.commands) as config,
    ):
        done = deploy(
            "--host", "A=pi", "--host", "b=pi2", "--ssh-config", config, "--dry-run",
            "--root", tmp_path / "opt", "--unit-folder", systemd.units, "--python", sys.executable,
        )  # fmt: skip
    assert done.status == 0, done.err
    steps = ["pi: install", "pi2: install", "pi: start npr-channel-131.4-A", "pi2: start npr-chan"]
    assert sorted(steps, key=done.out.index) == steps
    assert systemd.calls == []
    assert not (tmp_path / "opt").exists()
    assert not systemd.units.exists()


def test_a_release_that_lacks_a_dependency_is_removed_again(deploy, tmp_path):
    venv.create(tmp_path / "bare", symlinks=True)
    bare = tmp_path / "bare/bin/python"
    done = deploy("--to", tmp_path / "opt", "--reuse-packages", "--python", bare)
    assert done.status == 1
    assert "No module named" in done.err
    assert list((tmp_path / "opt").rglob("*")) == [tmp_path / "opt/releases"]


def test_a_release_of_a_newer_format_is_refused(deploy, tmp_path):
    (tmp_path / "systemd").mkdir()
    (tmp_path / "systemd/npr-station.service").write_text("X-NprRelease=9")
    (tmp_path / "releases/9").mkdir(parents=True)
    (tmp_path / "releases/9/release.json").write_text('{"format": 2}')
    done = deploy("--to", tmp_path, "--reuse-packages")
    assert done.status == 2
    assert "written by a newer npr" in done.err


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ([], "no default host"),
        (["--to", "x", "--host", "A=pi"], "name one place"),
        (["--host", "pi"], "the rig has the Pis A, B, station"),
        (["--host", "statoin=pi"], 'did you mean "station"'),
        (["--host", "A=-V"], "is no ssh destination"),
        (["--host", "A=pi x"], "is no ssh destination"),
        (["--host", "A=pi", "--host", "B=pi"], "repeats"),
        (["--host", "A=pi", "--root", "npr"], "is relative"),
        (["--to", "x", "--start"], "name this one with --pi"),
        (["--to", "x\nUser=root"], "control character"),
        (["--to", 'a"b'], "no quotes"),
        (["--to", "x", "--user", "root"], "unprivileged"),
        (["--to", "x", "--user", "a b"], "unprivileged"),
        (["--to", "x", "--wait", "nan"], "--wait"),
        (["--to", "x", "--wheels", "w", "--reuse-packages"], "only one"),
    ],
)
def test_bad_options_are_refused_before_anything_runs(deploy, mocker, options, cause):
    popen = mocker.patch("subprocess.Popen", side_effect=AssertionError)
    done = deploy(*options)
    assert done.status == 2
    assert cause in done.err
    popen.assert_not_called()


@pytest.mark.parametrize("is_pi", [False, True])
def test_pip_is_asked_for_the_dependencies_and_never_for_npr(deploy, mocker, is_pi):
    facts = {"has_release": False, "is_pi": is_pi}
    connection = mocker.patch("npr.tools.install.deploy.deploy.Connection").return_value
    connection.call.side_effect = lambda action, **_: facts if action == "describe" else {}
    assert deploy("--to", "/opt/x", "--wheels", "/w").status == 0
    (install,) = [call for call in connection.call.call_args_list if call.args == ("install",)]
    asked = install.kwargs["pip_arguments"]
    assert {"--no-index", "--find-links=/w", "transitions==0.9.3"} <= set(asked)
    assert ("lgpio>=0.2.2" in asked) == is_pi
    assert not [each for each in asked if each.startswith(("npr", "pytest"))]


def test_a_key_inside_the_package_is_not_packed(tmp_path, mocker):
    folder = tmp_path / "npr"
    folder.mkdir()
    (folder / "__init__.py").touch()
    (folder / "secret.txt").write_text(KEY.upper(), "utf-16")
    (folder / "other.key").write_text("11" * 32)
    mocker.patch("npr.tools.files.shipped.PACKAGE", folder)
    names = zipfile.ZipFile(BytesIO(package.pack(bytes.fromhex(KEY)))).namelist()
    assert [name for name in names if name.startswith("npr/")] == ["npr/__init__.py"]


@pytest.mark.parametrize(
    ("arguments", "printed"),
    [
        (["deploy", "RIG=r"], "set RIG, and HOST or TO"),
        (["deploy", "RIG=a b'", "HOST=A=x B=$y"], r"--rig 'a b'\''' --host 'A=x' --host 'B=$y'"),
        (["flash", "RIG=r", "CHANNEL=B"], "PORT or TO"),
        (["flash", "RIG=r", "CHANNEL=B", "PORT=/p"], "--rig 'r' --channel 'B' --port '/p'"),
    ],
)
def test_make_passes_its_variables_or_says_what_to_set(arguments, printed):
    done = subprocess.run(
        [need("make", apt="make"), "--just-print", "--old-file=.venv/.ready", *arguments],
        cwd=CHECKOUT, env={"HOST": "mine", "PORT": "80"}, capture_output=True, text=True,
    )  # fmt: skip
    assert printed in " ".join((done.stdout + done.stderr).split())
