"""A busy hour, from a seed: who sets off and when. How each then moves is left to SUMO."""

from itertools import count
from random import Random
from typing import NamedTuple

from .ground import LINE_END_M, TRACK_Y_M
from .network import routes, write

CARS_PER_HOUR = 300  # each way, on each road
LORRY_SHARE = 0.1
HEADWAY_S = 180  # the least, on one track
MEAN_SLACK_S = 150  # added to that at random
WRONG_LINE_SHARE = 0.15


class Stock(NamedTuple):
    traction: str  # one of SUMO's `trainType`s
    length_m: float
    axles: int
    top_kmh: float
    entry_kmh: float


STOCK = {
    "express": Stock("ICE3", 200, 32, 120, 120),
    "stopping": Stock("RB425", 68, 10, 120, 40),
    "freight": Stock("Freight", 500, 100, 80, 80),
}


def write_traffic(path, seed, duration_s, junction):
    """Each route has its own dice, so that a junction changes nothing on the others."""
    ways = routes(junction)
    vehicles = [each for track in TRACK_Y_M for each in _trains(track, seed, duration_s)]
    for route in ("north", "south", "east", "west"):
        vehicles += _cars(route, seed, duration_s) if route in ways else []
    children = [("vType", each) for each in _types()]
    children += [("route", {"id": name, "edges": " ".join(ways[name])}) for name in ways]
    children += [("vehicle", each) for each in sorted(vehicles, key=lambda each: each["depart"])]
    return write(path, "routes", children)


def _types():
    for name, stock in STOCK.items():
        yield {
            "id": name, "vClass": "rail", "carFollowModel": "Rail", "trainType": stock.traction,
            "length": stock.length_m, "maxSpeed": stock.top_kmh / 3.6, "speedDev": 0,
        }  # fmt: skip
    for name, kind in (("car", "passenger"), ("lorry", "trailer")):
        yield {"id": name, "vClass": kind}
        # By default a driver does not enter a crossing that there is no room to leave.
        yield {"id": f"careless-{name}", "vClass": kind, "jmIgnoreKeepClearTime": 0}


def _trains(track, seed, duration_s):
    dice = Random(f"{seed} {track}")
    usual, wrong = ("up", "down") if TRACK_Y_M[track] < 0 else ("down", "up")
    free_s = {usual: 0, wrong: 0}
    for number in count():
        direction = wrong if dice.random() < WRONG_LINE_SHARE else usual
        at_s = free_s[direction] + dice.expovariate(1 / MEAN_SLACK_S)
        if at_s >= duration_s:
            return
        kind = dice.choice(list(STOCK))
        stock = STOCK[kind]
        # One that comes the other way waits until the slowest train would have left the line.
        through_s = 2 * LINE_END_M / (min(each.top_kmh for each in STOCK.values()) / 3.6)
        free_s = dict.fromkeys(free_s, at_s + through_s) | {direction: at_s + HEADWAY_S}
        yield {
            "id": f"{direction}-{track}.{number}", "route": f"{direction}-{track}", "type": kind,
            "depart": round(at_s, 1), "departSpeed": stock.entry_kmh / 3.6,
            # Or every express would strike in at the same instant of a step.
            "departPos": stock.length_m + dice.uniform(0, 50),
        }  # fmt: skip


def _cars(route, seed, duration_s):
    dice, at_s = Random(f"{seed} {route}"), 0
    for number in count():
        at_s += dice.expovariate(CARS_PER_HOUR / 3600)
        if at_s >= duration_s:
            return
        kind = "lorry" if dice.random() < LORRY_SHARE else "car"
        yield {
            "id": f"{route}.{number}", "route": route, "depart": round(at_s, 1),
            "type": f"careless-{kind}" if route == "north" else kind, "departSpeed": "max",
            "speedFactor": round(dice.uniform(0.85, 1.15), 2),
        }  # fmt: skip
