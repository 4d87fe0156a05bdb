"""A board on Linux, over gpiozero, pyserial and smbus2."""

from npr.hal.errors import HardwareError
from npr.hal.linux.board import LinuxBoard
from npr.hal.linux.pi import open_board

__all__ = ["HardwareError", "LinuxBoard", "open_board"]
