"""Why the station refuses a command. It decides for all the channels, so none acts alone."""

from collections.abc import Callable

from npr.firmware import commands
from npr.firmware.station.commands import Command
from npr.firmware.station.crossing_view import CrossingView
from npr.firmware.station.line import Line
from npr.firmware.station.routes import Routes

REFUSALS = {
    commands.ROUTE_SET: "a route is set; cancel it first",
    commands.WHEEL_ON_SENSOR: "a wheel is on a sensor, or its wire is broken",
    commands.RECENT_AXLE: "an axle was counted less than 30 s ago",
    commands.WARNING_ON: "a warning is running",
    commands.HEAD_SILENT: "a counting point has failed; mend it first",
    commands.VEHICLE_NOT_HELD: "a section shows a vehicle that no signal holds",
    commands.RECENT_CHANGE: "a section changed, or a signal was put back, less than 30 s ago",
    commands.TRAIN_UNDER_WAY: "a train may still be on its way to the road",
    commands.CLOSING_STANDS: "the road was ordered closed; end that order first",
    commands.JUST_DETECTED: "something was detected just now; look again in a few seconds",
}

# What one channel finds of its own counting point, and a sound one can overrule.
_OF_A_FAILED_POINT = (commands.WHEEL_ON_SENSOR, commands.HEAD_SILENT)


Examiner = Callable[[Command, list[CrossingView], Line], str | None]


def refusal_of(command: Command, targets: list[CrossingView], line: Line) -> str | None:
    if command.is_mode and not all(command.do in each.modes for each in targets):
        return f"this site has no {command.do} rule"
    if command.kind.reach == "one" and len(targets) > 1:
        return "it acts on one crossing; say which"
    if command.is_mode and not command.on:
        return None
    # What restricts is kept and repeated, so a crossing that is not heard catches up.
    unheard = [each.name for each in targets if not each.serving]
    if unheard and command.is_sent and not command.restrictive:
        return f"no working channel of {unheard[0]} is heard"
    examine = _EXAMINERS.get(command.do)
    return examine(command, targets, line) if examine else None


def _close_for_train(command: Command, targets: list[CrossingView], line: Line) -> str | None:
    if any(each.awaits_train for each in targets):
        return "it is closed for a train already; give it again once that one has come"
    return None


def _reset(command: Command, targets: list[CrossingView], line: Line) -> str | None:
    routes = line.routes
    if not (command.reason or "").strip():
        return "a reset needs a reason"
    if routes.current:
        return REFUSALS[commands.ROUTE_SET]
    for crossing in targets:
        for channel in crossing.channels:
            report = channel.report
            if not (report and (report.serving or channel.ready)):
                continue
            # Its word on a route may be older than the station's own.
            ignored: tuple[int, ...] = (commands.ACCEPTED, commands.ROUTE_SET)
            if channel.failed_points and crossing.has_whole_channel:
                ignored += _OF_A_FAILED_POINT
            if report.reset_refusal not in ignored:
                return _naming_sections(report.reset_refusal, routes)
    if routes.unheld_sections:
        return _naming_sections(commands.VEHICLE_NOT_HELD, routes)
    if routes.changed_lately:
        return REFUSALS[commands.RECENT_CHANGE]
    # The crossing would go to rest at once, with its watch forgotten.
    hides = line.watch_forgotten and any(each.told_to_rest for each in targets)
    return REFUSALS[commands.TRAIN_UNDER_WAY] if hides or line.train_under_way(targets) else None


def _naming_sections(refusal: int, routes: Routes) -> str:
    if refusal == commands.VEHICLE_NOT_HELD and routes.unheld_sections:
        return f"{REFUSALS[refusal]}: {', '.join(routes.unheld_sections)}"
    return REFUSALS[refusal]


def _rest(command: Command, targets: list[CrossingView], line: Line) -> str | None:
    if any(each.warning_on for each in targets):
        return REFUSALS[commands.WARNING_ON]
    if line.routes.train_in_route:
        return line.routes.train_in_route
    if line.routes.unheld_sections:
        return _naming_sections(commands.VEHICLE_NOT_HELD, line.routes)
    if line.watch_forgotten:
        return REFUSALS[commands.TRAIN_UNDER_WAY]
    near = [each.name for each in line.crossings if each.warns_of_train]
    return f"a train is at {near[0]}, and may be coming this way" if near else None


def _emergency_open(command: Command, targets: list[CrossingView], line: Line) -> str | None:
    (crossing,) = targets
    if not crossing.knows_emergency_open:
        return "a channel still runs release 1, which does not know this rule; upgrade it first"
    if line.train_under_way(targets):
        return REFUSALS[commands.TRAIN_UNDER_WAY]
    return REFUSALS.get(max(report.opening_refusal for report in crossing.serving))


_EXAMINERS: dict[str, Examiner] = {
    "close_for_train": _close_for_train,
    "reset": _reset,
    "traffic_rest": _rest,
    "exclusion": _rest,
    "emergency_open": _emergency_open,
}
