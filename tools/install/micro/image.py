"""The files that make a board a channel or a counting head."""

import json
from functools import cache
from hashlib import sha256
from importlib.metadata import distribution
from pathlib import Path

import transitions.core

from npr.firmware.channel.fittings.catalogue import FITTINGS
from npr.firmware.rules.catalogue import ROUTE_RULES
from npr.firmware.rules.hold import Hold
from npr.firmware.rules.tracks import Tracks
from npr.firmware.signals import Image
from npr.tools.install.micro.compiler import compile_program, compile_source
from npr.tools.install.micro.linker import link
from npr.tools.install.micro.onboard.boot import MANIFEST, PROGRAM, UNIT
from npr.tools.install.micro.shrink import prune, share_private_names

MAIN = "main.py"
MAIN_MARK = b"# Written by npr flash."
# The watchdog comes before all that can fail. An RP2040's can wait hardly longer than this.
_MAIN_SOURCE = b"""%s
import machine

machine.WDT(timeout=8000)
import npr_boot

loop, arguments = npr_boot.prepare()
loop(*arguments)
""" % (MAIN_MARK,)
_ONBOARD = "npr.tools.install.micro.onboard"

Files = dict[str, bytes]


def board_files(image: Image) -> Files:
    """By name, in the order for writing them: MAIN, which starts the rest, is last."""
    files = {"npr_boot.mpy": compile_program(f"{_ONBOARD}.boot", "npr_boot")}
    if "head" not in image:
        # The package's own __init__ only re-exports from its core, so the core takes its place.
        core = Path(transitions.core.__file__).read_bytes()
        files["transitions.mpy"] = compile_source(core, "transitions")
        licence = distribution("transitions").read_text("licenses/LICENSE") or ""
        files["transitions.txt"] = licence.encode()
    files[f"{PROGRAM}.mpy"] = _compiled(_source(image))
    files[UNIT] = json.dumps(image, separators=(",", ":"), ensure_ascii=False).encode()
    manifest = "".join(f"{sha256(data).hexdigest()}  {name}\n" for name, data in files.items())
    return files | {MANIFEST: manifest.encode(), MAIN: _MAIN_SOURCE}


def listing(image: Image) -> Files:
    """The source to which the line numbers of a board's traceback refer."""
    return {f"{PROGRAM}.txt": _source(image).encode()}


def _source(image: Image) -> str:
    return _linked(_program(image), _unused(image))


@cache
def _linked(module: str, without: frozenset[str]) -> str:
    return prune(link(module, without), "prepare")


@cache
def _compiled(source: str) -> bytes:
    return compile_source(share_private_names(source).encode(), PROGRAM)


def _program(image: Image) -> str:
    usual = f"{_ONBOARD}.head" if "head" in image else f"{_ONBOARD}.channel"
    return str(image.get("program", usual))


def _unused(image: Image) -> frozenset[str]:
    """The modules of the rules and fittings that this crossing does not have."""
    if "crossing" not in image or "program" in image:
        return frozenset()
    crossing = image["crossing"]
    optional: dict[str, type] = {**FITTINGS, **ROUTE_RULES, "hold": Hold, "tracks": Tracks}
    named = {*crossing, *(rule["rule"] for rule in crossing["rules"])}
    named |= {each["fitting"] for each in crossing.get("fittings", ())}
    used = {kind.__module__ for name, kind in optional.items() if name in named}
    return frozenset({kind.__module__ for kind in optional.values()} - used)


def bytecode_version(files: Files) -> int:
    return files[f"{PROGRAM}.mpy"][1]


def write_files(files: Files, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for name, data in files.items():
        if name == UNIT:  # it holds the key
            (folder / name).touch(0o600)
            (folder / name).chmod(0o600)
        (folder / name).write_bytes(data)
