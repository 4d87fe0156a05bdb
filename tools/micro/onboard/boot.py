"""What main.py calls: check that the image is whole, load it, and run its program."""

import gc
import json
import os
from binascii import hexlify
from hashlib import sha256

from npr.tools.micro.onboard import standins

MANIFEST = "npr.sha256"  # as sha256sum writes it: the modules, each after its imports, then UNIT
UNIT = "unit.json"


def start() -> None:
    program = __import__(load(), None, None, ("main",))
    with open(UNIT) as file:
        image = json.load(file)
    program.main(image, new_boot_id())


def load() -> str:
    """Import every module, and return the last one's name. Nothing is run from half an image."""
    _verify()
    standins.install()
    name = ""
    with open(MANIFEST) as manifest:
        for line in manifest:
            path = line.split()[1]
            if path.endswith(".mpy"):
                name = path[:-4].replace("/", ".")
                # One at a time: nested imports are hard on a Pico's 8 kB of stack, and
                # collecting in between keeps the heap in one piece.
                gc.collect()
                __import__(name)
    return name


def new_boot_id() -> int:
    """Never 0, and small enough not to be a heap integer."""
    return int.from_bytes(os.urandom(4), "big") % ((1 << 30) - 1) + 1


def _verify() -> None:
    path = ""
    with open(MANIFEST) as manifest:
        for line in manifest:
            digest, path = line.split()
            if _digest(path) != digest:
                raise ValueError(path + " is damaged or from another image: run npr flash again")
    if path != UNIT:
        raise ValueError(MANIFEST + " is cut short: run npr flash again")


def _digest(path: str) -> str:
    digest = sha256()
    with open(path, "rb") as file:
        while block := file.read(256):
            digest.update(block)
    return hexlify(digest.digest()).decode()
