"""Faults and accounts on the wire, at a crossing with more places than one entry holds."""

from support.channel_desk import axle_edges
from support.lone_channel import LoneChannel

from npr.firmware.places import pack_places, unpack_places


def test_sixteen_places_take_one_entry_and_more_take_two():
    assert pack_places(3, 0xFFFF) == b"\x03\xff\xff"
    assert pack_places(3, 0x81_0002) == b"\x03\x00\x02\x83\x00\x81"


def test_entries_of_one_code_are_joined():
    packed = pack_places(3, 0x81_0002) + pack_places(9, 1) + pack_places(3, 4)
    assert unpack_places(packed) == {3: 0x81_0006, 9: 1}


def test_a_channel_tells_of_a_wheel_on_its_last_point():
    assert LoneChannel("double-track").edges(axle_edges("OE2", "up")[:2]).wait(200).said.wheels
