"""All that the station shows at one moment, as plain data. What is not known is None."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from npr.firmware import signals
from npr.firmware.channel.machines import PHASES
from npr.firmware.channel.supply import NO_TEMPERATURE
from npr.firmware.channel.warning import CLOSING, FALLEN
from npr.firmware.link.messages import CAUTIOUS, COLD, DEMANDS, SECTION_AXLES, Report
from npr.firmware.station.channel_view import ChannelView
from npr.firmware.station.commands import KINDS
from npr.firmware.station.crossing_view import MODES, CrossingView
from npr.firmware.station.station import Station
from npr.tools.files.site.model import Crossing, Site, Supply
from npr.tools.service.station.explanation import explain
from npr.tools.service.station.fittings import exit_booms, fittings_of, holds_exit_booms
from npr.tools.service.station.trains import coming_trains, known_trains

Snapshot = dict[str, Any]


def take_snapshot(
    site: Site,
    station: Station,
    now_ms: int,
    control: str = "station",
    drawn_ah: Mapping[str, float | None] | None = None,
) -> Snapshot:
    """`drawn_ah` is the charge counted out of each crossing's battery."""
    route, free = station.routes.current, station.outputs.get("departure_free")
    routes, proceeding = [signal.name for signal in site.signals], station.proceeding
    permissions = {name: station.outputs.get(f"may_clear.{name}") for name in routes}
    return {
        "control": control,
        "route": route["name"] if route else None,
        "signals": {name: "proceed" if name in proceeding else "stop" for name in routes},
        "may_clear": permissions if site.external else None,
        "sections": dict(station.sections),
        "block_departure": None if free is None else not free,
        "crossings": [
            _crossing(site, crossing, view, now_ms, (drawn_ah or {}).get(crossing.name))
            for crossing, view in zip(site.crossings, station.crossings, strict=True)
        ],
    }


