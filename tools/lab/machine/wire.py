"""The wire between the simulated world and a unit on the bench. Internal.

It is four FIFOs, named in the dict that `Harness.connection()` returns. Each message has a fixed
size and is written in one piece, so a read of a multiple of that size gives whole messages.
This module also runs on MicroPython.

Pins: (kind, pin number, level, time in microseconds modulo 2**30)

    "pins_to_unit"    LEVEL   an input's level, with no event: one for every input and edge line
                              on attaching, and again after a full FIFO has lost changes
                      CHANGE  an input or edge line changed at that time
    "pins_to_world"   OUTPUT  the unit drives a pin, or claims it (low), or lets go of it (low).
                              The time is the host's monotonic clock, or 0 from MicroPython.

I2C, one reply for each request:

    "i2c_to_world"    (READ or WRITE, address, register, length, data)
    "i2c_to_unit"     (errno or 0, stall_ms, data)

A stuck bus replies with errno 110 and a stall. The unit's driver blocks for that long, or for its
own time-out, before it raises the error, so that the world has no one to wait for.

The levels are in the FIFO before the unit starts, so attaching needs no answer from the world.
The end of "pins_to_unit" means that the world has gone, and the unit then exits.
Serial ports are pseudo-terminals: every port in the connection's "wiring" has a "device".
"""

PIN_FORMAT = "<BBHI"
PIN_SIZE = 8
LEVEL = 1
CHANGE = 2
OUTPUT = 3
TIME_MASK = 2**30 - 1

REQUEST_FORMAT = "<BBBB32s"
REQUEST_SIZE = 36
READ = 1
WRITE = 2

REPLY_FORMAT = "<HH32s"
REPLY_SIZE = 36
STUCK_BUS_STALL_MS = 1000

FIFOS = ("pins_to_unit", "pins_to_world", "i2c_to_world", "i2c_to_unit")
