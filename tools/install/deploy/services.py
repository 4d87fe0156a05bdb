"""Which services a rig puts on which Pi."""

import re
from typing import NamedTuple

from npr.tools.files.errors import InputError
from npr.tools.files.fields import match
from npr.tools.files.rig.model import ChannelUnit, Rig

STATION = "npr-station"


class Service(NamedTuple):
    name: str  # systemd's, without its suffix
    title: str
    pi: str
    channel: ChannelUnit | None = None  # None for the station
    partner: str | None = None  # the other channel's name, if that is a service too


def services_of(rig: Rig) -> list[Service]:
    """A unit that names no host has a Pi to itself, which is called after it."""
    several = len({unit.crossing for unit in rig.channels}) > 1
    found = []
    for unit in rig.channels:
        if unit.board == "pi":
            other = rig.channel(unit.crossing or "", "B" if unit.name == "A" else "A")
            pi = unit.host or (f"{unit.crossing}.{unit.name}" if several else unit.name)
            partner = _service_name(other) if other.board == "pi" else None
            found.append(Service(_service_name(unit), _title(unit), pi, unit, partner))
    if rig.station.board == "pi":
        found.append(Service(STATION, "the station", rig.station.host or "station"))
    return found


def flashed_units(rig: Rig) -> list[str]:
    """A note on each unit that no deploy reaches."""
    boards = [(_title(unit), unit.board) for unit in rig.channels if unit.board != "pi"]
    boards += [(f"counting head {head.name}", head.board) for head in rig.heads]
    return [f"Not deployed: {title} is on a {board}; use npr flash." for title, board in boards]


def pis_of(services: list[Service]) -> list[str]:
    return list(dict.fromkeys(service.pi for service in services))


def assign_hosts(typed: list[str], pis: list[str]) -> dict[str, str]:
    """From each `--host [PI=]DESTINATION`, the ssh destination of that Pi."""
    destinations: dict[str, str] = {}
    for text in typed:
        name, named, destination = text.rpartition("=")
        if not named and len(pis) > 1:
            fix = f"say which one it is, as in --host {pis[0]}=USER@HOST"
            raise InputError(f"the rig has the Pis {', '.join(pis)}", fix, key="--host")
        if not re.fullmatch(r"\w[\w.@:%/\[\]-]*", destination):
            fix = "write HOST, USER@HOST or ssh://USER@HOST:PORT"
            raise InputError(f"{destination!r} is no ssh destination", fix, key="--host")
        pi = match(name if named else pis[0], pis, what="Pi", key="--host")
        if pi in destinations or destination in destinations.values():
            fix = "name each Pi once; units that share one have the same host in the rig"
            raise InputError(f"{text!r} repeats a Pi or a destination", fix, key="--host")
        destinations[pi] = destination
    return destinations


def _title(unit: ChannelUnit) -> str:
    return f"channel {unit.name} of {unit.crossing}"


def _service_name(unit: ChannelUnit) -> str:
    # systemd takes only ASCII, and its own escapes would need quoting in every shell command.
    plain = re.sub(r"[^A-Za-z0-9.-]", lambda c: f"_{ord(c[0]):x}_", unit.crossing or "")
    return f"npr-channel-{plain}-{unit.name}"
