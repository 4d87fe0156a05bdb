"""When a link speaks, and for exactly how long it believes a frame."""

import struct

import pytest
from support.wire_ends import KEY, SITE, end

from npr.firmware.link.frames import Unwrapper, airtime_ms, wrap
from npr.firmware.link.link import STAMP_WRAP_MS, TROUBLES, is_newer
from npr.firmware.link.seal import Seal

START_MS = 10_000
HEADER = ">BBBIIHIII"


def frame(sent_ms, sequence=1, boot_id=7, echoed_boot_id=101, message=b"news"):
    """From unit 2, sent when the clock of unit 1 read `sent_ms`."""
    fields = (1, 2, 1, SITE, boot_id, sequence, 500, echoed_boot_id, sent_ms % STAMP_WRAP_MS)
    body = struct.pack(HEADER, *fields) + message
    return wrap(body + Seal(KEY).of(body))


def echoed_boot_id(sent):
    return struct.unpack_from(HEADER, Unwrapper().feed(sent)[0])[7]


@pytest.fixture
def link():
    return end(1, 2, now_ms=START_MS)


def test_a_new_link_is_down_and_due_to_speak(link):
    assert (link.message, TROUBLES[link.trouble]) == (None, "silence")
    assert (link.peer_boot_id, link.due_ms) == (0, START_MS)
    assert link.expire(START_MS + 5000) is False


def test_an_unchanged_message_is_repeated_every_300_ms(link):
    link.say(START_MS, b"same")
    assert link.tend(START_MS)
    link.say(START_MS + 100, b"same")
    assert (link.tend(START_MS + 299), link.due_ms) == (None, START_MS + 300)
    assert link.tend(START_MS + 300)


def test_a_new_message_waits_only_for_the_line_to_be_free(link):
    free_ms = START_MS + airtime_ms(link.tend(START_MS), 115_200)
    link.say(START_MS + 1, b"new")
    assert link.due_ms == START_MS + 1
    assert (link.tend(free_ms - 1), link.due_ms) == (None, free_ms)
    assert link.tend(free_ms)


def test_after_a_burst_a_talkative_end_uses_a_quarter_of_its_line():
    link, now_ms, busy_ms = end(1, 2, baud=19_200), 0, 0
    for number in range(40):
        link.say(now_ms, b"%d" % number)
        while not (sent := link.tend(now_ms)):
            now_ms = link.due_ms
        assert now_ms == max(busy_ms, 4 * busy_ms - 500)
        busy_ms += airtime_ms(sent, 19_200)


@pytest.mark.parametrize(
    ("length", "baud", "ms"), [(48, 19_200, 25), (49, 19_200, 26), (1, 9999, 2)]
)
def test_airtime_is_ten_bits_a_byte_rounded_up(length, baud, ms):
    assert airtime_ms(bytes(length), baud) == ms


@pytest.mark.parametrize("now_ms", [START_MS + 1000, STAMP_WRAP_MS + 100])
@pytest.mark.parametrize(
    ("age_ms", "taken"), [(-601, False), (-600, True), (600, True), (601, False)]
)
def test_a_frame_is_fresh_within_600_ms_of_the_receivers_clock(link, now_ms, age_ms, taken):
    assert link.receive(now_ms, frame(now_ms - age_ms)) is taken
    assert TROUBLES[link.trouble] == ("silence" if taken else "stale")


@pytest.mark.parametrize(("age_ms", "lasts_ms"), [(-50, 1000), (0, 1000), (400, 600)])
def test_a_message_lasts_one_second_from_when_it_was_sent(link, age_ms, lasts_ms):
    link.receive(START_MS, frame(START_MS - age_ms))
    ends_ms = START_MS + lasts_ms
    link.tend(ends_ms - 100)
    assert link.due_ms == ends_ms
    assert [link.expire(ends_ms + late_ms) for late_ms in (-1, 0, 1)] == [False, True, False]
    assert link.message is None


def test_a_late_frame_brings_the_time_out_forward(link):
    link.receive(START_MS, frame(START_MS))
    link.tend(START_MS + 100)
    link.receive(START_MS + 110, frame(START_MS - 490, sequence=2))
    assert link.due_ms == START_MS + 400, "a link that is up does not answer each frame"
    link.tend(START_MS + 400)
    assert link.due_ms == START_MS + 510


def test_a_stranger_is_answered_at_once_and_echoed_for_one_second(link):
    link.tend(START_MS)
    assert not link.receive(START_MS + 50, frame(0, echoed_boot_id=0))
    assert link.due_ms == START_MS + 50
    assert echoed_boot_id(link.tend(START_MS + 50)) == 7
    assert link.peer_clock_ms(START_MS + 60) == 510


@pytest.mark.parametrize(("silent_ms", "echoed"), [(999, 7), (1000, 0)])
def test_the_echo_is_withheld_from_a_peer_that_has_fallen_silent(link, silent_ms, echoed):
    link.receive(START_MS, frame(START_MS))
    assert echoed_boot_id(link.tend(START_MS + silent_ms)) == echoed


@pytest.mark.parametrize(
    ("boot_id", "sequence", "later_ms", "taken"),
    [
        (7, 6, 0, True), (7, 5, 999, False), (7, 5, 1000, True),  # numbers, until they may wrap
        (8, 6, 0, False), (8, 1, 1, True),  # across a restart, only the time
    ],
)  # fmt: skip
def test_which_frame_counts_as_the_next(link, boot_id, sequence, later_ms, taken):
    link.receive(START_MS, frame(START_MS, 5))
    now_ms = START_MS + later_ms
    assert link.receive(now_ms, frame(now_ms, sequence, boot_id, message=b"")) is taken


@pytest.mark.parametrize("boot_id", [1, 7])
def test_the_first_frame_may_have_any_number(link, boot_id):
    assert link.receive(START_MS, frame(START_MS, 40_000, boot_id))


@pytest.mark.parametrize(
    ("ahead", "newer"), [(0, False), (1, True), (32_767, True), (32_768, False)]
)
def test_a_sequence_number_is_newer_for_half_of_its_range(ahead, newer):
    assert is_newer((65_535 + ahead) % 65_536, 65_535) is newer


@pytest.mark.parametrize(("length", "found"), [(1, True), (512, True), (513, False)])
def test_the_longest_frame_is_512_bytes_even_if_its_end_comes_later(length, found):
    unwrapper = Unwrapper()
    assert unwrapper.feed(bytes(length)) + unwrapper.feed(b"\xc0") == [bytes(length)] * found
