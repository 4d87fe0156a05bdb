"""Version 1 of the protocol, byte for byte. Units in the field speak it: never change these."""

import hmac

import pytest
from support.wire_ends import KEY, end

from npr.firmware import commands, faults, places
from npr.firmware.link import link, messages
from npr.firmware.link.frames import wrap
from npr.firmware.link.messages import Order, Peer, Report

# Each field, with its width in bytes.
FIELDS = {
    Order: "station_boot_id:4 serial:2 route:1 route_serial:1 occupied:2 napaka:1 keep_closed:1 "
    "command_id:4 command:1 command_on:1",
    Peer: "duty:1 phase:1 sound:1 serving:1 quiet:1 wants_closed:1 announced:1 napaka:1 latches:1 "
    "ticket:1 consent:1 proofs:1 permit:1 command_id:4 flash_origin_ms:2 wheels:1 contacts:4 "
    "lamps_dark:2 booms_not_down:1 booms_not_up:1",
    Report: "duty:1 phase:1 serving:1 secured:1 white:1 annulled:1 demands:1 latches:1 "
    "reset_refusal:1 permit:1 command_id:4 command_refusal:1 secured_at_ms:4 booms_up:1 "
    "booms_down:1 contacts:2 battery_dv:2 battery_da:2 temperature_c:1 fault_count:1",
}
SIGNED = {"battery_da", "temperature_c"}
COMMANDS_1 = (
    "close", "release", "close_for_train", "reset", "traffic_rest", "exclusion", "emergency_open",
)  # fmt: skip
FAULTS_1 = (
    "output_stuck", "lamp_proof", "limit_switch", "i2c_bus", "expander", "sensor", "disturbed",
    "relay_open", "relay_welded", "partner_down", "partner_relay", "cross_link", "station_link",
    "disagreement", "demand_not_proved", "lamp_out", "filament", "boom_not_up", "long_warning",
    "mains", "rectifier", "battery_low", "meter", "temperature", "door", "no_cover", "cold_start",
    "reds_out", "boom_not_down", "boom_broken", "crank", "battery_exhausted", "unannounced",
    "partner_napaka", "lone_axle",
)  # fmt: skip
ASPECTS_1 = ("axle counts", "wheel sensors", "demand", "warning state", "commands", "contacts")


@pytest.mark.parametrize("kind", FIELDS)
def test_the_layout_of_each_message(kind):
    wire, values = b"", {}
    for field in FIELDS[kind].split():
        name, width = field.split(":")
        raw = bytes(range(128 + len(wire), 128 + len(wire) + int(width)))
        values[name] = int.from_bytes(raw, "big", signed=name in SIGNED)
        wire += raw
    message = kind.unpack(wire + b"tail")
    assert vars(message) == values | {"tail": b"tail"}
    assert message.pack() == wire + b"tail"
    assert kind().pack() == bytes(len(wire))


def test_the_codes_within_messages():
    def values(names):
        return [getattr(messages, name) for name in names.split()]

    bits = [1, 2, 4, 8, 16, 32]
    assert values("CLOSED_BY_STATION CAUTIOUS TRAFFIC_REST EXCLUSION EMERGENCY_OPEN COLD") == bits
    assert values("TRAIN NEXT_TRAIN STATION KEY_SWITCH STATION_LOST FAULT") == bits
    assert values("SECTION_OCCUPIED SECTION_DISTURBED SECTION_AXLES") == [0x4000, 0x8000, 0x3FFF]
    assert values("DUTY_EVENT PHASE_EVENT FAULT_EVENT COMMAND_EVENT") == [0, 1, 2, 3]
    assert values("SECTION EVENT EVENT_CURSOR") == [">H", ">IIBBH", ">II"]
    assert places.pack_places(5, 0x8001) == b"\x05\x80\x01"


def test_the_codes_of_commands_refusals_and_faults_may_only_be_added_to():
    from_the_start = [
        (commands.CHANNEL_COMMANDS, COMMANDS_1),
        (faults.FAULTS, FAULTS_1),
        (faults.ASPECTS, ASPECTS_1),
    ]
    for today, frozen in from_the_start:
        assert today[: len(frozen)] == frozen
    refusals = "ACCEPTED ROUTE_SET WHEEL_ON_SENSOR RECENT_AXLE WARNING_ON HEAD_SILENT"
    assert [getattr(commands, name) for name in refusals.split()] == [0, 1, 2, 3, 4, 5]


def test_the_ids_of_the_units():
    channels = [link.channel_id(crossing, name) for crossing in (0, 1) for name in "AB"]
    assert [link.STATION_ID, *channels] == [0, 1, 2, 3, 4]


def test_delimiters_and_escapes():
    assert wrap(bytes.fromhex("01 c0 db dc dd")) == bytes.fromhex("c0 01 dbdc dbdd dc dd c0")


def sealed(header, message):
    body = bytes.fromhex(header) + message
    return wrap(body + hmac.digest(KEY, body, "sha256")[:8])


def test_a_whole_handshake():
    own = end(1, 2, boot_id=0x0A0B0C0D, now_ms=0x1000)
    # version, sender, receiver, site, boot, sequence, stamp, echoed boot, echoed stamp
    assert own.tend(0x1000) == sealed(
        "01 01 02 00005173 0a0b0c0d 0001 00001000 00000000 00001000", b""
    )
    own.receive(0x1010, sealed("01 02 01 00005173 11223344 0007 00500000 0a0b0c0d 00001008", b"hi"))
    assert own.message == b"hi"
    own.say(0x1020, b"ho")
    assert own.tend(0x1020) == sealed(
        "01 01 02 00005173 0a0b0c0d 0002 00001020 11223344 00500010", b"ho"
    )
    assert (link.STAMP_WRAP_MS, link.OLDEST_FRAME_MS) == (1_073_739_000, 600)
    assert (link.CROSS_PACE_MS, link.STATION_PACE_MS) == ((300, 1000), (400, 1300))
