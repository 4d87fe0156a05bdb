"""The floor: sleeps on the bare wire, and lights the lamp while the wheel line is low."""

import json
import os
import struct
import sys
import time

from npr.tools.lab.machine import wire

connection = json.load(sys.stdin)["connection"]
lamp = connection["wiring"]["outputs"]["red_left"]["pin"]
to_unit = os.open(connection["pins_to_unit"], os.O_RDONLY)
to_world = os.open(connection["pins_to_world"], os.O_WRONLY)
while message := os.read(to_unit, wire.PIN_SIZE):
    kind, _pin, level, _time_us = struct.unpack(wire.PIN_FORMAT, message)
    if kind == wire.CHANGE:
        time_us = time.monotonic_ns() // 1000 & wire.TIME_MASK
        os.write(to_world, struct.pack(wire.PIN_FORMAT, wire.OUTPUT, lamp, not level, time_us))
