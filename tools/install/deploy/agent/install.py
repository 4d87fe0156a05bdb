"""Builds a release beside the running one, which it never touches."""

import grp
import io
import json
import os
import pwd
import re
import shlex
import shutil
import site
import sys
import zipfile
from base64 import b64decode
from contextlib import suppress
from pathlib import Path
from typing import Any

from npr.tools.install.deploy.agent.host import (
    FORMAT,
    GROUPS,
    KEY_FILE,
    MANIFEST,
    Failure,
    Host,
    replace_file,
    run,
)

MODEL_FILE = Path("/proc/device-tree/model")
SPARE_RELEASES = 2
_RELEASE_NAME = re.compile(r".+-[0-9a-f]{12}")
_IMPORTS = "import npr.tools.service.channel.__main__, npr.tools.cli.station"
_LGPIO_FIX = (
    "on Python 3.13 and later, pip must build lgpio: sudo apt install gcc python3-dev swig there. "
    "For --wheels, make its wheel on such a Pi: PYPI=1 pip wheel 'lgpio>=0.2.2'"
)


def is_raspberry_pi() -> bool:
    return MODEL_FILE.exists() and b"Raspberry Pi" in MODEL_FILE.read_bytes()


def find_user(name: str) -> pwd.struct_passwd | None:
    with suppress(KeyError):
        return pwd.getpwnam(name)
    return None


def missing_groups() -> list[str]:
    present = {group.gr_name for group in grp.getgrall()}
    return [name for name in GROUPS if name not in present]


def add_group(host: Host, name: str) -> None:
    run("groupadd", "--system", name, doing="adding the group", fix="deploy as root")


def add_user(host: Host, name: str) -> None:
    options = ("--system", "--user-group", "--no-create-home", "--shell", "/usr/sbin/nologin")
    fix = "deploy as root, or name an existing user with --user"
    run("useradd", *options, "--", name, doing="adding the user", fix=fix)


def install(
    host: Host,
    release: str,
    package: str,
    files: dict[str, str],
    key: str,
    terms: dict[str, str],
    pip_arguments: list[str] | None,
) -> None:
    """Without `pip_arguments`, the dependencies are those of the interpreter that runs this."""
    folder = host.releases / release
    shutil.rmtree(folder, ignore_errors=True)  # what an interrupted deploy left
    folder.mkdir(parents=True)
    try:
        _make_environment(folder / "venv", b64decode(package), pip_arguments)
        for name, content in files.items():
            (folder / name).write_bytes(b64decode(content))
        with open(os.open(folder / KEY_FILE, os.O_WRONLY | os.O_CREAT, 0o400), "w") as file:
            file.write(key + "\n")
        os.sync()
        replace_file(folder / MANIFEST, json.dumps({"format": FORMAT, "terms": terms}).encode())
    except BaseException:
        shutil.rmtree(folder, ignore_errors=True)
        raise


def _make_environment(venv: Path, package: bytes, pip_arguments: list[str] | None) -> None:
    python = venv / "bin/python"
    options = [] if pip_arguments else ["--without-pip"]
    fix = "install python3-venv there"
    run(sys.executable, "-m", "venv", *options, venv, doing="making the environment", fix=fix)
    packages = venv / "lib/python{}.{}/site-packages".format(*sys.version_info)
    if pip_arguments:
        _pip_install(python, pip_arguments)
    else:
        (packages / "reused.pth").write_text("\n".join(site.getsitepackages()) + "\n")
    zipfile.ZipFile(io.BytesIO(package)).extractall(packages)

    command = venv / "bin/npr"
    main = "from npr.tools.cli import main; main()"
    command.write_text(f'#!/bin/sh\nexec {shlex.join([str(python), "-P", "-c", main])} "$@"\n')
    command.chmod(0o755)

    # The services may not write here, and would compile every module at every start.
    fix = "check the free space, and the copy of npr that you deploy from"
    run(python, "-I", "-m", "compileall", "-q", packages / "npr", doing="compiling", fix=fix)
    fix = "install npr's dependencies for --python, or leave out --reuse-packages"
    run(python, "-I", "-c", _IMPORTS, doing="importing the new release", fix=fix)


def _pip_install(python: Path, arguments: list[str]) -> None:
    # lgpio has no wheel for Python 3.13. With PYPI=1 it builds its own C library, which it
    # would otherwise look for in liblgpio-dev, and Debian has no such package.
    fix = "check its network, or use --wheels"
    try:
        run("env", "PYPI=1", python, "-P", "-m", "pip", "install", *arguments, doing="pip", fix=fix)
    except Failure as failure:
        if "lgpio" not in failure.args[0]:
            raise
        raise Failure(failure.args[0], _LGPIO_FIX) from None


def hand_over(host: Host, release: str, services: list[str], user: str) -> None:
    """The key and the state folders are all that the services own."""
    states = [host.states / service for service in services]
    for state in states:
        state.mkdir(mode=0o750, parents=True, exist_ok=True)
    if host.live and (account := find_user(user)):
        for path in (host.releases / release / KEY_FILE, *states):
            _give(path, account)
        for state in states:  # after a change of user, the records must stay writable
            for path in state.iterdir():
                _give(path, account)


def _give(path: Path, account: pwd.struct_passwd) -> None:
    try:
        if path.lstat().st_uid != account.pw_uid:
            os.chown(path, account.pw_uid, account.pw_gid, follow_symlinks=False)
    except PermissionError:
        raise Failure(f"{path} cannot be given to {account.pw_name}", "deploy as root") from None


def link_command(host: Host, release: str) -> None:
    """ROOT/bin/npr, so that someone at the hut need not know the release's name."""
    draft = host.root / "bin/.npr.new"
    draft.parent.mkdir(exist_ok=True)
    draft.unlink(missing_ok=True)
    draft.symlink_to(f"../releases/{release}/venv/bin/npr")
    draft.replace(draft.with_name("npr"))


def prune(host: Host) -> None:
    used = {host.release_of(service) for service in host.services()}
    used |= {host.proved_release(path.name) for path in host.proofs.glob("npr-*")}
    unused = [
        path
        for path in host.releases.iterdir()
        if _RELEASE_NAME.fullmatch(path.name) and path.name not in used
    ]
    unused.sort(key=lambda path: ((path / MANIFEST).exists(), path.stat().st_mtime))
    for path in unused[:-SPARE_RELEASES]:
        (path / MANIFEST).unlink(missing_ok=True)
        shutil.rmtree(path)


def describe(host: Host, release: str, user: str) -> dict[str, Any]:
    account = find_user(user)
    if host.live and account and account.pw_uid == 0:
        raise Failure(f"the user {user} is privileged", "name another with --user")
    return {
        "has_release": host.manifest(release) is not None,
        "has_user": account is not None,
        "missing_groups": missing_groups(),
        "is_pi": is_raspberry_pi(),
    }
