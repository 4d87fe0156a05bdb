"""Runs under MicroPython: a whole crossing on a virtual clock, in the same heap as the image.

It takes the place of the bench's wire behind the simulated `machine`. The station sets a route
for each train, a real Head counts at VM1, and the partner agrees with whatever it is told.
"""

import gc
import json
import sys

import npr_boot
import pico

TICK_MS = 40
PERIOD = 1 << 30
BOOM_TRAVEL_MS = 200
LINK_VERSION = 2
OVER_ROAD = 1  # the station's bit for section KA
AXLE = ((1, 0), (2, 0), (1, 1), (2, 1))  # line and level, for a wheel running up
HEALTHY = ("mains", "rectifier", "door_shut", "filaments", "key_normal", "alive.B", "wheel")


class Line:
    def __init__(self):
        self.to_unit = self.from_unit = b""

    def read(self, most):
        data, self.to_unit = self.to_unit[:most], self.to_unit[most:]
        return data

    def write(self, data):
        self.from_unit += data
        return b""

    def take(self):
        data, self.from_unit = self.from_unit, b""
        return data


class Field:
    """Pins, chips, relays, lamps and booms. Signals that move together are switched as one."""

    def __init__(self, wiring, now_ms):
        self.now_ms = now_ms
        self.levels = bytearray(64)
        self.booms = None
        self._chips = {}
        self._places = {}
        self._outputs = {}
        self._beat_ms = now_ms - 1000
        self._hold, self._hold_ms = 1, now_ms - 1000
        for name, place in (wiring["inputs"] | wiring["edges"]).items():
            parts = name.split(".")
            group = parts[-1] if parts[0] in ("lamp", "boom") else name
            if name.startswith(HEALTHY) or group in ("intact", "crank_out"):
                self._switch(self._where(place), 1)
            if not name.startswith(HEALTHY) or parts[0] == "wheel":
                self._places.setdefault(group, []).append(self._where(place))
        for name, place in wiring["outputs"].items():
            self._outputs[self._where(place)] = name
        self.move()

    def _where(self, place):
        if "pin" in place:
            return place["pin"]
        self._chips.setdefault(place["expander"], bytearray(6))  # GPIO, OLAT and IODIR
        return place["expander"] << 4 | place["bit"]

    def _switch(self, where, level):
        if where < 64:
            self.levels[where] = level
        else:
            chip, port, bit = self._chips[where >> 4], where >> 3 & 1, 1 << (where & 7)
            chip[port] = chip[port] | bit if level else chip[port] & ~bit

    def set(self, group, level):
        for where in self._places.get(group, ()):
            self._switch(where, level)

    def pin(self, name):
        return self._places[name][0]

    def drive(self, where, level):
        name = self._outputs[where]
        if name == "heartbeat":
            self._beat_ms = self.now_ms
            return
        self.set("readback." + name, level)
        if name.startswith("red_"):
            self.set(name[4:], level)
        elif name == "bell":
            self.set("bell_current", level)
        elif name == "hold" and self.levels[self.pin("alive.A")]:
            self._hold, self._hold_ms = level, self.now_ms

    def move(self):
        self.set("alive.A", self.now_ms - self._beat_ms < 300)
        moved_ms = self.now_ms - self._hold_ms - (0 if self._hold else 500)
        if moved_ms >= 0:
            booms = "moving" if moved_ms < BOOM_TRAVEL_MS else "up" if self._hold else "down"
            if booms != self.booms:
                self.booms = booms
                self.set("up", booms == "up")
                self.set("down", booms == "down")

    def transfer(self, kind, address, register, length, data):
        chip = self._chips.get(address)
        if chip is None:  # the meter, at 27 V, or the thermometer, at 20 degrees
            words = {0: b"\x14\0", 1: b"\0\0", 2: b"\x54\x60", 0xFE: b"TI", 0xFF: b"\x22\x60"}
            return 0, 0, words[register]
        if register == 0x00:
            chip[4:6] = data
        elif register == 0x14:
            chip[2:4] = data
            for where in self._outputs:
                if where >> 4 == address:
                    self.drive(where, data[where >> 3 & 1] >> (where & 7) & 1)
        return 0, 0, chip


