"""Pis made of gpiozero's connected mock pins and of chips at their registers, and their cables."""

import os
import select
import threading
import tty
from contextlib import suppress
from types import SimpleNamespace

from gpiozero.pins.mock import MockConnectedPin, MockFactory

from npr.hal.linux import LinuxBoard
from npr.tools.lab.crossing.chips import ChipBus

_chips_lock = threading.RLock()  # one board's bus thread sets another board's inputs


class _Pin(MockConnectedPin):
    def _set_pull(self, value):
        self._pull = value  # a driven wire overcomes it


class _Factory(MockFactory):
    def close(self):
        """The wires stay on their pins, for the next program that opens the board."""


class MockPi:
    def __init__(self, wiring):
        self.wiring = wiring
        self.wires = {}  # by output, the function that takes its level
        self.transfers = 0
        self.factory = _Factory(pin_class=_Pin)
        self.chips = ChipBus(wiring, self._drive)
        for name, place in wiring["outputs"].items():
            if "pin" in place:
                self.factory.pin(place["pin"]).input_pin = SimpleNamespace(
                    drive_high=lambda name=name: self._drive(name, True),
                    drive_low=lambda name=name: self._drive(name, False),
                )
        inputs = (wiring["inputs"] | wiring["edges"]).items()
        self._inputs = {name: self.factory.pin(at["pin"]) for name, at in inputs if "pin" in at}

    def open(self, board_class=LinuxBoard):
        return board_class(self.wiring, self.factory, lambda _bus: self)

    def set_input(self, name, level):
        if pin := self._inputs.get(name):
            (pin.drive_high if level else pin.drive_low)()
        else:
            with _chips_lock:
                self.chips.set_input(name, level)

    def _drive(self, name, level):
        if name in self.wires:
            self.wires[name](level)

    # As an SMBus.

    def read_i2c_block_data(self, address, register, length):
        with _chips_lock:
            self.transfers += 1
            return list(self.chips.readfrom_mem(address, register, length))

    def write_i2c_block_data(self, address, register, data):
        with _chips_lock:
            self.chips.writeto_mem(address, register, bytes(data))

    def close(self):
        pass


class Cables:
    """Null-modem cables, each a pair of pseudo-terminals."""

    def __init__(self):
        self._far_end, self._held = {}, []
        self._closing = False
        self._thread = threading.Thread(target=self._carry, daemon=True)
        self._thread.start()

    def lay(self):
        """The devices at its two ends."""
        (one, one_device), (other, other_device) = os.openpty(), os.openpty()
        for master, device in ((one, one_device), (other, other_device)):
            tty.setraw(device)
            os.set_blocking(master, False)
            self._held += [master, device]
        self._far_end = self._far_end | {one: other, other: one}
        return os.ttyname(one_device), os.ttyname(other_device)

    def _carry(self):
        while not self._closing:
            for fd in select.select(list(self._far_end), [], [], 0.02)[0]:
                with suppress(BlockingIOError):
                    os.write(self._far_end[fd], os.read(fd, 4096))

    def close(self):
        self._closing = True
        self._thread.join()
        for fd in self._held:
            os.close(fd)
