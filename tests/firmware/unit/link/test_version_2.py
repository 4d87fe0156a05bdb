"""Version 2 of the protocol, byte for byte, and how two ends agree on a version.

Once units in the field speak it, the bytes here may be added to but never changed.
"""

import hmac
from itertools import product

import pytest
from support.wire_ends import KEY, Pair, end

from npr.firmware import commands, faults
from npr.firmware.accounts import trains
from npr.firmware.accounts.defects import Defects
from npr.firmware.accounts.trains import Trains
from npr.firmware.link import link, messages
from npr.firmware.link.frames import wrap
from npr.firmware.link.messages import Order, Peer, Report

# Each added field with its width in bytes, and then the parcels.
ADDED = {
    Order: ("latches_on:1 latches_off:1 next_train_id:4 asked_id:4", "your_defects"),
    Peer: ("trains_known:1 leaving:1 next_train_id:4", "trains defects your_defects order_added"),
    Report: (
        "opening_refusal:1 announced:4 watched:2 no_annulment:1 asked_id:4 next_train_id:4",
        "expected defects fitted",
    ),
}
ROWS = {
    Trains: {
        "no_annulment": 7, "leaving_up": 12, "leaving_down": 13, "reported": 15, "outbound": 16,
        "watched": 23, "watched_closed": 24,
    },
    Defects: {
        "blind": 0, "missed": 1, "dark": 2, "not_down": 3, "incidents": 5, "stuck_on": 7,
        "stuck_off": 8, "lamp_proofs": 9, "up_switches": 10, "down_switches": 11, "welded": 12,
        "proof_due": 13, "filament": 14,
    },
}  # fmt: skip


def added_parts(message):
    fields, parcels = ADDED[type(message)]
    names = [field.split(":")[0] for field in fields.split()] + parcels.split()
    return [getattr(message, name) for name in names]


@pytest.mark.parametrize("kind", ADDED)
def test_the_layout_of_what_each_message_adds(kind):
    wire, values = b"", []
    fields, parcels = ADDED[kind]
    for field in fields.split():
        name, width = field.split(":")
        raw = bytes(range(128 + len(wire), 128 + len(wire) + int(width)))
        values.append(int.from_bytes(raw, "big", signed=name == "leaving"))
        wire += raw
    for name in parcels.split():
        values.append(name.encode())
        wire += bytes([len(name)]) + name.encode()
    message = kind.unpack(kind().pack() + b"tail", wire)
    assert added_parts(message) == values
    assert (message.pack(), message.pack_added()) == (kind().pack() + b"tail", wire)


@pytest.mark.parametrize(
    ("kind", "from_version_1", "from_version_2"),
    [
        (Order, [0, 0, 0, 0, b""], [0, 0, 0, 0, b""]),
        (Peer, [0, 0, 0, None, None, b"", b""], [0, 0, 0, b"", b"", b"", b""]),
        (Report, [0, 0, 0, 0, None, 0, b"", None, b""], [0, 0, 0, 0, 0, 0, b"", b"", b""]),
    ],
)
def test_nothing_to_add_is_no_bytes_and_differs_from_not_knowing(
    kind, from_version_1, from_version_2
):
    assert added_parts(kind.unpack(kind().pack())) == from_version_1
    empty = kind.unpack(kind().pack(), b"")
    assert (added_parts(empty), empty.pack_added()) == (from_version_2, b"")


def test_an_absent_parcel_is_ff_and_zeros_at_the_end_are_not_sent():
    peer = Peer()
    peer.defects = bytes.fromhex("02 0100")
    wire = bytes.fromhex("00 00 00000000 ff 03 0201")
    assert peer.pack_added() == wire
    assert added_parts(Peer.unpack(peer.pack(), wire)) == added_parts(peer)


@pytest.mark.parametrize("kind", ROWS)
def test_a_part_of_an_account_is_its_row_and_sixteen_bits(kind):
    account, received, wire = kind(), kind(), b""
    for name, row in ROWS[kind].items():
        setattr(account, name, 0x8040 + row)
        wire += bytes([row, 0x80, 0x40 + row])
    assert account.pack() == wire
    received.add(wire)
    assert received.values() == account.values()


def test_a_row_from_a_later_release_is_passed_over():
    defects = Defects()
    defects.add(bytes([len(Defects.TABLE), 0, 1]) + bytes.fromhex("02 0004"))
    assert defects.pack() == bytes.fromhex("02 0004")


def test_the_codes_that_it_adds():
    def values(module, names):
        return [getattr(module, name) for name in names.split()]

    assert values(messages, "PASSAGE_EVENT EXPECTED_TRAIN") == [4, ">BbB"]
    assert values(trains, "BY_ORDER NOT_INVITED UP DOWN EITHER") == [0x20, 0x21, 1, -1, 0]
    assert values(trains, "WAITING UNSEEN PAST AT_ROAD") == [0, 1, 2, 3]
    refusals = "VEHICLE_NOT_HELD RECENT_CHANGE TRAIN_UNDER_WAY CLOSING_STANDS JUST_DETECTED"
    assert values(commands, refusals) == [6, 7, 8, 9, 10]
    incidents = "UNANNOUNCED UNINVITED SHORT_WARNING BOOM_UP TRAIN_IN_MODE"
    assert values(faults, incidents) == [1, 2, 4, 8, 16]
    assert list(faults.INCIDENTS[:5]) == incidents.lower().split()
    assert faults.FAULTS[35:43] == (
        "blind_point", "missed_section", "uninvited", "short_warning", "boom_up", "train_in_mode",
        "guard", "missed_order",
    )  # fmt: skip


def sealed(header, message):
    body = bytes.fromhex(header) + message
    return wrap(body + hmac.digest(KEY, body, "sha256")[:8])


