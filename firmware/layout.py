"""Where a crossing's sections, points and signals lie. The tools work it out from the site file.

It stands outside the site's checksum, so that units of release 1 still agree with these on that.

    below       the counting points at lower kilometres than the road
    slowest_ms  from the farthest detector to the road, at a crawl
    stopping_ms from line speed
    lead_ms     by direction: from the first axle at the road to the road's middle, at line speed
    zones       by the direction of a train that is coming: the reported `sections` between its
                signals and the road; their `entrances`; those that a nearer signal has `held`;
                whether a `gap` without detection lies
                in there; whether any vehicle there is an `alarm`; the `slowest_ms` run from its
                signals, and the `fastest_ms` through it or an approach section on that side;
                and the shortest loss of the station that can `hide_ms` a train at an entrance
    signals     by route number: the section `beyond` it; how long to `watch_ms` for a train once
                it is put back; for how long after that a train that strikes in `overruns_ms` it;
                for a line signal, the least `run_ms` to the road; and for each `nearer` section,
                the least warning as a train enters it
"""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from npr.firmware.signals import Image

_ASSUMED_MS = 120_000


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
            "sections": sections, "entrances": sections, "held": [], "gap": True, "alarm": False,
            "slowest_ms": _ASSUMED_MS, "fastest_ms": crossing["secured_ms"], "hide_ms": 0,
        }  # fmt: skip
    signals = {
        str(rule["route_number"]): {
            "beyond": [rule["section"]] if rule in exits else [],
            "watch_ms": rule.get("overrun_ms", _ASSUMED_MS),
            "overruns_ms": 0,
            "nearer": {},
        }
        for rule in routes
    }
    return {
        "below": None, "slowest_ms": _ASSUMED_MS, "stopping_ms": _ASSUMED_MS,
        "lead_ms": {"up": 0, "down": 0}, "zones": zones, "signals": signals,
    }  # fmt: skip