class World(Field):
    def __init__(self, image, now_ms, passages):
        super().__init__(image["wiring"], now_ms)
        self._rx = {place["rx"]: name for name, place in image["wiring"]["ports"].items()}
        self._lines = {name: Line() for name in self._rx.values()}
        self._identity = image["checksum"], bytes.fromhex(image["key"])
        self._edges = []
        self._script, self._resume_ms = self._trains(passages), now_ms

    def meet(self, program):
        """Once the image is loaded, its own link code can speak for the other units."""

        def end(unit_id, baud, pace_ms):
            own = program.Identity(unit_id, 7, *self._identity, LINK_VERSION)
            return program.Link(own, program.channel_id(0, "A"), baud, pace_ms, self.now_ms)

        self._program = program
        self._station = end(0, 19200, program.STATION_PACE_MS)
        self._partner = end(program.channel_id(0, "B"), 115200, program.CROSS_PACE_MS)
        self._head, self._head_ms = __import__("counting_head").Head("VM1", 19200, 7), self.now_ms
        self._order = program.Order()
        self._send_order(station_boot_id=7)
        self._partner.say(self.now_ms, program.Peer().pack(), program.Peer().pack_added())

    def line(self, rx_pin):
        return self._lines[self._rx[rx_pin]]

    def deliver(self, on_edge):
        while self._edges:
            name, level, time_us = self._edges.pop(0)
            self.set(name, level)
            on_edge(self.pin(name), time_us)

    def sleep(self, most_ms):
        self.now_ms = now_ms = self.now_ms + TICK_MS
        self.move()
        if now_ms >= self._resume_ms:
            self._resume_ms = now_ms + next(self._script)
        if now_ms >= self._head_ms:
            self._step_head([])
        for port, link in (("station", self._station), ("cross", self._partner)):
            line = self._lines[port]
            if line.from_unit and link.receive(now_ms, line.take()) and port == "cross":
                self._agree()
            if now_ms >= link.due_ms:
                link.expire(now_ms)
                line.to_unit += link.tend(now_ms) or b""

    def _step_head(self, edges):
        _, frames, self._head_ms = self._head.step(self.now_ms, {}, edges, {})
        for _, frame in frames:
            self._lines["head.VM1"].to_unit += frame

    def _agree(self):
        said = self._program.Peer.unpack(self._partner.message, self._partner.added)
        said.duty, said.sound, said.serving, said.proofs, said.consent = 2, 1, 1, 0, said.ticket
        self._partner.say(self.now_ms, said.pack(), said.pack_added())

    def _send_order(self, **fields):
        for name, value in fields.items():
            setattr(self._order, name, value)
        self._order.serial = (self._order.serial + 1) & 0xFFFF
        self._station.say(self.now_ms, self._order.pack() + bytes(8), self._order.pack_added())

    def _axles(self, point):
        start_us = self.now_ms * 1000
        return [
            (f"wheel.{point}.{line}", level, (start_us + 2000 * number) % PERIOD)
            for number, (line, level) in enumerate(AXLE * 2)
        ]

    def _until(self, condition):
        for _ in range(10_000 // TICK_MS):
            if condition():
                return
            yield TICK_MS
        raise AssertionError(f"stuck with booms {self.booms}: {self._report().__dict__}")

    def _report(self):
        return self._program.Report.unpack(self._station.message, self._station.added)

    def _trains(self, passages):
        """Prints a line for each: when it ended, the faults reported, and the heap in use."""
        yield 4000
        for number in range(passages):
            self._send_order(route=1, route_serial=number % 255 + 1)
            yield from self._until(lambda: self._report().permit == self._order.route_serial)
            assert self.booms == "up"
            self._step_head(self._axles("VM1"))
            yield from self._until(lambda: self._report().secured)
            self._send_order(occupied=OVER_ROAD)
            yield 3 * TICK_MS  # from the signal to the road
            self._edges = self._axles("IM")
            yield 2 * TICK_MS
            self._send_order(route=0, route_serial=0, occupied=0)
            assert self.booms == "down"
            yield from self._until(lambda: self.booms == "up")
            yield 1600 if number % 10 == 0 else 2 * TICK_MS  # now and then, time for a relay proof
            yield from self._until(lambda: self._report().phase == 0)
            report = self._report()
            gc.collect()
            print(self.now_ms, report.phase, report.fault_count, gc.mem_alloc())
        sys.exit(0)


def prepare(start_ms, passages):
    with open("unit.json") as file:
        world = World(json.load(file), start_ms, passages)
    pico.attach(world)
    pico.ticks_ms = lambda: world.now_ms % PERIOD
    program = npr_boot.load()
    world.meet(program)
    start = program.MicroBoard.__init__

    def start_as_if_up_since_tick_zero(board, wiring):
        world.now_ms = 0
        start(board, wiring)
        while world.now_ms < start_ms:
            world.now_ms = min(start_ms, world.now_ms + PERIOD // 4)
            board.now_ms()

    program.MicroBoard.__init__ = start_as_if_up_since_tick_zero
