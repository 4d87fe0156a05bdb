"""The far side of a board's wires: a Harness that a thread keeps pumping."""

import select
import threading
import time
from collections import defaultdict

from npr.tools.lab.bench.harness import Harness

PATIENCE_S = 20

WIRING = {
    "inputs": {
        "button": {"pin": 17},
        "contact": {"expander": 0x20, "bit": 9},
        "spare": {"expander": 0x21, "bit": 0},
    },
    "outputs": {"led": {"pin": 23}, "relay": {"expander": 0x20, "bit": 7}},
    "edges": {"left": {"pin": 5}, "right": {"pin": 6}},
    "ports": {
        "line": {"device": "/dev/ttyAMA2", "baud": 115200},
        "other": {"device": "/dev/ttyAMA3", "baud": 19200},
    },
    "i2c": {"bus": 1},
    "meter": {"address": 0x40, "shunt_micro_ohm": 2000},
    "thermometer": {"address": 0x48},
    "gpio_chip": None,
}


class FarSide:
    """Has the Harness's methods, and keeps what the unit drove and sent."""

    def __init__(self, wiring, folder):
        self.outputs = dict.fromkeys(wiring["outputs"], False)
        self.received = defaultdict(bytearray)
        self._harness = Harness(
            wiring, folder, self.outputs.__setitem__, lambda p, data: self.received[p].extend(data)
        )
        self._lock = threading.Lock()
        self._closed = False
        threading.Thread(target=self._pump, args=self._harness.filenos(), daemon=True).start()

    def __getattr__(self, name):
        def locked(*arguments):
            with self._lock:
                return getattr(self._harness, name)(*arguments)

        return locked

    def set_chips(self, **state):
        """For example set_chips(stuck=True)."""
        with self._lock:
            for name, value in state.items():
                setattr(self._harness.chips, name, value)

    def close(self):
        with self._lock:
            if not self._closed:
                self._closed = True
                self._harness.close()

    def _pump(self, fd):
        poller = select.poll()
        poller.register(fd, select.POLLIN)
        while True:
            poller.poll(50)
            with self._lock:
                if self._closed:
                    return
                self._harness.pump(fd)


class Watcher:
    """Turns a board as the loop would, and gathers all that it reads."""

    def __init__(self, board):
        self.board = board
        self.inputs = {}
        self.changes = []
        self.edges = []
        self.received = defaultdict(bytes)

    def turn(self):
        inputs, edges, received = self.board.read()
        self.inputs.update(inputs)
        self.changes += inputs.items()
        self.edges += [tuple(edge) for edge in edges]
        for port, data in received.items():
            self.received[port] += data

    def until(self, condition):
        give_up = time.monotonic() + PATIENCE_S
        self.turn()
        while not condition():
            assert time.monotonic() < give_up, f"the condition never held: {self.inputs}"
            self.board.wait(self.board.now_ms() + 5)
            self.turn()

    def until_inputs(self, **wanted):
        self.until(lambda: wanted.items() <= self.inputs.items())
