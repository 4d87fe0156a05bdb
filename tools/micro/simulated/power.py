"""Makes unix MicroPython a Pico whose flash memory is a folder."""

import gc
import json
import os
import sys

from npr.tools.micro.simulated import clock, machine, rp2
from npr.tools.micro.simulated.world import World


def wire_up(connection_file: str) -> None:
    with open(connection_file) as file:
        machine.world = World(json.load(file))


def mount(flash_folder: str) -> None:
    """From here on, `npr` is the package in that folder, and the hardware is the simulated one."""
    for name in list(sys.modules):
        if name.split(".")[0] == "npr":
            del sys.modules[name]
    sys.modules.update({"machine": machine, "rp2": rp2, "time": clock})
    sys.path[:] = [""]
    os.chdir(flash_folder)
    gc.collect()
