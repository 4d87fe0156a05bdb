"""One channel's answer as plain data, decoded as the station would. What is not known is None."""

import struct
from collections.abc import Iterator
from typing import Any

from npr.firmware import signals
from npr.firmware.channel.machines import DUTIES, PHASES
from npr.firmware.link.link import STATION_PACE_MS, TROUBLES, Identity, Link
from npr.firmware.link.messages import (
    CAUTIOUS,
    COLD,
    SECTION_AXLES,
    SECTION_DISTURBED,
    SECTION_OCCUPIED,
    Report,
)
from npr.firmware.station.alarms import Alarms
from npr.firmware.station.channel_view import ChannelView
from npr.firmware.station.crossing_view import MODES
from npr.firmware.station.journal import Journal
from npr.firmware.station.remedies import STATUSES
from npr.tools.service.station.explanation import explain
from npr.tools.service.station.fittings import exit_booms, fittings_of
from npr.tools.service.station.snapshot import bells_state, boom_positions, demands_of, hut_readings
from npr.tools.service.station.trains import coming_trains, known_trains

Picture = dict[str, Any]

# What an answer from another release of npr may raise.
UNREADABLE = (ValueError, LookupError, TypeError, struct.error)

_MEASURED = ("battery_v", "battery_a", "temperature_c")
# The station's words for this are about its own line to that channel.
_PARTNERS_NAPAKA = {
    "cause": "The other channel has found protection not assured.",
    "remedy": "Read that channel's own faults.",
}


def picture_of(answer: dict[str, Any]) -> Picture:
    name = answer["channel"]
    own, partner = _view(answer, name), _view(answer, "B" if name == "A" else "A")
    own.link.message, own.link.added = map(bytes.fromhex, answer["report"])
    own.read(0)
    own.faults = answer["faults"]
    assert own.report is not None
    faults = sorted(_faults(own, partner), key=lambda each: -STATUSES.index(each["severity"]))
    partner_duty, outputs = answer["partner_duty"], signals.output_names(answer["crossing"])
    shown = {
        "status": faults[0]["severity"] if faults else "ok",
        "duty": own.duty,
        "serving": own.serving,
        "partner": "silent" if partner_duty is None else DUTIES[partner_duty],
        "outputs": [out for bit, out in enumerate(outputs) if answer["outputs"] >> bit & 1],
        "cables": _cables(answer),
        "exit_booms": exit_booms(answer["crossing"]),
        "lines": _lines(answer),
        "station_heard": answer["station_heard"],
        "missing_ports": answer["missing_ports"],
        "hut": _hut(own.report, trusted=answer["inputs_trusted"]),
        "faults": faults,
        "recorder_problem": answer["recorder"],
    }
    road = _road(answer, own, own.report, faults)
    channels = [
        {"name": name, "duty": own.duty, "serving": True, "phase": road["phase"]},
        {"name": partner.name, "duty": shown["partner"], "serving": False},
    ]
    words = explain(road | {"channels": channels}, cold=bool(own.report.latches & COLD))
    if road["warning"] and not road["demands"] and answer["partner_wants_closed"]:
        words["closed"] = [f"Channel {partner.name} demands it."]
    road["explanation"] = words
    # One that is out of service does not follow the road, and its counts are not vouched for.
    return shown | (road if own.serving else dict.fromkeys(road))


def _view(answer: dict[str, Any], name: str) -> ChannelView:
    """The station's decoder, at the end of a line that nothing is ever sent on."""
    link = Link(Identity(0, 1, 0, b""), 0, 1, STATION_PACE_MS, 0)
    return ChannelView(answer["crossing"], answer["reported_sections"], name, link, Journal())


def _faults(own: ChannelView, partner: ChannelView) -> Iterator[Picture]:
    for alarm in Alarms().update(0, own.list_faults(partner)):
        fault = {key: vars(alarm)[key] for key in ("code", "place", "severity", "cause", "remedy")}
        yield fault | _PARTNERS_NAPAKA if alarm.code == "partner_napaka" else fault


def _lines(answer: dict[str, Any]) -> dict[str, str]:
    links = {port: "ok" if n is None else TROUBLES[n] for port, n in answer["troubles"].items()}
    heads = {port: "silence" if off else "ok" for port, off in answer["heads_silent"].items()}
    return links | heads


def _cables(answer: dict[str, Any]) -> Picture:
    """An outside interlocking's contacts, by direction."""
    open_contacts = next(iter(answer.get("fitted_inputs", ())), 0)  # the cables come first
    return {
        cable["direction"]: {
            "demand": bool(open_contacts >> 2 * bit & 1),
            "run_out": bool(open_contacts >> 2 * bit & 2),
        }
        if answer["inputs_trusted"]
        else None
        for bit, cable in enumerate(answer["crossing"].get("cables", ()))
    }


def _hut(report: Report, *, trusted: bool) -> Picture:
    readings = hut_readings(None, report)
    del readings["hours_left"]
    return {key: value if trusted or key in _MEASURED else None for key, value in readings.items()}


def _road(
    answer: dict[str, Any], own: ChannelView, report: Report, faults: list[Picture]
) -> Picture:
    crossing = answer["crossing"]
    sections = [section["name"] for section in crossing["sections"]]
    out = {fault["place"] for fault in faults if fault["code"] == "lamp_out"}
    # The cold check does not tell which lamp is open.
    others = None if "filament" in own.faults else "ok"
    fittings = fittings_of(crossing, [own])
    from_inputs = {
        "booms": boom_positions(crossing, [report]),
        "lamps": {name: "out" if name in out else others for name in signals.lamps(crossing)},
        "bells": bells_state([report], out="bell_out" in own.faults),
    }
    return {
        "phase": PHASES[report.phase],
        "warning": PHASES[report.phase] != "open",
        "secured": bool(report.secured),
        "annulled": bool(report.annulled),
        "modes": [
            mode
            for mode, latch in (MODES | {"cautious": CAUTIOUS}).items()
            if report.latches & latch
        ],
        "demands": demands_of([report]),
        **known_trains([report], answer["route_names"], sections),
        "coming": coming_trains([report], crossing, answer.get("track_names", ())),
        "fittings": fittings if answer["inputs_trusted"] else dict.fromkeys(fittings),
        "sections": dict(zip(sections, map(_section, own.sections), strict=True)),
        **(from_inputs if answer["inputs_trusted"] else dict.fromkeys(from_inputs)),
    }


def _section(word: int) -> Picture:
    if word & SECTION_DISTURBED:
        return {"state": "disturbed", "axles": None}
    state = "occupied" if word & SECTION_OCCUPIED else "clear"
    return {"state": state, "axles": word & SECTION_AXLES}
