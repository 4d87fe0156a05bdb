"""A stretch of track with the real counting, rules and guard, and a road that closes at once.

W ---------- R1 -road- R2 ---------- E      up is to the right
|<------- west ------->|
             |<------- east ------->|
             |<island>|

The station's sections lie wherever a test's rules and zones put them. The functions at the end
lay out the usual ways in which a train comes to a road.
"""

from copy import deepcopy

from npr.firmware.accounts.defects import Defects
from npr.firmware.accounts.table import RESET
from npr.firmware.accounts.trains import BY_ORDER, NEXT_MOVE
from npr.firmware.channel.guard import Guard
from npr.firmware.clock import LONGEST_SLEEP_MS, Clock
from npr.firmware.detection.track import Track
from npr.firmware.link.messages import CAUTIOUS, SUSPENSIONS
from npr.firmware.rules.facts import Facts
from npr.firmware.rules.traffic import Traffic

HOLD_MS, ANNULMENT_MS = 26_000, 42_000
WATCH_MS, HIDE_MS = 50_000, 2700
FASTEST_MS, SLOWEST_MS, FROM_FARTHEST_MS = 33_000, 200_000, 300_000
HOUR_MS = 3_600_000

CROSSING = {
    "points": ["W", "R1", "R2", "E"],
    "sections": [
        {"name": "west", "from": "W", "to": "R2"},
        {"name": "island", "from": "R1", "to": "R2"},
        {"name": "east", "from": "R1", "to": "E"},
    ],
}
REPORTED = ["road", "near", "middle", "far", "side", "platform"]
AXLE = {"up": [(1, 0), (2, 0), (1, 1), (2, 1)], "down": [(2, 0), (1, 0), (2, 1), (1, 1)]}
OPPOSITE = {"up": "down", "down": "up"}
ROAD_POINTS = {"up": ("R1", "R2"), "down": ("R2", "R1")}
OUTER_POINT = {"up": "W", "down": "E"}
APPROACH = {"up": "west", "down": "east"}


