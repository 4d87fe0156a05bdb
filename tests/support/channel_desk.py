"""The parts of a channel on a desk: real objects, with the test as their clock and their field."""

from functools import cache
from operator import attrgetter

from support.plays import site_named

from npr.firmware.accounts.defects import Defects
from npr.firmware.channel.command_handler import CommandHandler
from npr.firmware.channel.demands import Demands
from npr.firmware.channel.events import EventLog
from npr.firmware.channel.inputs import Inputs
from npr.firmware.channel.machines import DUTIES, PHASES
from npr.firmware.clock import Clock
from npr.firmware.commands import CHANNEL_COMMANDS
from npr.firmware.detection.track import Track
from npr.firmware.link.messages import Order, Peer
from npr.firmware.rules.facts import Facts
from npr.firmware.signals import boom_inputs, level_inputs, wheel_lines
from npr.tools.files.rig.images import channel_image
from npr.tools.files.rig.standard import standard_rig

START_MS = 100_100  # no round number of flashes
KEY = bytes(range(32))


@cache
def _image(site_name, channel, number):
    site = site_named(site_name)
    rig = standard_rig(site)
    units = [unit for unit in rig.channels if unit.name == channel]
    return channel_image(site, rig, units[number], KEY)


def image_of(site="grosuplje", channel="A", number=0, heads=(), **crossing):
    """With a watchdog of 300 ms and a ride-through of 500 ms. `number` chooses the crossing."""
    image = _image(site, channel, number)
    return image | {"crossing": image["crossing"] | crossing, "heads": list(heads)}


def at_rest(crossing):
    """The inputs of a healthy, open crossing, before either channel is alive."""
    low = ("alive.", "readback.", "lamp.", "key_emergency", "bell_current")
    low += tuple(boom_inputs(crossing, "down"))
    return {name: int(not name.startswith(low)) for name in level_inputs(crossing)}


def limit_switches(booms, position):
    """`position` is up, down, between, or both for a switch that is stuck."""
    return {
        f"boom.{boom}.{end}": int(position in (end, "both"))
        for boom in booms
        for end in ("up", "down")
    }


def axle_edges(point, direction):
    first, second = wheel_lines(point)[:: 1 if direction == "up" else -1]
    return [(first, 0, 1000), (second, 0, 3000), (first, 1, 5000), (second, 1, 7000)]


def message(kind, **fields):
    made = kind()
    for name, value in fields.items():
        getattr(made, name)  # a misspelt field must not pass unseen
        setattr(made, name, value)
    return made


def peer(duty="working", phase="open", **fields):
    """What a healthy partner says, but for `fields`."""
    codes = {"duty": DUTIES.index(duty), "phase": PHASES.index(phase)}
    healthy = {"sound": 1, "serving": 1, "trains": b"", "defects": b""}
    return message(Peer, **healthy | codes | fields)


def word_of(duty="working", version=2, **fields):
    """The same, as a link hands it over."""
    said = peer(duty, **fields)
    return said.pack(), said.pack_added() if version == 2 else None


def packed(account, **parts):
    return message(account, **parts).pack()


def unpacked(account, parcel):
    """The parts that are not empty."""
    made = account()
    made.add(parcel)
    return vars(made)


class Timeline:
    def around(self, ms, attribute):
        """An attribute's value 1 ms before `ms` have passed, and as they have."""
        read = attribute if callable(attribute) else attrgetter(attribute)
        return read(self.wait(ms - 1)), read(self.wait(1))


class Desk(Timeline):
    """A subclass builds the part under test, and runs it in `decide`."""

    def __init__(self, image=None):
        self.image = image or image_of()
        self.crossing = self.image["crossing"]
        self.clock = Clock(START_MS)
        self.defects = Defects()
        self.inputs = Inputs(self.crossing, "A", self.defects)
        for name, level in at_rest(self.crossing).items():
            self.inputs.take(name, level)

    def wait(self, ms=0):
        """Decide at each deadline that was asked for on the way, and at the end."""
        end_ms = self.clock.now_ms + ms
        while True:
            self.clock.begin(min(self.clock.deadline_ms, end_ms))
            self.decide()
            if self.clock.now_ms == end_ms:
                return self

    def sense(self, levels):
        for name, level in levels.items():
            self.inputs.take(name, level)
        return self.wait()

    def booms(self, position, *names):
        return self.sense(limit_switches(names or self.crossing["booms"], position))


class Box(Desk):
    """The demands and the commands, over the real rules. The test says how the road stands."""

    def __init__(self, site="grosuplje", **changes):
        super().__init__(image_of(site, **changes))
        self.track = Track(self.crossing, self.image["heads"], self.defects, START_MS)
        self.facts = Facts(self.image, self.clock, self.track, self.defects)
        self.trains, self.facts.may_clear = self.facts.trains, True
        self.demands = Demands(self.crossing, self.facts, self.inputs.hut)
        self.events, self.resets = EventLog(self.clock), 0
        self.handler = CommandHandler(
            self.crossing, self.facts, self.demands, self.inputs.hut, self.events
        )
        self.objections = self.handler.objections
        self.given = {"detection_failed": False, "equipment_failed": False}
        self.in_service, self.fields = True, {}
        self.order()

    def decide(self):
        for _ in range(8):
            self.track.update()
            self.facts.look()
            self.handler.end_opening()
            self.find_demands()
            again = self.handler.update(in_service=self.in_service)
            self.resets += self.handler.vouched
            if not again:
                return
        raise AssertionError("the commands never settle")

    def find_demands(self):
        self.demands.traffic.update()
        self.demands.update(**self.given)

    def know(self, **facts):
        self.given |= facts
        return self.wait()

    def order(self, heard=True, **fields):
        self.fields |= fields
        self.facts.order, self.facts.station_heard = message(Order, **self.fields), heard
        return self.wait()

    def command(self, name, on=True, heard=True, decided=False):
        """One that is `decided` was asked about first."""
        number, code = self.fields.get("command_id", 0) + 1, CHANNEL_COMMANDS.index(name)
        if decided:
            self.order(heard, asked_id=number)
        return self.order(heard, command_id=number, command=code, command_on=on)

    def route(self, number=1):
        return self.order(route=number, route_serial=number)

    def report(self, *occupied):
        return self.order(occupied=self.facts.sections(occupied))

    def axle(self, point, direction="up", edges=4):
        for name, level, time_us in axle_edges(point, direction)[:edges]:
            sensor, line = self.track.lines[name]
            sensor.edge(line, level, time_us)
        return self.wait()

    def warned_for(self, ms, *, closed=True):
        self.facts.warned_since_ms, self.facts.proved_closed = self.clock.now_ms - ms, closed
        return self.wait()
