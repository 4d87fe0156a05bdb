"""Makes unix MicroPython a Pico whose flash memory is a folder.

Linked with its imports, this one module answers to the names `machine`, `rp2` and `time`.
"""

import gc
import json
import os
import sys

from npr.tools.lab.machine import machine
from npr.tools.lab.machine import rp2 as rp2
from npr.tools.lab.machine.world import World


def wire_up(connection_file: str) -> None:
    with open(connection_file) as file:
        connection = json.load(file)
    machine.attach(World(connection))
    if connection.get("known_clear"):
        globals()["TRACK_KNOWN_CLEAR"] = True


def mount(flash_folder: str) -> None:
    for name in ("machine", "rp2", "time"):
        sys.modules[name] = sys.modules[__name__]
    sys.path[:] = [""]
    os.chdir(flash_folder)
    gc.collect()
