"""The parts of a channel on a desk: real objects, with the test as their clock and their field."""

from functools import cache
from operator import attrgetter

from support.plays import site_named

from npr.firmware.channel.inputs import Inputs
from npr.firmware.channel.machines import DUTIES, PHASES
from npr.firmware.clock import Clock
from npr.firmware.link.messages import Peer
from npr.firmware.signals import level_inputs, wheel_lines
from npr.tools.rig.images import channel_image
from npr.tools.rig.standard import standard_rig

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
    low = ("alive.", "readback.", "lamp.", "key_emergency")
    return {
        name: int(not name.startswith(low) and not name.endswith(".down"))
        for name in level_inputs(crossing)
    }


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
    return message(Peer, **{"sound": 1, "serving": 1} | codes | fields)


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
        self.inputs = Inputs(self.crossing, "A")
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
