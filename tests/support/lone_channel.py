"""One whole channel in virtual time, with a scripted partner and station at the end of real links.

Relays and lamps follow the outputs at once, and the test moves the booms. The partner agrees
with whatever the channel says of the crossing, until it is told to say something else. Both
speak the newest protocol, but on the ports named in `version_1`.
"""

import struct

from support.channel_desk import (
    KEY,
    START_MS,
    Timeline,
    at_rest,
    axle_edges,
    image_of,
    limit_switches,
    message,
    word_of,
)

from npr.firmware.channel.channel import Channel
from npr.firmware.channel.machines import DUTIES, PHASES
from npr.firmware.commands import CHANNEL_COMMANDS
from npr.firmware.faults import FAULTS
from npr.firmware.link import link, messages
from npr.firmware.link.messages import EVENT, EVENT_CURSOR, Order, Peer, Report
from npr.firmware.places import ENTRY_BYTES, unpack_places

BOOT_ID = 0xB007
BRISK = {
    "pre_warning_ms": 2000, "lowering_ms": 1500, "raising_ms": 1200, "secured_ms": 4000,
    "release_delay_ms": 700,
}  # fmt: skip
_AGREED = (
    "wants_closed", "announced", "latches", "permit", "flash_origin_ms", "wheels", "contacts",
    "lamps_dark", "booms_not_down", "booms_not_up", "trains_known", "next_train_id",
)  # fmt: skip


def far_ends(image, version_1=()):
    """The partner's and the station's ends of a channel's lines, by the channel's port."""
    number, name = image["crossing_number"], image["channel"]
    partner_id = link.channel_id(number, "B" if name == "A" else "A")
    ends = {"cross": (partner_id, link.CROSS_PACE_MS), "station": (0, link.STATION_PACE_MS)}
    return {
        port: link.Link(
            link.Identity(unit_id, 7, image["checksum"], KEY, 1 if port in version_1 else 2),
            link.channel_id(number, name), image["bauds"][port], pace_ms, START_MS,
        )
        for port, (unit_id, pace_ms) in ends.items()
    }  # fmt: skip


