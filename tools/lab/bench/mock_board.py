"""The unit's side of the bench: the very LinuxBoard of a Pi, wired to a Harness."""

import ctypes
import os
import signal
import sys
from typing import Any, BinaryIO

from npr.hal.linux import HardwareError, LinuxBoard
from npr.tools.lab.bench.mock_bus import WireBus
from npr.tools.lab.bench.mock_pins import WireFactory

_PR_SET_PDEATHSIG = 1


def mock_board(connection: dict[str, Any]) -> LinuxBoard:
    """Attach to the harness that gave `connection`, which serves for one board.

    Once that harness has closed, gone or been connected anew, `read` raises SystemExit(0).
    With I2C chips in the wiring, the harness must be pumped meanwhile, for the first poll.
    """
    if sys.platform == "linux" and connection["world_pid"] == os.getppid():
        # A stopped or hung unit would never notice for itself that its parent has died.
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, ctypes.c_ulong(signal.SIGKILL))

    def open_bus(_number: int) -> WireBus:
        return WireBus(*_open_pair(connection, "i2c"))

    factory = WireFactory(*_open_pair(connection, "pins"))
    board = LinuxBoard(connection["wiring"], factory, open_bus)
    factory.listen(on_end=board.fail)
    return board


def _open_pair(connection: dict[str, Any], kind: str) -> tuple[BinaryIO, BinaryIO]:
    try:
        to_world = _open_fifo(connection[f"{kind}_to_world"], os.O_WRONLY)
        to_unit = _open_fifo(connection[f"{kind}_to_unit"], os.O_RDONLY)
    except OSError as error:
        raise HardwareError(
            f"the bench that started this unit has gone: {error}", "start the bench again"
        ) from error
    return os.fdopen(to_unit, "rb", buffering=0), os.fdopen(to_world, "wb", buffering=0)


def _open_fifo(path: str, direction: int) -> int:
    fd = os.open(path, direction | os.O_NONBLOCK)  # or a dead world would be awaited for ever
    os.set_blocking(fd, True)
    return fd
