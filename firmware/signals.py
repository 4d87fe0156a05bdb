"""The names of every input, output and port. Rig files, faults and wiring tables use them.

Inputs are closed-circuit: 1 is the healthy or permissive state, so a broken wire is restrictive.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from typing import Any

    Image = dict[str, Any]  # plain data, compiled from validated files
else:
    Image = dict  # MicroPython cannot subscript it

IMAGE_FORMAT = 1

OUTPUTS = ("hold", "red_left", "red_right", "bell", "boom_lights", "white")
HOLD, RED_LEFT, RED_RIGHT, BELL, BOOM_LIGHTS, WHITE = 1, 2, 4, 8, 16, 32

HUT_CONTACTS = (
    "mains", "rectifier.1", "rectifier.2", "door_shut", "filaments", "key_normal", "key_emergency",
)  # fmt: skip
MAINS, RECTIFIERS, DOOR_SHUT, FILAMENTS, KEY_NORMAL, KEY_EMERGENCY = 1, 6, 8, 16, 32, 64

BELL_CURRENT = "bell_current"  # a rig may leave it out
BELLS_PROVED = 128  # beside the hut's contacts in a report: the channel has that input

BOOM_CONTACTS = ("up", "down", "intact", "crank_out")

HEALTH_CONTACTS = ("working", "no_motnja", "no_napaka")  # from the station, to an interlocking

# The station's outputs pass through a relay that drops this long after its `heartbeat` stops.
STATION_WATCHDOG_MS = 800


def has_rule(crossing: Image, name: str) -> bool:
    return any(rule["rule"] == name for rule in crossing["rules"])


def lamps(crossing: Image) -> list[str]:
    return [f"{signal}.{side}" for signal in crossing["road_signals"] for side in ("left", "right")]


def boom_inputs(crossing: Image, contact: str) -> list[str]:
    return [f"boom.{boom}.{contact}" for boom in crossing["booms"]]


def of_fittings(crossing: Image, kind: str) -> list[str]:
    """The `inputs` or `outputs` of its optional equipment."""
    return [name for fitting in crossing.get("fittings", ()) for name in fitting[kind]]


def output_names(crossing: Image) -> list[str]:
    """By bit number."""
    return list(OUTPUTS) + of_fittings(crossing, "outputs")


def wheel_lines(point: str) -> tuple[str, str]:
    """A wheel running up reaches line 1 first."""
    return f"wheel.{point}.1", f"wheel.{point}.2"


def switched_outputs(crossing: Image) -> list[str]:
    """Those with a relay and a read-back: all but the heartbeat."""
    absent = [] if crossing["booms"] else ["hold", "boom_lights"]
    if not has_rule(crossing, "white_light"):
        absent.append("white")
    return [name for name in output_names(crossing) if name not in absent]


def level_inputs(crossing: Image) -> list[str]:
    """Every input of a channel but the wheel sensors and the measurements."""
    names = ["alive.A", "alive.B"]
    names += [f"readback.{output}" for output in switched_outputs(crossing)]
    names += [f"lamp.{lamp}" for lamp in lamps(crossing)]
    names += [f"boom.{boom}.{contact}" for boom in crossing["booms"] for contact in BOOM_CONTACTS]
    openings = [rule for rule in crossing["rules"] if rule["rule"] == "emergency_open"]
    keyed = any(rule.get("key_switch", True) for rule in openings)
    names += HUT_CONTACTS if keyed else HUT_CONTACTS[:-1]
    names.append(BELL_CURRENT)
    return names + of_fittings(crossing, "inputs")


def station_inputs(site: Image) -> list[str]:
    names = [f"clear.{section}" for section in site["reported_sections"]]
    for route in site["routes"] if site.get("external") else ():
        names += [f"unset.{route['name']}", f"stop.{route['name']}"]
    return names


def station_outputs(site: Image) -> list[str]:
    if site.get("external"):
        names = [f"may_clear.{route['name']}" for route in site["routes"]] + list(HEALTH_CONTACTS)
    else:
        names = [f"signal.{route['name']}" for route in site["routes"]]
    # The inverse of `block_departure`, so that a dead station or a broken wire blocks too.
    return names + ["departure_free"] if site["block_departure"] else names


def station_port(crossing_name: str, channel: str) -> str:
    """The station's end of a line. The channel's ports are `station`, `cross` and `head.NAME`."""
    return f"{crossing_name}.{channel}"
