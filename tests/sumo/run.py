"""One case with one seed: SUMO and npr take turns, a step at a time."""

from xml.etree import ElementTree

import libsumo
from libsumo import lane, simulation, trafficlight, vehicle

from .controller import Controller
from .ground import BOOMS_M, RAILS_M, ROAD_EDGE_M, overlaps
from .judge import Seen, Span
from .junction import Junction
from .traffic import STOCK, write_traffic
from .wheels import Wheels

STEP_S = 0.1
_LONGEST_DRAIN_S = 3600
_STANDING_M_S = 0.1
# A real train cannot stop for a car, but SUMO's do unless they ignore who has the right of way.
_IGNORE_CARS = 0b110111


def run(case, seed, duration_s, network):
    folder = network.parent
    trips = folder / "trips.xml"
    libsumo.start([
        "sumo", "--net-file", str(network), "--seed", str(seed), "--step-length", str(STEP_S),
        "--route-files", str(write_traffic(folder / "cars.xml", seed, duration_s, case.junction)),
        "--tripinfo-output", str(trips), "--no-step-log",
        # Nothing is lifted out of a queue or a crash.
        "--time-to-teleport", "-1", "--collision.action", "none",
    ])  # fmt: skip
    try:
        seen = _Run(case, Seen(seed, duration_s)).until_empty()
    finally:
        libsumo.close()
    for trip in ElementTree.parse(trips).getroot():
        delay_s = float(trip.get("timeLoss")) + float(trip.get("departDelay"))
        if trip.get("id").startswith(("north", "south")):
            seen.delays_s.append(delay_s)
        elif trip.get("id").startswith(("east", "west")):
            seen.main_road_delays_s.append(delay_s)
    return seen


def _route_of(name):
    """Of a vehicle, an edge or a lane."""
    return name.partition(".")[0]


class _Train:
    def __init__(self, name):
        direction, track = _route_of(name).split("-")
        self._name, self._sign = name, 1 if direction == "up" else -1
        self.stock = STOCK[vehicle.getTypeID(name)]
        self.wheels = Wheels(track, self._sign, self.stock)
        self.front_m = self.find_front_m()
        self.passed_s = []  # when its front reached the road, and then when its tail left it
        vehicle.setSpeedMode(name, _IGNORE_CARS)

    def find_front_m(self):
        return self._sign * vehicle.getPosition(self._name)[0]


class _Run:
    def __init__(self, case, seen):
        self._case, self._seen = case, seen
        self._npr = Controller() if case.npr else None
        self._junction = Junction() if case.junction else None
        self._trains, self._halted, self._shown = {}, set(), {}
        self._closed_since_s = None
        links = [each for (each,) in trafficlight.getControlledLinks("crossing")]
        # A vehicle belongs to the lane of its front, so its tail may reach back from the next.
        self._lanes = [name for _, beyond, over in links for name in (over, beyond)]
        self._links = len(links)
        self._junction_routes = case.junction and [
            _route_of(name) for name in trafficlight.getControlledLanes("junction")
        ]

    def until_empty(self):
        while simulation.getMinExpectedNumber() or self._closed_since_s is not None:
            self._step()
            if simulation.getTime() > self._seen.duration_s + _LONGEST_DRAIN_S:
                raise RuntimeError(
                    f"{self._case.name}, seed {self._seen.seed}: the road is still closed or"
                    f" jammed {_LONGEST_DRAIN_S} s after the last vehicle was due to set off"
                )
        self._seen.alarms = self._npr.alarms() if self._npr else []
        return self._seen

    def _step(self):
        libsumo.simulationStep()
        now_s = simulation.getTime()
        train_on_road = self._follow_trains(now_s)
        between_booms = self._follow_cars(now_s)
        if self._npr:
            lit_s = self._npr.run_to(now_s, obstacle=bool(between_booms) or train_on_road)
            self._show("crossing", self._npr.aspect() * self._links)
            self._bar_exits(between_booms)
        else:
            lit_s = now_s - STEP_S  # SUMO switches its own lights before it moves anything
        self._follow_lights(now_s, lit_s)
        if self._junction:
            wired = self._case.preempt
            aspects = self._junction.aspects(
                now_s,
                preempt=wired and self._npr.shows("preempt"),
                booms_down=wired and self._npr.shows("booms_down"),
            )
            self._show("junction", "".join(aspects.get(r, "r") for r in self._junction_routes))

    def _show(self, lights, state):
        if self._shown.get(lights) != state:
            self._shown[lights] = state
            trafficlight.setRedYellowGreenState(lights, state)

    def _follow_trains(self, now_s):
        for name in simulation.getArrivedIDList():
            if train := self._trains.pop(name, None):
                self._seen.trains[name] = Span(*train.passed_s)
        for train in self._trains.values():
            from_m, to_m = train.front_m, train.find_front_m()
            train.front_m = to_m
            for mark_m in (-ROAD_EDGE_M, ROAD_EDGE_M + train.stock.length_m):
                if from_m < mark_m <= to_m:
                    train.passed_s.append(now_s - STEP_S * (to_m - mark_m) / (to_m - from_m))
            if self._npr:
                for part, edge in train.wheels.roll(from_m, to_m):
                    self._npr.wheel(now_s - STEP_S * (1 - part), edge)
        for name in simulation.getDepartedIDList():
            if vehicle.getTypeID(name) in STOCK:
                self._trains[name] = _Train(name)
        return any(len(train.passed_s) == 1 for train in self._trains.values())

    def _follow_cars(self, now_s):
        """Returns those between the booms, each with how far its front is past the middle."""
        seen, between_booms = self._seen, {}
        for name in (each for on in self._lanes for each in lane.getLastStepVehicleIDs(on)):
            front_m = vehicle.getPosition(name)[1] * (1 if _route_of(name) == "north" else -1)
            tail_m = front_m - vehicle.getLength(name)
            if overlaps(front_m, tail_m, BOOMS_M):
                between_booms[name] = front_m
            if overlaps(front_m, tail_m, RAILS_M):
                # It may have come just after the last step, and may stay until the next.
                from_s = seen.cars[name].from_s if name in seen.cars else now_s - STEP_S
                seen.cars[name] = Span(from_s, now_s + STEP_S)
                if vehicle.getSpeed(name) < _STANDING_M_S and name not in seen.stood:
                    seen.stood.append(name)
        return between_booms

    def _bar_exits(self, between_booms):
        barred = {
            name
            for name, front_m in between_booms.items()
            if front_m < BOOMS_M and self._npr.bars_exit(_route_of(name))
        }
        for name in barred ^ self._halted:
            vehicle.setSpeed(name, 0 if name in barred else -1)  # -1 hands it back to its driver
        self._seen.shut_in += sorted(barred.difference(self._seen.shut_in))
        self._halted = barred

    def _follow_lights(self, now_s, lit_s):
        closed = "G" not in trafficlight.getRedYellowGreenState("crossing")
        if closed and self._closed_since_s is None:
            self._closed_since_s = lit_s
        elif not closed and self._closed_since_s is not None:
            opened_s = now_s if self._npr else now_s - STEP_S
            self._seen.closings.append(Span(self._closed_since_s, opened_s))
            self._closed_since_s = None
