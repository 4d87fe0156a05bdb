"""What main.py calls: check that the image is whole, load it, and set its program up."""

from __future__ import annotations

import json
import os
from binascii import hexlify
from hashlib import sha256
from typing import TYPE_CHECKING, Any

from npr.tools.install.micro.onboard.heap import start_packing
from npr.tools.install.micro.onboard.standins import install

if TYPE_CHECKING:
    from collections.abc import Callable

    Call = tuple[Callable[..., None], tuple[object, ...]]

MANIFEST = "npr.sha256"  # as sha256sum writes it, with UNIT last
PROGRAM = "npr_program"
UNIT = "unit.json"


def prepare() -> Call:
    """The loop and its arguments.

    main.py makes that call itself. Each frame beneath the loop would hold 300 bytes of the stack
    for good, and keep the whole of `image` on the heap.
    """
    program = load()
    with open(UNIT) as file:
        image = json.load(file)
    call: Call = program.prepare(image, new_boot_id())
    return call


def load() -> Any:
    """The program's module. Nothing is loaded from half an image."""
    start_packing()
    name = ""
    with open(MANIFEST) as manifest:
        for line in manifest:
            digest, name = line.split()
            if _digest(name) != digest:
                raise ValueError(name + " is damaged or from another image: run npr flash again")
    if name != UNIT:
        raise ValueError(MANIFEST + " is cut short: run npr flash again")
    install()
    return __import__(PROGRAM)


def new_boot_id() -> int:
    """Never 0, and small enough not to be a heap integer."""
    return int.from_bytes(os.urandom(4), "big") % ((1 << 30) - 1) + 1


def _digest(name: str) -> str:
    digest = sha256()
    with open(name, "rb") as file:
        while block := file.read(256):
            digest.update(block)
    return hexlify(digest.digest()).decode()
