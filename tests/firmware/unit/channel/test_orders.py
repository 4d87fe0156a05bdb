"""The station's order, by the channel's own line or relayed by its partner."""

import struct

import pytest
from support.channel_desk import START_MS, image_of, message, word_of
from support.lone_channel import BOOT_ID, far_ends

from npr.firmware.channel.inputs import Group
from npr.firmware.channel.lines import Lines
from npr.firmware.channel.partner import Partner
from npr.firmware.clock import Clock
from npr.firmware.detection.head import Head, HeadFeed
from npr.firmware.link.frames import airtime_ms
from npr.firmware.link.messages import EVENT_CURSOR, Order


def order(serial, boot=7):
    return message(Order, serial=serial, station_boot_id=boot).pack()


class Ends:
    def __init__(self, image=None, version_1=()):
        image, self.now_ms = image or image_of(), START_MS
        self.partner = Partner(Clock(START_MS), Group(1), 300, 0)
        self.lines = Lines(image, BOOT_ID, {}, self.partner, START_MS)
        self.far = far_ends(image, version_1)

    def _send(self, port, word, added):
        """After 100 ms. True if the channel found it to be news."""
        self.now_ms += 100
        self.far[port].expire(self.now_ms)
        self.far[port].say(self.now_ms, word, added)
        news = False
        for _ in range(3):
            if frame := self.far[port].tend(self.now_ms):
                news |= self.lines.receive(self.now_ms, {port: frame})
            self.far[port].receive(self.now_ms, dict(self.lines.tend(self.now_ms)).get(port, b""))
        return news

    def direct(self, serial, boot=7, cursor=(0, 0), **added):
        word = order(serial, boot) + struct.pack(EVENT_CURSOR, *cursor)
        return self._send("station", word, message(Order, **added).pack_added())

    def relayed(self, serial, boot=7, **added):
        order_added = message(Order, **added).pack_added()
        return self._send("cross", *word_of(tail=order(serial, boot), order_added=order_added))

    @property
    def standing(self):
        return self.lines.order.serial, self.lines.station_heard


@pytest.mark.parametrize(("channel", "number"), [("A", 0), ("B", 0), ("A", 1), ("B", 1)])
def test_each_channel_of_each_crossing_hears_its_own_partner_and_the_station(channel, number):
    ends = Ends(image_of("bolehost", channel, number))
    assert (ends.standing, ends.lines.direct_order, ends.lines.next_event) == ((0, False), b"", 0)
    assert ends.direct(1)
    assert ends.relayed(1)
    assert (ends.standing, ends.partner.heard) == ((1, True), True)
    assert ends.lines.direct_order == order(1)


@pytest.mark.parametrize(
    ("heard", "serial"),
    [
        ([("direct", 5), ("relayed", 6)], 6),
        ([("direct", 5), ("relayed", 4)], 5),
        ([("relayed", 5), ("direct", 4)], 5),
        ([("relayed", 5), ("relayed", 4)], 5),
        ([("direct", 5), ("direct", 4)], 5),
        ([("direct", 0xFFFF), ("direct", 0)], 0),
        ([("direct", 5), ("relayed", 5), ("direct", 1, 8)], 1),
        ([("direct", 5), ("relayed", 9, 8)], 5),
        ([("relayed", 5), ("relayed", 1, 8)], 1),
    ],
)
def test_the_newer_order_wins_and_after_a_station_restart_the_direct_one(heard, serial):
    ends = Ends()
    for path, *numbers in heard:
        assert getattr(ends, path)(*numbers)
    assert ends.standing == (serial, True)


@pytest.mark.parametrize(("path", "timeout_ms"), [("direct", 1300), ("relayed", 1000)])
def test_the_last_order_stands_through_a_silence_and_any_serial_follows_it(path, timeout_ms):
    ends = Ends()
    getattr(ends, path)(5)
    assert not ends.lines.expire(ends.now_ms + timeout_ms - 1)
    assert ends.lines.expire(ends.now_ms + timeout_ms)
    assert (ends.standing, ends.lines.direct_order) == ((5, False), b"")
    ends.now_ms += timeout_ms
    getattr(ends, path)(2)
    assert ends.standing == (2, True)


def test_a_repeated_message_is_no_news():
    ends = Ends()
    for path in (ends.direct, ends.relayed):
        path(5)
        ends.now_ms += 350
        assert not path(5)


def test_the_stations_event_cursor_counts_only_for_this_boot():
    ends = Ends()
    ends.direct(1, cursor=(BOOT_ID, 9))
    assert ends.lines.next_event == 9
    ends.direct(1, cursor=(BOOT_ID + 1, 9))
    assert ends.lines.next_event == 0


@pytest.mark.parametrize("port", ["cross", "station"])
def test_a_call_from_a_new_peer_is_answered_at_once(port):
    ends = Ends()
    assert [name for name, _ in ends.lines.tend(START_MS)] == ["cross", "station"]
    assert ends.lines.due_ms == START_MS + 300
    ends.lines.receive(START_MS + 50, {port: ends.far[port].tend(START_MS + 50)})
    assert ends.lines.due_ms == START_MS + 50
    assert [name for name, _ in ends.lines.tend(START_MS + 50)] == [port]
    assert ends.lines.due_ms == START_MS + (350 if port == "cross" else 300)
    assert ends.lines.tend(START_MS + 350)[0][0] == "cross"
    assert ends.lines.due_ms == START_MS + (400 if port == "cross" else 450)


@pytest.mark.parametrize("port", ["cross", "station", "head.VM1"])
def test_news_on_one_line_is_not_lost_to_noise_on_another(port):
    feeds = {"head.VM1": HeadFeed("VM1", START_MS), "head.IM": HeadFeed("IM", START_MS)}
    lines = Lines(image_of(), BOOT_ID, feeds, Partner(Clock(0), Group(1), 300, 0), START_MS)
    ((_, frame),) = Head("IM", 9600, 1).step(START_MS, {}, [], {})[1]
    assert lines.receive(START_MS + 1, {"head.IM": frame, port: b"noise"})
    lines.tend(START_MS + 700)
    lines.receive(START_MS + 701, {port: b"noise"})
    assert lines.due_ms == START_MS + 800
    assert (lines.expire(START_MS + 799), lines.expire(START_MS + 800)) == (False, True)


@pytest.mark.parametrize(("port", "baud"), [("cross", 115_200), ("station", 19_200)])
def test_each_line_is_paced_at_its_own_baud_rate(monkeypatch, port, baud):
    monkeypatch.undo()
    lines = Ends().lines
    frame = dict(lines.tend(START_MS))[port]
    getattr(lines, port).say(START_MS, b"news")
    assert lines.tend(START_MS) == []
    assert lines.due_ms == START_MS + airtime_ms(frame, baud)


@pytest.mark.parametrize("path", ["direct", "relayed"])
@pytest.mark.parametrize(("version_1", "latches"), [((), 4), (("cross", "station"), 0)])
def test_standing_orders_come_by_either_path_but_not_in_version_1(path, version_1, latches):
    ends = Ends(version_1=version_1)
    getattr(ends, path)(5, latches_on=4)
    assert (ends.standing, ends.lines.order.latches_on) == ((5, True), latches)


def test_only_its_own_line_gives_a_channel_its_faults_back():
    ends = Ends()
    ends.relayed(5, your_defects=b"the partner's")
    assert (ends.lines.kept_defects, ends.lines.direct_added) == (b"", b"")
    ends.direct(4, your_defects=b"its own")
    assert (ends.lines.kept_defects, ends.standing) == (b"its own", (5, True))
