"""The package as users get it: built, installed by pip, and run outside the checkout."""

import os
import site
import subprocess
import sys
import venv
import zipfile
from pathlib import Path

import pytest

pytestmark = pytest.mark.slow

CHECKOUT = Path(__file__).parents[1]
SOURCES = ("firmware", "hal", "tools", "config")


def run(*command, cwd):
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    done = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def build(folder, *options):
    """Without options, `build` makes the sdist, and then the wheel from that."""
    run(sys.executable, "-m", "build", "-n", "-o", folder, *options, CHECKOUT, cwd=folder.parent)
    (wheel,) = folder.glob("*.whl")
    return wheel


def names_in(wheel):
    with zipfile.ZipFile(wheel) as archive:
        return sorted(archive.namelist())


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    return build(tmp_path_factory.mktemp("built") / "dist")


def test_the_wheel_holds_npr_alone_with_all_its_files(wheel, tmp_path):
    names = names_in(wheel)
    assert names == names_in(build(tmp_path / "dist", "--wheel"))
    assert {name.split("/")[0] for name in names if ".dist-info/" not in name} == {"npr"}
    expected = {
        f"npr/{path.relative_to(CHECKOUT)}"
        for source in SOURCES
        for path in (CHECKOUT / source).rglob("*.*")
        if path.suffix in (".py", ".toml", ".html", ".css", ".js", ".svg")
    }
    assert {
        "npr/config/sites/grosuplje.toml",
        "npr/tools/service/panel/static/index.html",
    } <= expected
    expected |= {f"npr/{path.name}" for path in (CHECKOUT / "src/npr").glob("*.*")}
    assert expected <= set(names)
    assert not [name for name in names if name.endswith((".pyc", ".key"))]


@pytest.mark.realtime
def test_installed_it_runs_a_shipped_scenario_by_name_and_can_deploy_itself(wheel, tmp_path):
    venv.create(tmp_path / "venv", symlinks=True)
    python, npr = tmp_path / "venv/bin/python", tmp_path / "venv/bin/npr"
    install = ["install", "--no-deps", "--no-index", "--no-compile", wheel]
    run(sys.executable, "-m", "pip", "--python", python, *install, cwd=tmp_path)
    # This brings the dependencies, but not the checkout, whose own .pth file is not read.
    (packages,) = tmp_path.glob("venv/lib/*/site-packages")
    (packages / "dependencies.pth").write_text("\n".join(site.getsitepackages()))
    assert str(packages) in run(python, "-c", "import npr; print(npr.__file__)", cwd=tmp_path)

    for command in ("sim", "bench"):
        run(npr, command, "tabletop-entry", "--trace", "trace.jsonl", cwd=tmp_path)
        assert '"down"' in (tmp_path / "trace.jsonl").read_text()
        (tmp_path / "trace.jsonl").unlink()

    (tmp_path / "npr.key").write_text("5a" * 32)
    rig = ["--site", "tabletop", "--rig", "tabletop"]
    run(npr, "deploy", *rig, "--to", "opt", "--reuse-packages", "--python", sys.executable,
        cwd=tmp_path)  # fmt: skip
    (deployed,) = tmp_path.glob("opt/releases/*/venv/bin/npr")
    run(deployed, "sim", "tabletop-entry", cwd=tmp_path)
