"""A stretch of track with the real counting and passage, on which a test tries one rule.

W ---------- R1 -road- R2 ---------- E      up is to the right
|<------- west ------->|
             |<------- east ------->|
             |<island>|
"""

from npr.firmware.clock import LONGEST_SLEEP_MS, Clock
from npr.firmware.detection.track import Track
from npr.firmware.link.messages import Order
from npr.firmware.rules.catalogue import TRAIN_RULES
from npr.firmware.rules.passage import Passage
from npr.firmware.rules.scene import Scene

CROSSING = {
    "points": ["W", "R1", "R2", "E"],
    "sections": [
        {"name": "west", "from": "W", "to": "R2"},
        {"name": "island", "from": "R1", "to": "R2"},
        {"name": "east", "from": "R1", "to": "E"},
    ],
}
REPORTED = ["road", "near", "middle", "far"]
AXLE = {"up": [(1, 0), (2, 0), (1, 1), (2, 1)], "down": [(2, 0), (1, 0), (2, 1), (1, 1)]}
OPPOSITE = {"up": "down", "down": "up"}
ROAD_POINTS = {"up": ("R1", "R2"), "down": ("R2", "R1")}
HOLD_MS = 26_000


class Wheels:
    def __init__(self, track):
        self._track, self._time_us = track, 0

    def edge(self, point, line, level):
        self._time_us += 1000
        sensor, index = self._track.lines[f"wheel.{point}.{line}"]
        sensor.edge(index, level, self._time_us)

    def roll(self, point, direction, axles=1):
        for line, level in AXLE[direction] * axles:
            self.edge(point, line, level)


class Lineside:
    """Each action is followed by a round of decisions, and returns self."""

    def __init__(self, **passage):
        self.clock, self.track = Clock(5000), Track(CROSSING, [], 5000)
        self.wheels = Wheels(self.track)
        image = {"crossing": CROSSING, "reported_sections": REPORTED}
        self.scene = Scene(image, self.clock, self.track)
        usual = {"points": ["R1", "R2"], "over_road": ["island"]}
        self.passage = Passage(usual | {"behind_up": [], "behind_down": []} | passage, self.scene)
        self.rules = []
        self.hear()

    def add(self, name, direction, **settings):
        usual = {"route_number": 1, "direction": direction, "hold_ms": HOLD_MS}
        self.rules.append(TRAIN_RULES[name](usual | settings, self.scene))
        return self

    def wait(self, duration_ms=0):
        self.clock.begin(self.clock.now_ms + duration_ms)
        self.track.update()
        self.passage.update()
        self.scene.annulled = self.warns = False
        for rule in self._every_rule():
            self.warns |= rule.update()
        return self

    def hear(self, *, heard=True, **changes):
        order = Order.unpack(self.scene.order.pack())
        vars(order).update(changes)
        self.scene.hear(order, heard=heard)
        return self.wait()

    def set_route(self, number=1):
        return self.hear(route=number, route_serial=self.scene.order.route_serial + 1)

    def cancel_route(self):
        return self.hear(route=0)

    def report(self, *occupied):
        return self.hear(occupied=sum(1 << REPORTED.index(name) for name in occupied))

    def roll(self, point, direction, axles=1):
        self.wheels.roll(point, direction, axles)
        return self.wait()

    def arrive(self, direction):
        return self.roll(ROAD_POINTS[direction][0], direction)

    def leave(self, direction):
        return self.roll(ROAD_POINTS[direction][1], direction)

    def back_out(self, direction):
        return self.roll(ROAD_POINTS[direction][0], OPPOSITE[direction])

    def cross(self, direction):
        return self.arrive(direction).leave(direction)

    def reset(self):
        self.track.assume(disturbed=False)
        for each in (self.passage, *self._every_rule()):
            each.forget()
        return self.wait()

    @property
    def signal(self):
        """Clear over an open road, held until that has been closed long enough, or at stop."""
        permits = self.rules[0].permits
        if permits(lambda _: False):
            return "clear"
        return "held" if permits(lambda hold_ms: hold_ms == HOLD_MS) else "stop"

    @property
    def state(self):
        return ("warning" if self.warns else "open"), self.signal

    @property
    def wakes_in_ms(self):
        sleep_ms = self.clock.deadline_ms - self.clock.now_ms
        return None if sleep_ms == LONGEST_SLEEP_MS else sleep_ms

    def _every_rule(self):
        return [*self.rules, *self.scene.trains_out.values()]
