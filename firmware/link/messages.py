"""What the units say to each other. Layouts and bit numbers are part of the protocol's version."""

from __future__ import annotations

import struct
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from typing import Self

# Latches: what a channel remembers of commands, and hands to a partner that rejoins.
CLOSED_BY_STATION, CAUTIOUS, TRAFFIC_REST, EXCLUSION, EMERGENCY_OPEN, COLD = 1, 2, 4, 8, 16, 32
SUSPENSIONS = TRAFFIC_REST | EXCLUSION | EMERGENCY_OPEN

# Why a channel wants the road closed, by bit number.
DEMANDS = ("train", "next_train", "station", "key_switch", "station_lost", "fault")
TRAIN, NEXT_TRAIN, STATION, KEY_SWITCH, STATION_LOST, FAULT = 1, 2, 4, 8, 16, 32

# A section on the wire is its count of axles, with these bits on top.
SECTION_OCCUPIED, SECTION_DISTURBED, SECTION_AXLES = 0x4000, 0x8000, 0x3FFF


class Message:
    """Fixed fields, then a tail whose meaning is the subclass's."""

    LAYOUT = ""
    FIELDS: tuple[str, ...] = ()
    tail = b""

    def pack(self) -> bytes:
        return struct.pack(self.LAYOUT, *[getattr(self, name) for name in self.FIELDS]) + self.tail

    @classmethod
    def unpack(cls, data: bytes) -> Self:
        message = cls()
        for name, value in zip(cls.FIELDS, struct.unpack_from(cls.LAYOUT, data)):
            setattr(message, name, value)
        message.tail = data[struct.calcsize(cls.LAYOUT) :]
        return message


class Order(Message):
    """From the station to both channels of a crossing, which also relay it to each other."""

    LAYOUT = ">IHBBHBBIBB"
    FIELDS = (
        "station_boot_id", "serial", "route", "route_serial", "occupied", "napaka",
        "keep_closed", "command_id", "command", "command_on",
    )  # fmt: skip
    station_boot_id = 0
    serial = 0  # rises with each change, so that the newer of two paths can be told
    route = 0  # counted from 1; 0 is none
    route_serial = 0  # differs for each setting of a route; 0 is none
    occupied = 0  # a bit for each section that the station reports
    napaka = 0
    keep_closed = 0  # an accepted `close`, so that it outlives a restart of both channels
    command_id = 0  # 0 is none
    command = 0
    command_on = 0


ORDER_BYTES = struct.calcsize(Order.LAYOUT)

# Follows the order on each station line: the channel's boot, and the next event that is wanted.
EVENT_CURSOR = ">II"


class Peer(Message):
    """From a channel to its partner. The tail is the sections, then any order to relay."""

    LAYOUT = ">BBBBBBBBBBBBBIHBIHBB"
    FIELDS = (
        "duty", "phase", "sound", "serving", "quiet", "wants_closed", "announced", "napaka",
        "latches", "ticket", "consent", "proofs", "permit", "command_id", "flash_origin_ms",
        "wheels", "contacts", "lamps_dark", "booms_not_down", "booms_not_up",
    )  # fmt: skip
    duty = 0
    phase = 0
    sound = 0  # has found no fault of its own
    serving = 0  # protects the road, and is not on its way out
    quiet = 0  # remembers nothing that a rejoining partner would miss
    wants_closed = 0
    announced = 0  # has itself seen a reason to close before the train came
    napaka = 0
    latches = 0
    ticket = 0  # numbers each request to stop the heartbeat
    consent = 0  # the partner's ticket, to grant it
    proofs = 0  # counts the times that its relay was proved to drop
    permit = 0  # the route serial whose signal may clear
    command_id = 0
    flash_origin_ms = 0
    wheels = 0
    contacts = 0
    lamps_dark = 0
    booms_not_down = 0
    booms_not_up = 0


class Report(Message):
    """From a channel to the station. The tail is the sections, the faults, then events."""

    LAYOUT = ">BBBBBBBBBBIBIBBHHhbB"
    FIELDS = (
        "duty", "phase", "serving", "secured", "white", "annulled", "demands", "latches",
        "reset_refusal", "permit", "command_id", "command_refusal", "secured_at_ms",
        "booms_up", "booms_down", "contacts", "battery_dv", "battery_da", "temperature_c",
        "fault_count",
    )  # fmt: skip
    duty = 0
    phase = 0
    serving = 0
    secured = 0
    white = 0
    annulled = 0
    demands = 0
    latches = 0
    reset_refusal = 0  # what a reset would meet now
    permit = 0
    command_id = 0  # the last one handled
    command_refusal = 0
    secured_at_ms = 0  # as a stamp of the channel's clock
    booms_up = 0
    booms_down = 0
    contacts = 0  # the hut's
    battery_dv = 0
    battery_da = 0
    temperature_c = 0
    fault_count = 0


SECTION = ">H"
FAULT_ENTRY = ">BH"  # code, and a bit for each place
EVENT = ">IIBBH"  # number, stamp, kind, code, value
DUTY_EVENT, PHASE_EVENT, FAULT_EVENT, COMMAND_EVENT = range(4)
