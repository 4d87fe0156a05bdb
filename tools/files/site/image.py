"""Compiles a site into the plain data that the firmware runs on."""

import json
import zlib

from npr.firmware.signals import Image
from npr.tools.files.site.cables import cables_of
from npr.tools.files.site.fittings import compile_fittings
from npr.tools.files.site.holds import hold_s
from npr.tools.files.site.layout import lay_out
from npr.tools.files.site.lines import each_line
from npr.tools.files.site.model import LEAD_ACID_LIMITS_V, Crossing, Site, Supply
from npr.tools.files.site.rules import AnyRule, RunningEntry, SignalRule

_OF_A_TRACK = ("passage", "sections", "rules")


def compile_site(site: Site) -> Image:
    image: Image = {
        "block_departure": site.block_departure,
        "reported_sections": [section.name for section in site.reported_sections],
        "routes": [
            {
                "name": signal.name,
                "number": number,
                "path": [section.name for section in site.path_of(signal)],
                "ends_after": signal.ends_after,
                "crossings": [site.crossings.index(each) for each in site.covered_by(signal)],
            }
            for number, signal in enumerate(site.signals, start=1)
        ],
        "crossings": [_compile_crossing(site, crossing) for crossing in site.crossings],
        **({"external": True} if site.external else {}),
    }
    image["checksum"] = _checksum(image, site)
    for compiled, crossing in zip(image["crossings"], site.crossings, strict=True):
        compiled["layout"] = lay_out(site, crossing)
    return image


def _checksum(image: Image, site: Site) -> int:
    """Of what the units must agree on, so a changed comment changes nothing.

    A site keeps the checksum that release 1 gave it, so that its units can be upgraded one at a
    time. An emergency opening with no key changes no wiring, and may be added in the same way.
    So may a battery's chemistry, since each channel applies the limits by itself.
    """
    crossings = [
        crossing | {"rules": [rule for rule in crossing["rules"] if rule.get("key_switch", True)]}
        for crossing in image["crossings"]
    ]
    for compiled, crossing in zip(crossings, site.crossings, strict=True):
        unwritten = LEAD_ACID_LIMITS_V.keys() - crossing.supply.model_fields_set
        as_lead_acid = {key: LEAD_ACID_LIMITS_V[key] for key in unwritten}
        compiled["supply"] = _compile_supply(crossing.supply.model_copy(update=as_lead_acid))
    return zlib.crc32(json.dumps(image | {"crossings": crossings}, sort_keys=True).encode())


def to_ms(seconds: float) -> int:
    return round(seconds * 1000)


def _compile_crossing(site: Site, crossing: Crossing) -> Image:
    times = ("pre_warning", "lowering", "raising", "secured", "release_delay", "long_warning")
    cables = [
        {
            "direction": cable.direction,
            "hold_ms": to_ms(cable.hold_s),
            "routes": [site.signals.index(site.signal(rule.signal)) + 1 for rule in cable.rules],
        }
        for cable in cables_of(site)
        if cable.crossing is crossing
    ]
    compiled: Image = {
        "name": crossing.name,
        "road_signals": list(crossing.road_signals),
        "booms": list(crossing.booms),
        **{f"{name}_ms": to_ms(getattr(crossing, f"{name}_s")) for name in times},
        "bells": crossing.bells
        if crossing.booms or crossing.bells != "until_down"
        else "throughout",
        "points": site.points_of(crossing),
        "sections": [
            {"name": section.name, "from": section.points[0], "to": section.points[1]}
            for section in site.sections_of(crossing)
            if section.points
        ],
        "passage": crossing.passage.model_dump(mode="json"),
        "supply": _compile_supply(crossing.supply),
        "rules": [_compile_rule(site, crossing, rule) for rule in crossing.rules],
    }
    optional = {
        "shunting": crossing.shunting,
        "cables": cables,
        "fittings": list(compile_fittings(site, crossing)),
        "exit_booms": sum(1 << crossing.booms.index(name) for name in crossing.exit_booms),
        "exits_later_ms": to_ms(crossing.exits_later_s),
        "advance_ms": to_ms(crossing.advance_s),
    }
    compiled |= {key: value for key, value in optional.items() if value}
    if len(site.running_lines) > 1:
        lines = [(line, line.crossing(crossing.name)) for line in each_line(site)]
        tracks = [_compile_crossing(*each) for each in lines]
        compiled["tracks"] = [{key: each[key] for key in _OF_A_TRACK} for each in tracks]
        # Whose tail a section holds depends on the track.
        compiled["passage"] |= {"behind_up": [], "behind_down": []}
    return compiled


def _compile_supply(supply: Supply) -> Image:
    return {
        "low_mv": round(supply.low_v * 1000),
        "exhausted_mv": round(supply.exhausted_v * 1000),
        "temperature_c": [supply.coldest_c, supply.warmest_c],
    }


def _compile_rule(site: Site, crossing: Crossing, rule: AnyRule) -> Image:
    settings: Image = {}
    for key, value in rule.model_dump(mode="json", exclude={"signal", "hold_s"}).items():
        if key.endswith("_s"):
            settings[key.removesuffix("_s") + "_ms"] = to_ms(value)
        elif (key, value) != ("key_switch", True):
            settings[key] = value
    if isinstance(rule, RunningEntry):
        spans_km = {name: site.span_km(site.section(name)) for name in rule.nearer}
        settings["nearer"].sort(key=lambda name: abs(spans_km[name][0] - crossing.km))
    if isinstance(rule, SignalRule):
        signal = site.signal(rule.signal)
        settings["route_number"] = site.signals.index(signal) + 1
        settings["direction"] = signal.direction
        settings["hold_ms"] = to_ms(hold_s(site, crossing, rule))
    return settings