def _crossing(
    site: Site, crossing: Crossing, view: CrossingView, now_ms: int, drawn_ah: float | None
) -> Snapshot:
    serving, routes = view.serving, [signal.name for signal in site.signals]
    faults = {(alarm.code, alarm.place) for alarm in view.alarms.shown.values() if alarm.present}
    known: Snapshot = {
        "warning": view.warning_on,
        "secured": view.secured,
        "secured_in_s": _secured_in_s(view, now_ms),
        "white": all(report.white for report in serving),
        "annulled": any(report.annulled for report in serving),
        "cautious": view.latched(CAUTIOUS),
        "demands": demands_of(serving),
        "blind_points": view.blind_points,
        **known_trains(serving, routes, _counted(view)),
        "coming": coming_trains(serving, view.image, site.running_lines),
    }
    shown = {
        "name": view.name,
        "status": view.status,
        **(known if serving else dict.fromkeys(known)),
        "modes": {mode: view.is_in(mode) if serving else None for mode in view.modes},
        "pending": [_as_command(view, name) for name in view.standing.pending(serving)],
        "road_signals": {
            name: {
                side: ("out" if ("lamp_out", f"{name}.{side}") in faults else "ok")
                if serving
                else None
                for side in ("left", "right")
            }
            for name in crossing.road_signals
        },
        "bells": bells_state(serving, out=("bell_out", "crossing") in faults),
        "booms": boom_positions(view.image, serving),
        "exit_booms": exit_booms(view.image),
        "fittings": fittings_of(view.image, view.channels),
        "channels": [_channel(view, channel) for channel in view.channels],
        "hut": hut_readings(crossing.supply, serving[0], drawn_ah) if serving else None,
        "faults": [
            {key: value for key, value in asdict(alarm).items() if key != "since_ms"}
            | {"age_s": (now_ms - alarm.since_ms) // 1000}
            for alarm in view.alarms.shown.values()
        ],
    }
    return shown | {"explanation": explain(shown, cold=view.latched(COLD))}


def _counted(view: CrossingView) -> list[str]:
    return [section["name"] for section in view.image["sections"]]


def _as_command(view: CrossingView, order: str) -> Snapshot:
    """A standing order is named by what begins it, also when its latest word ends it."""
    ends = order == "emergency_open" or bool(view.order.latches_off & KINDS[order].latch)
    if order in MODES:
        return {"do": order, "on": not ends}
    return {"do": "release" if ends else order}


def demands_of(reports: list[Report]) -> list[str]:
    return [name for bit, name in enumerate(DEMANDS) if any(r.demands >> bit & 1 for r in reports)]


def _secured_in_s(view: CrossingView, now_ms: int) -> float | None:
    remaining_ms = [
        channel.ms_until(now_ms, channel.report.secured_at_ms)
        for channel in view.channels
        if channel.report and channel.report.serving and PHASES[channel.report.phase] in CLOSING
    ]
    return round(max(0, *remaining_ms) / 1000, 1) if remaining_ms else None


def bells_state(reports: list[Report], *, out: bool) -> str | None:
    if not reports:
        return None
    if out:
        return "out"
    proved = any(report.contacts & signals.BELLS_PROVED for report in reports)
    return "ok" if proved else "not_proved"


def boom_positions(crossing: signals.Image, reports: list[Report]) -> dict[str, str | None]:
    """Between its limit switches, only the way that a boom is being driven is known."""
    exits, positions = exit_booms(crossing), {}
    for bit, name in enumerate(crossing["booms"]):
        if name in exits:
            falling = not all(holds_exit_booms(crossing, report) for report in reports)
        else:
            falling = any(PHASES[report.phase] in FALLEN for report in reports)
        positions[name] = _boom_position(reports, 1 << bit, falling=falling)
    return positions


def _boom_position(reports: list[Report], bit: int, *, falling: bool) -> str | None:
    if not reports:
        return None
    if all(report.booms_down & bit for report in reports):
        return "down"
    if all(report.booms_up & bit for report in reports):
        return "up"
    return "lowering" if falling else "raising"


def _channel(view: CrossingView, channel: ChannelView) -> Snapshot:
    report = channel.report
    serving = bool(report and report.serving)
    axles = [word & SECTION_AXLES for word in channel.sections]
    return {
        "name": channel.name,
        "duty": channel.duty,
        "serving": serving,
        "phase": PHASES[report.phase] if report and serving else None,
        "demands": demands_of([report]) if report and serving else None,
        "axles": dict(zip(_counted(view), axles, strict=True)) if serving else None,
    }


def _left_ah(supply: Supply, volts: float, drawn_ah: float | None) -> float | None:
    if volts < supply.exhausted_v:
        return 0  # whatever was counted: it may have aged
    if supply.chemistry == "nicd":
        return None if drawn_ah is None else supply.battery_ah - drawn_ah
    # A lead-acid battery's voltage falls roughly in line with its charge.
    charge = (volts - supply.exhausted_v) / (supply.full_v - supply.exhausted_v)
    return min(1, charge) * supply.battery_ah


def hut_readings(supply: Supply | None, report: Report, drawn_ah: float | None = None) -> Snapshot:
    """Without the site's `supply`, the hours left are not known."""
    measured = report.battery_dv > 0
    volts, amperes = report.battery_dv / 10, report.battery_da / 10
    hours_left = None
    if supply and measured and amperes > 0:
        left_ah = _left_ah(supply, volts, drawn_ah)
        hours_left = None if left_ah is None else round(left_ah / amperes, 1)
    return {
        "mains": bool(report.contacts & signals.MAINS),
        "rectifiers": [bool(report.contacts & bit) for bit in (2, 4)],
        "battery_v": volts if measured else None,
        "battery_a": amperes if measured else None,
        "hours_left": hours_left,
        "door_open": not report.contacts & signals.DOOR_SHUT,
        "temperature_c": None if report.temperature_c == NO_TEMPERATURE else report.temperature_c,
    }
