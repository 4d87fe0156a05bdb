"""The seven threats of EN 50159, and the miswirings that must be told apart."""

import hashlib
import hmac

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from support.wire_ends import KEY, Pair, end

from npr.firmware.link.frames import LONGEST_FRAME_BYTES, Unwrapper, wrap
from npr.firmware.link.link import TROUBLES
from npr.firmware.link.seal import Seal


@pytest.fixture
def pair():
    connected = Pair().run(100)
    assert connected.receiver.message == b"hello"
    return connected


def refuses(pair, frame):
    """Why the receiver refuses it, and keeps what it had."""
    before = pair.receiver.message
    assert pair.hear(frame) is False
    assert pair.receiver.message == before
    return TROUBLES[pair.receiver.trouble]


def test_repeated(pair):
    first = pair.intercept(b"close")
    assert pair.hear(first)
    assert refuses(pair, first) == "stale"
    assert pair.hear(pair.intercept(b"open"))
    assert refuses(pair, first) == "stale"


def test_a_repeated_frame_does_not_keep_a_dead_link_up(pair):
    last = pair.intercept(b"all is well")
    for _ in range(11):
        pair.hear(last)
        pair.run(100, forth=False)
    assert pair.receiver.message is None


def test_deleted(pair):
    pair.hear(pair.intercept(b"last"))
    assert pair.run(950, forth=False).receiver.message == b"last"
    assert pair.run(60, forth=False).receiver.message is None
    assert pair.run(400).receiver.message == b"last"


def test_a_line_cut_one_way_goes_down_at_both_ends(pair):
    pair.run(2400, forth=False)
    assert pair.sender.message is None


def test_inserted(pair):
    stranger = Pair(end(3, 2), end(2, 3)).run(100)
    assert refuses(pair, stranger.intercept(b"open")) == "wrong_peer"


def test_reordered(pair):
    older, newer = pair.intercept(b"open"), pair.intercept(b"close")
    assert pair.hear(newer)
    assert refuses(pair, older) == "stale"


def test_corrupted(pair):
    frame = pair.intercept(b"open")
    for bit in range(8, len(frame) * 8 - 8):
        damaged = bytearray(frame)
        damaged[bit // 8] ^= 1 << bit % 8
        assert refuses(pair, bytes(damaged)) == "bad_seal"
    assert pair.hear(frame)


@pytest.mark.parametrize(("delay_ms", "accepted"), [(590, True), (610, False)])
def test_delayed(pair, delay_ms, accepted):
    frame = pair.intercept(b"open")
    assert pair.run(delay_ms, forth=False).hear(frame) is accepted


def test_a_late_frame_is_trusted_for_no_longer_than_a_prompt_one(pair):
    frame = pair.intercept(b"open")
    pair.run(500, forth=False).hear(frame)
    assert pair.run(510, forth=False).receiver.message is None


def test_forged(pair):
    (body,) = Unwrapper().feed(pair.intercept(b"shut"))
    altered = body[:-8].replace(b"shut", b"open")
    assert refuses(pair, wrap(altered + body[-8:])) == "bad_seal"
    assert refuses(pair, wrap(altered + Seal(b"a guess").of(altered))) == "bad_seal"
    assert pair.hear(wrap(altered + Seal(KEY).of(altered)))


def test_frames_from_before_the_receivers_restart(pair):
    recorded = [pair.intercept(message) for message in (b"1", b"2", b"open")]
    # Its clock even reads the same, as it may on a board that counts from power-on.
    pair.receiver = end(2, 1, boot_id=999, now_ms=pair.now_ms + pair.skew_ms)
    assert [refuses(pair, frame) for frame in recorded] == ["stale"] * 3
    assert pair.run(1500).receiver.message == b"open"


def test_frames_from_before_the_senders_restart(pair):
    recorded = pair.intercept(b"open")
    pair.sender = end(1, 2, boot_id=999, now_ms=pair.now_ms)
    pair.sender.say(pair.now_ms, b"restarted")
    assert pair.run(1200).receiver.message == b"restarted"
    assert refuses(pair, recorded) == "stale"


def test_its_own_echo(pair):
    pair.receiver.say(pair.now_ms + pair.skew_ms, b"mine")
    assert refuses(pair, pair.receiver.tend(pair.now_ms + pair.skew_ms + 50)) == "own_echo"


@pytest.mark.parametrize(
    ("sender", "trouble"),
    [
        (lambda: end(1, 2, key=b"another key"), "bad_seal"),
        (lambda: end(1, 2, site=7), "other_site"),
        (lambda: end(1, 0), "wrong_peer"),
    ],
)
def test_a_mismatched_peer_never_connects_and_the_reason_is_kept(sender, trouble):
    receiver = Pair(sender()).run(2000).receiver
    assert (receiver.message, TROUBLES[receiver.trouble]) == (None, trouble)


@pytest.mark.parametrize(("speaks", "sent"), [(1, 0), (1, 2), (2, 0), (2, 3)])
def test_another_version_is_refused(speaks, sent):
    pair = Pair(end(1, 2, version=speaks), end(2, 1, version=speaks), skew_ms=0).run(100)
    (body,) = Unwrapper().feed(pair.intercept(b"open"))
    altered = bytes([sent]) + body[1:-8]
    assert refuses(pair, wrap(altered + Seal(KEY).of(altered))) == "version"


@settings(max_examples=25)
@given(st.binary(max_size=100), st.binary(max_size=200))
@example(bytes(range(64)), b"")
@example(bytes(range(65)), b"")
def test_the_seal_is_hmac_sha_256(key, message):
    assert Seal(key).of(message) == hmac.digest(key, message, hashlib.sha256)[:8]


bodies = st.lists(st.sampled_from([0xC0, 0xDB, 0xDC, 0xDD, 0, 65]), min_size=1).map(bytes)


@settings(max_examples=25)
@given(st.binary(max_size=2000), st.lists(bodies, min_size=1, max_size=4), st.integers(1, 50))
def test_frames_are_found_after_any_garbage_however_the_bytes_arrive(garbage, sent, chunk):
    stream, unwrapper, found = garbage + b"".join(map(wrap, sent)), Unwrapper(), []
    for start in range(0, len(stream), chunk):
        found += unwrapper.feed(stream[start : start + chunk])
    assert found[-len(sent) :] == sent


def test_endless_garbage_takes_bounded_memory_and_yields_no_frame():
    unwrapper = Unwrapper()
    for _ in range(100):
        assert unwrapper.feed(b"x" * 1000) == []
        assert len(unwrapper.pending) <= LONGEST_FRAME_BYTES + 1
    assert unwrapper.feed(wrap(b"again")) == [b"again"]
