"""Release 1 itself, taken from the repository's history, to run beside today's firmware."""

import dataclasses
import io
import json
import os
import re
import subprocess
import tarfile
from functools import cache
from importlib import import_module
from pathlib import Path

import pytest
from support.plays import Played, scenario_of, site_named
from support.tools import need

from npr.firmware.channel.channel import Channel
from npr.firmware.link.link import STATION_ID, channel_id
from npr.firmware.station.station import Station
from npr.tools.files.rig.load import read_rig
from npr.tools.lab.sim.simulator import Simulator

COMMIT = "9ffc992"
PACKAGE = "npr_release_1"

_REPOSITORY = Path(__file__).parents[2]
_IMPORT = re.compile(r"^( *from )npr\.", re.MULTILINE)


def unpack(folder, package=PACKAGE):
    """Write the release into the folder as that package, with no change but to its imports."""
    parts = "firmware", "hal", "tools", "config", "src/npr/__init__.py"
    command = [need("git", apt="git"), "archive", COMMIT, *parts]
    archive = subprocess.run(command, cwd=_REPOSITORY, capture_output=True)
    if archive.returncode:
        # As for a missing program: skipped, except in CI.
        in_ci = os.environ.get("CI", "").lower() in ("true", "1")
        message = f"commit {COMMIT} is not here; use a whole clone, or run: git fetch --unshallow"
        (pytest.fail if in_ci else pytest.skip)(message)
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        for member in filter(tarfile.TarInfo.isfile, files):
            path = folder / package / member.name.removeprefix("src/npr/")
            path.parent.mkdir(parents=True, exist_ok=True)
            text = files.extractfile(member).read().decode()
            text = _IMPORT.sub(rf"\1{package}.", text) if path.suffix == ".py" else text
            path.write_text(text, encoding="utf-8")


def released(module):
    return import_module(f"{PACKAGE}.{module}")


def released_file(kind, name):
    return Path(released("firmware").__file__).parents[1] / "config" / f"{kind}s" / f"{name}.toml"


@cache
def released_site(name):
    return released("tools.site.load").read_site(released_file("site", name))


@cache
def released_rig(name, site_name):
    return released("tools.rig.load").read_rig(released_file("rig", name), released_site(site_name))


@cache
def _stored_rig(name):
    return read_rig(released_file("rig", name), site_named(name))


# The ways to run a unit. Each takes today's image, and the one that release 1 wrote.


def old(_image, stored, *start):
    if "channel" in stored:
        return released("firmware.channel.channel").Channel(stored, *start)
    station = released("firmware.station.station").Station(stored, *start[:2])
    give, command_type = station.give, released("firmware.station.dispatch").Command
    station.give = lambda command, at_ms: give(command_type(**dataclasses.asdict(command)), at_ms)
    return station


def new(image, _stored, *start):
    return (Channel if "channel" in image else Station)(image, *start)


def new_on_stored_image(_image, stored, *start):
    return new(stored, stored, *start)


class Installation:
    """A shipped site on its rig of release 1. A unit that is restarted comes back `new`."""

    def __init__(self, name, ways):
        """`ways` is by unit id: the station, then A and B of each crossing."""
        self.units = {}  # the id of each one's first boot
        self.upgraded = set()
        self._name, self._ways = name, ways
        self._site, self._rig = released_site(name), released_rig(name, name)

    def play(self, duration_s, *parts):
        """What was seen at each crossing."""
        site = site_named(self._name)
        scenario = scenario_of(site, duration_s, parts)
        simulator = Simulator(site, _stored_rig(self._name), self._boot, self._boot)
        simulator.stage.book(scenario)
        simulator.run_for(duration_s)
        outcome = simulator.conclude(scenario)
        return [Played(outcome, crossing.name) for crossing in site.crossings]

    def _boot(self, image, boot_id, *start):
        is_channel = "channel" in image
        unit = channel_id(image["crossing_number"], image["channel"]) if is_channel else STATION_ID
        # By its id and not by a count, since the monitor may play the run again.
        if self.units.setdefault(unit, boot_id) != boot_id:
            self.upgraded.add(unit)
            return new(image, None, boot_id, *start)
        return self._ways[unit](image, self._stored_image(image), boot_id, *start)

    def _stored_image(self, image):
        images, key = released("tools.rig.images"), bytes.fromhex(image["key"])
        if "channel" in image:
            unit = self._rig.channel(image["crossing"]["name"], image["channel"])
            return json.loads(json.dumps(images.channel_image(self._site, self._rig, unit, key)))
        return json.loads(json.dumps(images.station_image(self._site, self._rig, key)))
