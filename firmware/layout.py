"""Where a crossing's sections, points and signals lie. The tools work it out from the site file.

It stands outside the site's checksum, so that units of release 1 still agree with these on that.

    below       the counting points at lower kilometres than the road
    lead_ms     by direction: from the first axle at the road to the road's middle, at line speed
    zones       by the direction of a train that is coming: the reported `sections` between its
                signals and the road; their `entrances`; whether a `gap` without detection lies
                in there; whether any vehicle there is an `alarm`; the slowest `run_ms` through
                it; and the shortest loss of the station that can `hide_ms` a train at an entrance
    signals     by route number: the section `beyond` it; how long to `watch_ms` for a train once
                it is put back; whether one that then strikes in `overruns` it; and for each of
                its `nearer` sections, the least warning that must have run as a train enters it
"""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from npr.firmware.signals import Image

_ASSUMED_WATCH_MS = 120_000


def layout_of(crossing: Image) -> Image:
    """An image of release 1 has none, and gets what its rules alone can tell."""
    if "layout" in crossing:
        return crossing["layout"]  # type: ignore[no-any-return]
    routes = [rule for rule in crossing["rules"] if "route_number" in rule]
    exits = [rule for rule in routes if rule["rule"] == "distant_exit"]
    zones = {}
    for direction in ("up", "down"):
        sections = [rule["section"] for rule in exits if rule["direction"] == direction]
        zones[direction] = {
            "sections": sections, "entrances": sections, "gap": True, "alarm": False,
            "run_ms": _ASSUMED_WATCH_MS, "hide_ms": 0,
        }  # fmt: skip
    signals = {
        str(rule["route_number"]): {
            "beyond": [rule["section"]] if rule in exits else [],
            "watch_ms": rule.get("overrun_ms", _ASSUMED_WATCH_MS),
            "overruns": False,
            "nearer": {},
        }
        for rule in routes
    }
    return {"below": None, "lead_ms": {"up": 0, "down": 0}, "zones": zones, "signals": signals}
