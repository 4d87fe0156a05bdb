"""The serial head, with a channel's end of its line."""

import struct
import zlib

import pytest

from npr.firmware.detection.head import Head, HeadFeed
from npr.firmware.link.frames import Unwrapper, wrap

UP = [(0, 0), (1, 0), (0, 1), (1, 1)]
DOWN = [(1, 0), (0, 0), (1, 1), (0, 1)]


class Counting:
    def __init__(self, boot_id=1, name="VM1"):
        self.head, self.name, self.now_ms = Head(name, 19_200, boot_id), name, 0

    def frame(self, edges=(), **inputs):
        self.now_ms += 250
        named = [(f"wheel.{self.name}.{line + 1}", level, self.now_ms * 1000 + n * 1000)
                 for n, (line, level) in enumerate(edges)]  # fmt: skip
        _, ((_, frame),), _ = self.head.step(self.now_ms, inputs, named, {})
        return frame


@pytest.fixture
def line():
    head, fed = Counting(), HeadFeed("VM1", 0)
    fed.receive(0, head.frame(UP))  # what it counted before the channel started is no news
    return head, fed


def state(fed):
    return fed.total_up, fed.total_down, fed.errors


def test_a_lost_damaged_or_repeated_frame_loses_and_invents_no_axle(line):
    head, fed = line
    lost, damaged, last = head.frame(UP * 3), head.frame(DOWN), head.frame(UP)
    assert not fed.receive(0, damaged[:9] + bytes([damaged[9] ^ 1]) + damaged[10:])
    assert fed.receive(0, last)
    assert not fed.receive(0, last + lost)
    assert state(fed) == (4, 1, 0)


def test_a_restarted_head_is_noticed(line):
    _, fed = line
    assert fed.receive(0, Counting(boot_id=2).frame())
    assert state(fed) == (0, 0, 1)


def test_a_heads_own_doubts_are_passed_on(line):
    head, fed = line
    fed.receive(0, head.frame([(0, 0), (0, 0)]))
    assert (fed.wheel, fed.failed, fed.errors) == (True, True, 1)
    fed.receive(0, head.frame([(0, 1)], edges_lost=1))
    assert (fed.wheel, fed.failed, fed.errors) == (False, False, 2)


def test_another_points_head_is_as_good_as_silence(line):
    head, fed = line
    fed.receive(700, Counting(name="PB1").frame(UP))
    assert [fed.expire(now_ms) for now_ms in (799, 800, 1600)] == [False, True, False]
    assert (fed.failed, fed.errors) == (True, 1)
    assert fed.receive(1700, head.frame(UP))
    assert (fed.failed, state(fed)) == (False, (0, 0, 1))


def version_1_frame(sequence=1, up=0, down=0, errors=0, flags=0, version=1, extra=b""):
    """From the head VM1 in its boot 1, written out from the protocol's description."""
    head_id = zlib.crc32(b"VM1") % 65_536
    body = struct.pack(">BHIHHHBB", version, head_id, 1, sequence, up, down, errors, flags) + extra
    return wrap(body + zlib.crc32(body).to_bytes(4, "big"))


def test_version_1_of_a_heads_frame_is_frozen():
    head = Counting()
    assert head.frame() == version_1_frame()
    assert head.frame(UP * 3 + DOWN * 2 + UP[:1]) == version_1_frame(2, 3, 2, flags=1)
    assert head.frame(edges_lost=1) == version_1_frame(3, 3, 2, errors=1, flags=3)


@pytest.mark.parametrize("oddity", [{"version": 2}, {"extra": b"?"}])
def test_a_frame_of_another_version_or_length_is_ignored(line, oddity):
    _, fed = line
    assert not fed.receive(0, version_1_frame(2, up=5, **oddity))


def test_totals_and_sequence_numbers_may_wrap():
    fed = HeadFeed("VM1", 0)
    fed.receive(0, version_1_frame(65_535, 65_534, 65_532) + version_1_frame(0, 1, 1))
    fed.receive(0, version_1_frame(1, 2, 2, flags=1))
    assert (state(fed), fed.wheel, fed.failed) == ((4, 6, 0), True, False)


def test_a_heads_count_of_errors_wraps_within_its_byte():
    (body,) = Unwrapper().feed(Counting().frame([(0, 1)] * 257))
    assert body[13] == 1


def test_every_restart_and_silence_is_a_new_error(line):
    _, fed = line
    for boot_id in (2, 3):
        fed.receive(0, Counting(boot_id).frame())
    fed.expire(800)
    assert fed.errors == 3


def test_a_keep_alive_is_no_news_but_puts_off_the_time_out():
    head, fed = Counting(), HeadFeed("VM1", 100)
    assert (fed.silent, fed.expires_ms) == (False, 900)
    assert fed.receive(200, head.frame())
    assert not fed.receive(300, head.frame())
    assert [fed.expire(now_ms) for now_ms in (1099, 1100)] == [False, True]
    assert (fed.silent, fed.expires_ms) == (True, 1900)
    fed.receive(1200, head.frame())
    assert fed.silent is False


@pytest.mark.parametrize(
    ("inputs", "errors"),
    [
        ({"wheel.VM1.1": 1, "wheel.VM1.2": 1, "edges_lost": 0, "bus_ok": 1}, 0),
        ({"wheel.VM1.1": 1, "wheel.VM1.2": 0}, 1),
    ],
)
def test_a_head_doubts_a_wheel_that_it_finds_at_start(inputs, errors):
    assert Counting().frame(**inputs) == version_1_frame(errors=errors, flags=3 * errors)


def test_a_head_speaks_at_start_at_news_once_the_line_is_free_and_every_quarter_second():
    head = Head("VM1", 19_200, 1)

    def step(now_ms, *edges):
        outputs, frames, due_ms = head.step(now_ms, {}, edges, {})
        assert outputs == {}
        return [port for port, _ in frames], due_ms

    assert step(0) == (["line"], 250)
    assert step(10, ("wheel.VM1.1", 0, 10_000)) == ([], 11)  # 21 bytes take 10.9 ms
    assert step(11) == (["line"], 261)
    assert step(260, ("wheel.VM1.2", 0, 260_000)) == ([], 261)
    assert step(261) == (["line"], 511)


def test_a_head_doubts_lines_that_change_together():
    together = [("wheel.VM1.1", 0, 0), ("wheel.VM1.2", 0, 199)]
    _, frames, _ = Head("VM1", 19_200, 1).step(0, {}, together, {})
    assert frames == [("line", version_1_frame(errors=1, flags=3))]


def test_a_head_tells_that_its_sensor_is_lame_until_a_whole_axle(line):
    head, fed = line
    frame = head.frame([(0, 0), (0, 1)] * 2)
    assert frame == version_1_frame(2, up=1, flags=4)
    assert fed.receive(0, frame)
    assert (fed.lame, fed.wheel, fed.failed) == (True, False, False)
    fed.receive(0, head.frame(UP))
    assert not fed.lame
