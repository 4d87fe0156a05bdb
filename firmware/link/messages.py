"""What the units say to each other. Layouts and bit numbers are part of the protocol's version."""

from __future__ import annotations

import struct
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from typing import Self

# Latches: what a channel remembers of commands, and hands to a partner that rejoins.
CLOSED_BY_STATION, CAUTIOUS, TRAFFIC_REST, EXCLUSION, EMERGENCY_OPEN, COLD = 1, 2, 4, 8, 16, 32
DISPUTED = 64  # an outside interlocking's contacts contradict the station
SUSPENSIONS = TRAFFIC_REST | EXCLUSION | EMERGENCY_OPEN

# Why a channel wants the road closed, by bit number.
DEMANDS = (
    "train", "next_train", "station", "key_switch", "station_lost", "fault", "interlocking",
    "second_train",
)  # fmt: skip
TRAIN, NEXT_TRAIN, STATION, KEY_SWITCH, STATION_LOST, FAULT = 1, 2, 4, 8, 16, 32
INTERLOCKING, SECOND_TRAIN = 64, 128

OBSTACLE = 1 << 24  # among a peer's contacts

# A section on the wire is its count of axles, with these bits on top.
SECTION_OCCUPIED, SECTION_DISTURBED, SECTION_AXLES = 0x4000, 0x8000, 0x3FFF

_ABSENT = 0xFF  # in place of a parcel's length
_ZEROS = bytes(24)  # more than any message's added fields and lengths


class Message:
    """Fixed fields, then a tail whose meaning is the subclass's.

    Version 2 adds more fields, and then parcels: bytes with their length in front. From a unit of
    version 1 they keep their defaults. Most are usually 0, and zeros at the end are not sent.
    """

    LAYOUT = ADDED_LAYOUT = ""
    FIELDS: tuple[str, ...] = ()
    ADDED_FIELDS: tuple[str, ...] = ()
    PARCELS: tuple[str, ...] = ()
    tail = b""

    def pack(self) -> bytes:
        return struct.pack(self.LAYOUT, *[getattr(self, name) for name in self.FIELDS]) + self.tail

    def pack_added(self) -> bytes:
        packed = struct.pack(self.ADDED_LAYOUT, *[getattr(self, n) for n in self.ADDED_FIELDS])
        for name in self.PARCELS:
            parcel = getattr(self, name)
            packed += bytes((_ABSENT,)) if parcel is None else bytes((len(parcel),)) + parcel
        return packed.rstrip(b"\0")

    @classmethod
    def unpack(cls, data: bytes, added: bytes | None = None) -> Self:
        message = cls()
        message.tail = data[message._fill(cls.LAYOUT, cls.FIELDS, data) :]
        if added is not None:
            added += _ZEROS
            at = message._fill(cls.ADDED_LAYOUT, cls.ADDED_FIELDS, added)
            for name in cls.PARCELS:
                length, at = added[at], at + 1
                if length != _ABSENT:
                    setattr(message, name, added[at : at + length])
                    at += length
        return message

    def _fill(self, layout: str, fields: tuple[str, ...], data: bytes) -> int:
        for name, value in zip(fields, struct.unpack_from(layout, data)):
            setattr(self, name, value)
        return struct.calcsize(layout)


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

    ADDED_LAYOUT = ">BBII"
    ADDED_FIELDS = ("latches_on", "latches_off", "next_train_id", "asked_id")
    PARCELS = ("your_defects",)
    latches_on = 0  # the standing orders. A latch in neither stays as it is.
    latches_off = 0
    next_train_id = 0  # a `close_for_train` that the crossing has not confirmed yet
    asked_id = 0  # a command that is not given yet, but wants a report that is newer than it
    your_defects = b""  # on each line, that channel's own as last heard, while it is out of service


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

    ADDED_LAYOUT = ">BbI"
    ADDED_FIELDS = ("trains_known", "leaving", "next_train_id")
    PARCELS = ("trains", "defects", "your_defects", "order_added")
    trains_known = 0  # grows with each train that it counts or expects
    leaving = 0  # the guard's own count of trains that are running on
    next_train_id = 0
    trains: bytes | None = None  # what a partner that joins takes of that account
    defects: bytes | None = None  # None until it has heard what the partner kept for it
    your_defects = b""  # the partner's, as last heard, while that one is out of service
    order_added = b""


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
    contacts = 0  # the hut's, and BELLS_PROVED
    battery_dv = 0
    battery_da = 0
    temperature_c = 0
    fault_count = 0

    ADDED_LAYOUT = ">BIHBII"
    ADDED_FIELDS = (
        "opening_refusal", "announced", "watched", "no_annulment", "asked_id", "next_train_id",
    )  # fmt: skip
    PARCELS = ("expected", "defects", "fitted")
    asked_id: int | None = None
    next_train_id = 0  # the last `close_for_train` that it has handled
    opening_refusal = 0  # what an emergency opening would meet now
    watched = 0  # a bit for each route whose train may overrun its signal
    announced = 0  # a bit for each counted section that holds a train coming
    no_annulment = 0
    expected = b""
    defects: bytes | None = None  # None until it has heard what the station kept for it
    fitted = b""  # as FITTED, from a crossing that has fittings


SECTION = ">H"
FITTED = ">IB"  # a bit for each output that is on, and whether an obstacle is seen
EVENT = ">IIBBH"  # number, stamp, kind, code, value
DUTY_EVENT, PHASE_EVENT, FAULT_EVENT, COMMAND_EVENT = range(4)
MANY_PLACES = 0xFFFF  # as the value of a fault's event, if its places do not fit
PASSAGE_EVENT = 4  # from version 2. Its value is the train's warning, in tenths of a second.
EXPECTED_TRAIN = ">BbB"  # cause, direction, place
