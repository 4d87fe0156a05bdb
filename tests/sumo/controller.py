"""npr's two channels and its station in virtual time, met only at the equipment by the road."""

from functools import partial

from npr.tools.files.scenario.faults import Injection
from npr.tools.lab.crossing.schedule import to_us
from npr.tools.lab.sim.simulator import Simulator

from .ground import CROSSING, SITE

_OBSTACLE = Injection(CROSSING.name, "obstacle", None)
_LAMPS = [f"red.{name}.{side}" for name in CROSSING.road_signals for side in ("left", "right")]
_ENTRY_BOOMS = [name for name in CROSSING.booms if name not in CROSSING.exit_booms]
_EXIT_BOOMS = dict(zip(("north", "south"), CROSSING.exit_booms, strict=True))


class Controller:
    def __init__(self):
        self._simulator = Simulator(SITE)
        self._obstacle = False

    def wheel(self, at_s, edge):
        simulator = self._simulator
        for channel in "AB":
            feed = simulator.world.feeds[CROSSING.name, edge.point, channel]
            cover = partial(feed.cover, edge.line, edge.covered, edge.axle)
            simulator.schedule.at(simulator.trace.origin_us + to_us(at_s), cover)

    def run_to(self, time_s, *, obstacle):
        """Returns when a red lamp first lit on the way, or else `time_s`."""
        simulator = self._simulator
        told = len(simulator.changes)
        simulator.run_to(time_s)
        if obstacle != self._obstacle:
            self._obstacle = obstacle
            (simulator.world.inject if obstacle else simulator.world.repair)(_OBSTACLE)
        lit = (each for each in simulator.changes[told:] if each.name in _LAMPS and each.value)
        return next((each.t for each in lit), time_s)

    def shows(self, name):
        return self._simulator.trace.state[CROSSING.name, name]

    def aspect(self):
        """In SUMO's letters. At its yellow, only a driver who cannot stop goes on."""
        if any(self.shows(f"boom.{name}") != "up" for name in _ENTRY_BOOMS):
            return "r"
        return "y" if any(map(self.shows, _LAMPS)) else "G"

    def bars_exit(self, route):
        return self.shows(f"boom.{_EXIT_BOOMS[route]}") != "up"

    def alarms(self):
        return [
            (time_s, alarm["severity"], alarm["code"])
            for time_s, _, name, alarm in self._simulator.changes
            if name == "alarm" and alarm["on"]
        ]