def test_a_whole_handshake():
    own = end(1, 2, boot_id=0x0A0B0C0D, now_ms=0x1000, version=link.NEWEST_VERSION)
    # The header of version 1, the length of what is added, that, and the message of version 1.
    assert own.tend(0x1000) == sealed(
        "02 01 02 00005173 0a0b0c0d 0001 00001000 00000000 00001000 00", b""
    )
    header = "02 02 01 00005173 11223344 0007 00500000 0a0b0c0d 00001008"
    own.receive(0x1010, sealed(header + "03 aabbcc", b"hi"))
    assert (own.message, own.added) == (b"hi", b"\xaa\xbb\xcc")
    own.say(0x1020, b"ho", b"\xee")
    assert own.tend(0x1020) == sealed(
        "02 01 02 00005173 0a0b0c0d 0002 00001020 11223344 00500010 01 ee", b"ho"
    )


class Units(Pair):
    """Either end can be started again, as a unit of either version."""

    def __init__(self, sender, receiver):
        super().__init__(skew_ms=0)
        self._boots, self._versions = 0, {}
        self.boot("sender", sender).boot("receiver", receiver)

    def boot(self, which, version):
        self._boots += 1
        self._versions[which] = version
        ids = (1, 2) if which == "sender" else (2, 1)
        unit = end(*ids, boot_id=self._boots, now_ms=self.now_ms, version=version)
        unit.say(self.now_ms, which.encode(), b"more")
        setattr(self, which, unit)
        return self

    def assert_agreed(self):
        """On the newest version that both know."""
        version = min(self._versions.values())
        added = b"more" if version == 2 else None
        heard = [(each.version, each.message, each.added) for each in (self.sender, self.receiver)]
        assert heard == [(version, b"receiver", added), (version, b"sender", added)]


VERSIONS = list(product([1, 2], repeat=2))
BOOTS = list(product(["sender", "receiver"], [1, 2]))


@pytest.mark.parametrize("versions", VERSIONS)
@pytest.mark.parametrize("later", ["sender", "receiver"])
def test_two_ends_agree_whichever_starts_first(versions, later):
    units = Units(*versions).run(150, forth=False, back=False)
    units.boot(later, versions[later == "receiver"]).run(400).assert_agreed()


@pytest.mark.parametrize("versions", VERSIONS)
@pytest.mark.parametrize("off_ms", [0, 900, 1500])
def test_they_agree_again_after_any_restart_upgrade_or_downgrade(versions, off_ms):
    for boot in BOOTS:
        units = Units(*versions).run(100).run(off_ms, forth=False, back=False)
        units.boot(*boot).run(1500).assert_agreed()


@pytest.mark.parametrize("versions", VERSIONS)
@pytest.mark.parametrize("apart_ms", [0, 20, 700])
def test_and_after_any_two_in_quick_succession(versions, apart_ms):
    for first, second in product(BOOTS, repeat=2):
        units = Units(*versions).run(100).boot(*first).run(apart_ms).boot(*second)
        units.run(2500).assert_agreed()


def test_a_change_in_what_is_added_is_sent_at_once_and_is_news():
    units = Units(2, 2).run(100)
    units.sender.say(units.now_ms, b"sender", b"other")
    assert units.hear(units.sender.tend(units.now_ms))
    assert units.receiver.added == b"other"


def test_a_link_that_times_out_forgets_what_was_added_and_offers_its_newest_version():
    for peer in (1, 2):
        own = Units(peer, 2).run(100).run(1100, forth=False).receiver
        assert (own.message, own.added, own.version) == (None, None, 2)


def from_peer(version, sequence, *, boot_id=7, echoed_boot_id=101):
    """Sent as the clock of unit 1 reads `sequence`."""
    header = f"{version:02x} 02 01 00005173 {boot_id:08x} {sequence:04x} 00000000"
    return sealed(f"{header} {echoed_boot_id:08x} {sequence:08x}" + "00" * (version - 1), b"hi")


@pytest.fixture
def own():
    return end(1, 2, version=2)


def test_finding_a_peer_of_version_1_is_news_before_the_link_is_up(own):
    assert own.receive(1, from_peer(1, 1, echoed_boot_id=0))
    assert (own.version, own.message) == (1, None)


def test_a_peer_that_answers_an_earlier_boot_in_version_1_may_know_better(own):
    assert not own.receive(1, from_peer(1, 1, echoed_boot_id=55))
    assert (own.version, link.TROUBLES[own.trouble]) == (2, "stale")


def test_a_link_in_version_1_moves_up_with_its_peer_and_never_back(own):
    own.receive(1, from_peer(1, 1))
    assert own.receive(2, from_peer(2, 2))
    assert not own.receive(3, from_peer(1, 3))
    own.expire(5000)
    assert not own.receive(5000, from_peer(1, 5000))
    assert (own.version, own.message) == (2, None)


@pytest.mark.parametrize(("speaks", "recorded"), [(1, 2), (2, 1)])
def test_a_frame_of_another_boot_does_not_change_the_version_of_a_live_link(own, speaks, recorded):
    own.receive(1, from_peer(speaks, 1))
    assert not own.receive(2, from_peer(recorded, 2, boot_id=6))
    assert (own.version, link.TROUBLES[own.trouble]) == (speaks, "stale")


@pytest.mark.parametrize("off_ms", [2000, 2100, 2200])
def test_an_end_that_fell_back_but_never_connected_finds_its_peer_upgraded(off_ms):
    units = Units(2, 1).run(100).run(3000, forth=False).run(off_ms, forth=False, back=False)
    units.boot("receiver", 2).run(10, forth=False, back=False).run(1000).assert_agreed()
