"""Which channels there should be on this machine, and which there are."""

import json
import os
import sys
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote

from npr.tools.files.errors import InputError
from npr.tools.service.channel.window import PREFIX, address_of
from npr.tools.service.process import default_state_folder
from npr.tools.service.recorder.layout import SUFFIX, file_name

DEPLOYED_COMMAND = Path("/opt/npr/bin/npr")
SOCKET_TABLE = Path("/proc/net/unix")


class Place(NamedTuple):
    address: bytes
    unit: str  # as in the name of its record file
    folder: Path | None = None  # unless it was found by its socket alone
    on_micropython: bool = False

    @property
    def crossing(self) -> str:
        return unquote(self.unit.removeprefix("channel-")[:-2])

    @property
    def channel(self) -> str:
        return self.unit[-1]


def find_channels(state: Path | None) -> list[Place]:
    """Those of one state folder. Without it, those that are deployed, and any that run."""
    if state:
        places = _in_folder(state)
    else:
        places = _deployed()
        if not places:  # or one trial by hand would show as a dead channel for ever
            with suppress(InputError):
                places = _in_folder(default_state_folder())
    known = {place.address for place in places}
    for address in _listening():
        unit = os.fsdecode(address.rpartition(b"/")[2])
        # A channel whose disk was full from the start has left no file to be found by.
        if address not in known and (not state or address == address_of(state, unit)):
            places.append(Place(address, unit, state))
    return places


def _place(folder: Path, crossing: str, channel: str, *, on_micropython: bool = False) -> Place:
    unit = file_name(f"channel-{crossing}-{channel}").removesuffix(SUFFIX)
    return Place(address_of(folder, unit), unit, folder, on_micropython)


def _in_folder(folder: Path) -> list[Place]:
    try:
        files = [path for path in folder.iterdir() if path.match(f"channel-*-[AB]{SUFFIX}")]
    except PermissionError:
        files = []  # one that runs is still found by its socket
    except OSError as error:
        fix = "name the folder that was given to --state"
        raise InputError(f"cannot open the folder: {error.strerror}", fix, file=folder) from None
    if of_bench := _of_bench(folder):
        return of_bench
    return [Place(address_of(folder, path.stem), path.stem, folder) for path in files]


def _of_bench(folder: Path) -> list[Place]:
    """Its list leaves out the channels of other sites that have run in the folder."""
    with suppress(OSError, ValueError, LookupError, TypeError):
        return [
            _place(folder, each["crossing"], each["name"], on_micropython=_is_micro(each["pid"]))
            for each in json.loads((folder / "bench.json").read_bytes())["channels"]
        ]
    return []


def _is_micro(pid: int | None) -> bool:
    if pid is None:
        return True  # a board on USB
    with suppress(OSError):
        return b"\0-X\0heapsize=" in Path(f"/proc/{pid:d}/cmdline").read_bytes()
    return False


def _deployed() -> list[Place]:
    """A release, ROOT/releases/NAME, has an image for each service that it puts on its Pi."""
    for environment in (Path(sys.prefix), Path(os.path.realpath(DEPLOYED_COMMAND)).parent.parent):
        places = []
        for path in environment.parent.glob("npr-channel-*.json"):
            with suppress(OSError, ValueError, LookupError, TypeError):
                image = json.loads(path.read_bytes())
                folder = path.parents[2] / "state" / path.stem
                places.append(_place(folder, image["crossing"]["name"], image["channel"]))
        if places:
            return places
    return []


def _listening() -> set[bytes]:
    try:
        rows = SOCKET_TABLE.read_bytes().splitlines()
    except OSError:
        return set()
    start = b" @" + PREFIX[1:]
    return {PREFIX + row.partition(start)[2] for row in rows if start in row}
