"""The real smbus2, with its device file and ioctl carried to the simulated chips."""

import errno
import fcntl
import os
import struct
import time
from typing import Any, BinaryIO

from smbus2 import SMBus, smbus2

from npr.tools.lab.machine import wire

_open_buses: dict[int, "WireBus"] = {}


class WireBus(SMBus):
    def __init__(self, to_unit: BinaryIO, to_world: BinaryIO) -> None:
        super().__init__()
        self._to_unit, self._to_world = to_unit, to_world
        self._target = 0
        self.fd = os.dup(to_world.fileno())  # smbus2 closes this one itself
        _open_buses[self.fd] = self
        vars(smbus2)["ioctl"] = _ioctl

    def close(self) -> None:
        _open_buses.pop(self.fd or -1, None)
        self._to_unit.close()
        self._to_world.close()
        super().close()

    def ioctl(self, request: int, argument: Any) -> None:
        """Do what the kernel's i2c-dev would."""
        if request == smbus2.I2C_SLAVE:
            self._target = argument
        elif request == smbus2.I2C_SMBUS and argument.size == smbus2.I2C_SMBUS_I2C_BLOCK_DATA:
            block = argument.data.contents.block
            length = block[0]
            if argument.read_write == smbus2.I2C_SMBUS_READ:
                data = self._transfer(wire.READ, argument.command, length, b"")
                block[1 : length + 1] = data[:length]
            else:
                self._transfer(wire.WRITE, argument.command, length, bytes(block[1 : length + 1]))
        else:
            raise OSError(errno.EOPNOTSUPP, "the bench carries only I2C block transfers")

    def _transfer(self, kind: int, register: int, length: int, data: bytes) -> bytes:
        request = struct.pack(wire.REQUEST_FORMAT, kind, self._target, register, length, data)
        self._to_world.write(request)
        reply = self._to_unit.read(wire.REPLY_SIZE)
        if not reply:
            raise OSError(errno.EIO, "the simulated world has gone")
        failure, stall_ms, data = struct.unpack(wire.REPLY_FORMAT, reply)
        if failure:
            time.sleep(stall_ms / 1000)
            raise OSError(failure, os.strerror(failure))
        return bytes(data)


def _ioctl(fd: int, request: int, argument: Any) -> Any:
    """Stands in for smbus2's ioctl, and leaves any real bus in this process alone."""
    if fd in _open_buses:
        return _open_buses[fd].ioctl(request, argument)
    return fcntl.ioctl(fd, request, argument)