def bits(*reported):
    return sum(1 << REPORTED.index(name) for name in reported)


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

    def __init__(self, secured_ms=0, **passage):
        usual = {"points": ["R1", "R2"], "over_road": ["island"]}
        passage = usual | {"behind_up": [], "behind_down": []} | passage
        self._layout = {"slowest_ms": FROM_FARTHEST_MS, "stopping_ms": WATCH_MS, "signals": {}}
        self._crossing = CROSSING | {"passage": passage, "rules": [], "layout": self._layout}
        self._layout["lead_ms"] = {"up": 0, "down": 0}
        self._crossing["secured_ms"] = secured_ms  # most of its trains take no time
        self.image = {"crossing": self._crossing, "reported_sections": REPORTED}
        self._layout["zones"] = {way: self._zone([], [], alarm=False) for way in OPPOSITE}
        self._start()

    def add(self, name, direction, **settings):
        self._crossing["rules"].append({"rule": name, "direction": direction} | settings)
        return self._start()

    def add_signal(self, name, direction, beyond, placed=(), **settings):
        """Its route gets the next number."""
        signals = self._layout["signals"]
        number = len(signals) + 1
        usual = {"beyond": [beyond], "watch_ms": WATCH_MS, "overruns_ms": 0, "nearer": {}}
        signals[str(number)] = usual | dict(placed)
        return self.add(name, direction, route_number=number, hold_ms=HOLD_MS, **settings)

    def zone(self, direction, sections, entrances, **placed):
        self._layout["zones"][direction] = self._zone(sections, entrances, **placed)
        return self._start()

    @staticmethod
    def _zone(sections, entrances, *, gap=False, alarm=True):
        named = {"sections": list(sections), "entrances": list(entrances), "held": []}
        times = {"fastest_ms": FASTEST_MS, "slowest_ms": SLOWEST_MS, "hide_ms": HIDE_MS}
        return named | times | {"gap": gap, "alarm": alarm}

    def _start(self):
        self.clock, self.defects = Clock(5000), Defects()
        self.track = Track(CROSSING, [], self.defects, 5000)
        self.track.assume(disturbed=False)
        self.wheels = Wheels(self.track)
        self.facts = Facts(self.image, self.clock, self.track, self.defects)
        self.trains, self.traffic = (
            self.facts.trains,
            Traffic(self._crossing, self.facts, self.facts.trains),
        )
        self.passage = self.traffic.passage
        self.guard = Guard(self.image, {n: each.point for n, each in self.track.tallies.items()})
        self.napaka = self.booms_jammed = False
        return self.hear()

    def wait(self, duration_ms=0):
        facts, traffic = self.facts, self.traffic
        self.clock.begin(self.clock.now_ms + duration_ms)
        self.track.update()
        facts.look()
        facts.proved_closed = facts.warned_since_ms is not None and not self.booms_jammed
        facts.may_clear = facts.station_heard and not self.napaka
        traffic.update()
        unseeing = bool(self.trains.route or self.trains.watched) and not facts.station_heard
        self.warns = traffic.coming or self.ordered or traffic.present or unseeing
        if not self.warns:
            facts.warned_since_ms = None
        elif facts.warned_since_ms is None:
            facts.warned_since_ms = self.clock.now_ms
        self._ask_the_guard()
        return self

    def _ask_the_guard(self):
        facts, trains = self.facts, self.trains
        reported = facts.order.occupied if facts.station_heard else None
        warned = self.warns or bool(facts.latches & SUSPENSIONS)
        self.guard.look(self.clock.now_ms, reported, trains.route * trains.offered, warned=warned)
        assert not self.guard.tripped, "the rules leave the road open, and the guard objects"

    def hear(self, *, heard=True, **changes):
        vars(self.facts.order).update(changes)
        self.facts.station_heard = heard
        return self.wait()

    def set_route(self, number=1):
        return self.hear(route=number, route_serial=self.facts.order.route_serial + 1)

    def cancel_route(self):
        return self.hear(route=0)

    def report(self, *occupied):
        return self.hear(occupied=bits(*occupied))

    def latch(self, latches):
        self.facts.latches = latches
        return self.wait()

    def close_for_train(self):
        self.trains.expect(NEXT_MOVE)
        return self.wait()

    def roll(self, point, direction, axles=1):
        self.wheels.roll(point, direction, axles)
        return self.wait()

    def strike_in(self, direction, axles=1):
        return self.roll(OUTER_POINT[direction], direction, axles)

    def arrive(self, direction, axles=1):
        return self.roll(ROAD_POINTS[direction][0], direction, axles)

    def leave(self, direction, axles=1):
        return self.roll(ROAD_POINTS[direction][1], direction, axles)

    def back_out(self, direction):
        return self.roll(ROAD_POINTS[direction][0], OPPOSITE[direction])

    def cross(self, direction, axles=1):
        return self.arrive(direction, axles).leave(direction, axles)

    def reset(self):
        self.track.vouch(self.facts.counted(self.trains.reached))
        self.trains.undergo(RESET)
        self.defects.undergo(RESET)
        self.guard.start_afresh(0)
        self.facts.doubt_the_track()
        return self.wait()

    @property
    def signal(self):
        """Clear, held until the road has been closed for long enough, or at stop for good."""
        if self.trains.offered:
            return "clear"
        return "held" if deepcopy(self).wait(HOLD_MS).trains.offered else "stop"

    @property
    def state(self):
        return ("warning" if self.warns else "open"), self.signal

    @property
    def ordered(self):
        return bool(self.trains.count(BY_ORDER))

    @property
    def cautious(self):
        return bool(self.facts.latches & CAUTIOUS)

    @property
    def wakes_in_ms(self):
        sleep_ms = self.clock.deadline_ms - self.clock.now_ms
        return None if sleep_ms == LONGEST_SLEEP_MS else sleep_ms

    def trains_awaited(self, direction):
        """How many must pass before the road opens."""
        crossed = (self.cross(direction) if n else self for n in range(9))
        return next(n for n, line in enumerate(crossed) if not line.wait_out_doubt().warns)

    def wait_out_doubt(self):
        return self.wait(WATCH_MS + FROM_FARTHEST_MS) if self.trains.unsure else self


def approach(way):
    """A counted section that warns by itself."""
    return Lineside().add("approach", way, section=APPROACH[way], annulment_ms=ANNULMENT_MS)


def line_signal(way):
    """signal, far, and then an approach."""
    return approach(way).add_signal("line_signal", way, "far")


def counted_entry(way, **placed):
    """A counted section with the signal in it, just before the road."""
    line = Lineside().zone(way, [], [])
    return line.add_signal("counted_entry", way, "road", placed, section=APPROACH[way])


def running_entry(way, point=None, **placed):
    """A strike-in point, far, middle, near, and the signal just before the road."""
    chain = {"section": "far", "nearer": ["near", "middle"], "point": point}
    return Lineside().zone(way, [], []).add_signal("running_entry", way, "road", placed, **chain)


def distant_exit(way, *beyond, alarm=True, secured_ms=0):
    """signal, far, and a long way with no detection. Each further section has a signal too."""
    sections = sorted({"far", *beyond})
    line = Lineside(secured_ms).zone(way, sections, sections, gap=True, alarm=alarm)
    for section in ("far", *beyond):
        line.add_signal("distant_exit", way, section, section=section)
    return line


def held_exit(way, *, alarm=True, **passage):
    """platform, signal, middle, near, and the road."""
    line = Lineside(**passage).zone(way, ["middle", "near"], ["middle"], alarm=alarm)
    return line.add_signal("held_exit", way, "middle", section="platform")