class LoneChannel(Timeline):
    def __init__(self, site="grosuplje", name="A", *, cold=False, alone=False, **changes):
        self.forced = changes.pop("forced", {})  # inputs that follow nothing
        self.script = changes.pop("partner", {})
        self.cut = set(changes.pop("cut", ["cross"] if alone else []))
        order, version_1 = changes.pop("order", {}), changes.pop("version_1", ())
        image = image_of(site, name, **BRISK | changes)
        self.crossing, self.now_ms = image["crossing"], START_MS
        vouched = {} if cold else {"known_clear": True}
        self.channel = Channel(image, BOOT_ID, START_MS, **vouched)
        self.order, self.next_event = message(Order, station_boot_id=7, **order), 0
        self.outputs, self.said, self.report = {}, Peer(), Report()
        self.ends = far_ends(image, version_1)
        self._own_relay = f"alive.{name}"
        self._partners_relay = "alive.B" if name == "A" else "alive.A"
        self._field = at_rest(self.crossing) | {self._partners_relay: not alone}
        self._levels, self._deadline_ms, self._drops_ms = {}, START_MS, START_MS
        self._settle()

    # What the test does

    def wait(self, ms):
        end_ms = self.now_ms + ms
        while self.now_ms < end_ms:
            due = [end.due_ms for end in self.ends.values()] + [self._drops_ms, end_ms]
            self.now_ms = min(self._deadline_ms, *(ms for ms in due if ms > self.now_ms))
            self._settle()
        return self

    def stall(self, ms):
        self.now_ms += ms
        return self._settle()

    def force(self, levels):
        """A level of None lets that input follow the field again."""
        self.forced = {k: v for k, v in (self.forced | levels).items() if v is not None}
        return self._settle()

    def booms(self, position, *names):
        return self.force(limit_switches(names or self.crossing["booms"], position))

    def edges(self, edges):
        return self._settle(edges)

    def axle(self, point, direction="up"):
        for edge in axle_edges(point, direction):
            self._settle([edge])
        return self

    def partner_says(self, **fields):
        self.script = self.script | fields
        return self._settle()

    def station_says(self, **fields):
        self.order = message(Order, **vars(self.order) | fields | {"serial": self.order.serial + 1})
        return self._settle()

    def command(self, name, on=True, *, decided=False):
        """One that is `decided` was asked about first."""
        number, code = self.order.command_id + 1, CHANNEL_COMMANDS.index(name)
        if decided:
            self.station_says(asked_id=number)
        return self.station_says(command_id=number, command=code, command_on=on)

    def lose(self, *ports):
        self.cut |= set(ports)
        return self

    def await_train(self):
        """Let a warning that has just begun run its whole time, with the booms coming down."""
        return self.wait(2000).booms("down").wait(2300)

    def mend(self, *ports):
        self.cut -= set(ports)
        return self._settle()

    def lose_partner(self):
        return self.lose("cross").force({self._partners_relay: 0})

    # What it sees

    @property
    def duty(self):
        return DUTIES[self.report.duty]

    @property
    def phase(self):
        return PHASES[self.report.phase]

    @property
    def alive(self):
        return self.now_ms < self._drops_ms

    @property
    def lit(self):
        return {name for name, on in self.outputs.items() if on and name != "heartbeat"}

    @property
    def sections(self):
        count = len(self.crossing["sections"])
        return struct.unpack_from(f">{count}H", self.report.tail)

    @property
    def faults(self):
        entries = self._report_tail()[0]
        return {FAULTS[code]: places for code, places in unpack_places(entries).items()}

    @property
    def events(self):
        return [event[2:] for event in struct.iter_unpack(EVENT, self._report_tail()[1])]

    def _report_tail(self):
        rest = self.report.tail[self._section_bytes() :]
        end = self.report.fault_count * ENTRY_BYTES
        return rest[:end], rest[end:]

    def _section_bytes(self):
        return len(self.crossing["sections"]) * struct.calcsize(messages.SECTION)

    # The world

    def _settle(self, edges=()):
        for _ in range(30):
            self._field[self._own_relay] = self.alive
            levels = self._field | self.forced
            changed = {k: int(v) for k, v in levels.items() if v != self._levels.get(k)}
            received = self._far_frames()
            if not (changed or edges or received or self.now_ms >= self._deadline_ms):
                return self
            self._levels = levels
            outputs, frames, self._deadline_ms = self.channel.step(
                self.now_ms, changed, list(edges), received
            )
            assert isinstance(self._deadline_ms, int)  # a board's floats are too coarse for time
            edges = ()
            self._drive(outputs)
            for port, frame in frames:
                self._deliver(port, frame)
        raise AssertionError("the channel never comes to rest")

    def _drive(self, outputs):
        if outputs.get("heartbeat", self.outputs.get("heartbeat")) != self.outputs.get("heartbeat"):
            self._drops_ms = self.now_ms + 300
        self.outputs |= outputs
        for name in outputs.keys() - {"heartbeat"}:
            self._field[f"readback.{name}"] = outputs[name]
            for signal in self.crossing["road_signals"] if name.startswith("red_") else ():
                self._field[f"lamp.{signal}.{name[4:]}"] = outputs[name]
        if "bell" in outputs:
            self._field["bell_current"] = outputs["bell"]

    def _far_frames(self):
        frames = {}
        for port, end in self.ends.items():
            if port not in self.cut:
                end.expire(self.now_ms)
                end.say(self.now_ms, *self._partners_word() if port == "cross" else self._order())
                if self.now_ms >= end.due_ms and (frame := end.tend(self.now_ms)):
                    frames[port] = frame
        return frames

    def _partners_word(self):
        agreed = {name: getattr(self.said, name) for name in _AGREED}
        agreed |= {
            "phase": PHASES[self.said.phase],
            "tail": self.said.tail[: self._section_bytes()],
        }
        return word_of(**agreed | self.script)

    def _order(self):
        cursor = struct.pack(EVENT_CURSOR, BOOT_ID, self.next_event)
        return self.order.pack() + cursor, self.order.pack_added()

    def _deliver(self, port, frame):
        """The test reads every frame, even on a line that is cut."""
        self.ends[port].receive(self.now_ms, frame)
        (body,) = link.Unwrapper().feed(frame)
        word, added = body[link._HEADER_BYTES : -link.SEAL_BYTES], None
        if body[0] > link.VERSION:
            word, added = word[1 + word[0] :], word[1 : 1 + word[0]]
        if port == "cross":
            self.said = Peer.unpack(word, added)
        else:
            self.report = Report.unpack(word, added)
