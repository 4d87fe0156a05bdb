"""The files that make a board a channel or a counting head."""

import json
from hashlib import sha256
from importlib.metadata import distribution
from pathlib import Path

from npr.firmware.signals import Image
from npr.tools.micro.compiler import compile_modules
from npr.tools.micro.onboard.boot import MANIFEST, UNIT

MAIN = "main.py"
MAIN_MARK = b"# Written by npr flash."
_MAIN_SOURCE = MAIN_MARK + b"\nfrom npr.tools.micro.onboard.boot import start\n\nstart()\n"
_ONBOARD = "npr.tools.micro.onboard"

Files = dict[str, bytes]


def board_files(image: Image) -> Files:
    """By path, in the order for writing them: MAIN, which starts the rest, is last."""
    program = "head" if "head" in image else "channel"
    files = compile_modules(f"{_ONBOARD}.boot", f"{_ONBOARD}.{program}")
    if "transitions.mpy" in files:
        licence = distribution("transitions").read_text("licenses/LICENSE") or ""
        files["transitions.txt"] = licence.encode()
    files[UNIT] = json.dumps(image, separators=(",", ":"), ensure_ascii=False).encode()
    manifest = "".join(f"{sha256(data).hexdigest()}  {path}\n" for path, data in files.items())
    return files | {MANIFEST: manifest.encode(), MAIN: _MAIN_SOURCE}


def bytecode_version(files: Files) -> int:
    return next(data[1] for path, data in files.items() if path.endswith(".mpy"))


def write_files(files: Files, folder: Path) -> None:
    for path, data in files.items():
        target = folder / path
        target.parent.mkdir(parents=True, exist_ok=True)
        if path == UNIT:  # it holds the key
            target.touch(0o600)
            target.chmod(0o600)
        target.write_bytes(data)
