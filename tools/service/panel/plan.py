"""What never changes while the panel runs: the site, as the page needs it for drawing."""

from typing import Any

from npr.firmware.station.crossing_view import MODES
from npr.tools.files.site.driver_signals import driver_signals_of
from npr.tools.files.site.model import Site
from npr.tools.service.panel.commands import commands_of

API_VERSION = 1

_CROSSING_KEYS = {
    "name", "km", "road_signals", "booms", "lowering_s", "raising_s", "exit_booms",
    "obstacle_detector", "another_train",
}  # fmt: skip


def describe(site: Site) -> dict[str, Any]:
    return {
        "api": API_VERSION,
        "name": site.name,
        "words": {"ok": "ok", **site.words.model_dump()},
        "interlocking": "external" if site.external else "internal",
        "commands": commands_of(site),
        "tracks": site.tracks,
        "running_lines": site.running_lines,
        "sidings": [siding.model_dump() for siding in site.sidings],
        "points": [point.model_dump() for point in site.points],
        "signals": [signal.model_dump(exclude={"ends_after"}) for signal in site.signals],
        "sections": [
            {
                "name": section.name,
                "span_km": site.span_km(section),
                "counted": bool(section.points),
                "tracks": section.tracks,
                "running_line": site.line_of(section),
            }
            for section in site.sections
        ],
        "crossings": [
            crossing.model_dump(include=_CROSSING_KEYS)
            | {
                "white_light": crossing.has_rule("white_light"),
                "annulment": crossing.has_rule("approach"),
                "preempt": crossing.preempt is not None,
                "driver_signals": [each._asdict() for each in driver_signals_of(site, crossing)],
                "modes": [mode for mode in MODES if crossing.has_rule(mode)],
            }
            for crossing in site.crossings
        ],
    }
