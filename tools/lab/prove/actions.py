"""What the search can make happen at a site: its trains, its commands and its faults."""

from collections.abc import Iterator
from functools import partial
from itertools import pairwise
from typing import Literal, NamedTuple

from npr.firmware.signals import wheel_lines
from npr.tools.files.scenario.faults import CONTACT_FAULTS, contact_names, fault_targets
from npr.tools.files.scenario.load import Fitter
from npr.tools.files.scenario.model import CommandEvent, FaultEvent, Playable, Stop, Train
from npr.tools.files.site.layout import lay_out
from npr.tools.files.site.lines import each_line
from npr.tools.files.site.model import Crossing, Signal, Site
from npr.tools.lab.verify.moves import Move, find_moves

Kind = Literal["train", "command", "fault"]

_ROUTE_AHEAD_S = 0.3  # its signal has cleared by the time that the train appears
_TRAIN_PASSES_S = 1.2  # its length, at line speed
_RUN_UP_KM = 0.005
_LONG_STOP_S = 1000  # longer than any unit remembers anything by time
_BRIEFLY_S = 2  # longer than a line's time-out
_LOST_S = 20  # long enough for a train to cross a section unseen
_BETWEEN_UPGRADES_S = 6


class Action(NamedTuple):
    name: str
    kind: Kind
    parts: tuple[Playable, ...]  # each `at_s` is counted from the action
    events: int = 1  # that it counts as: a stop is one more, and so is a fault that lasts
    after: frozenset[str] = frozenset()  # it is tried only once one of these has happened
    repairs: bool = False  # it ends its parts
    in_view: bool = False  # a train with no signal's leave, at a site whose detection has no gap


def find_actions(site: Site) -> list[Action]:
    actions = [*_trains(site), *_commands(site), *_faults(site)]
    fitter = Fitter(site)
    for action in actions:
        for part in action.parts:
            fitter.fit(part)
    return actions


def _moves(site: Site) -> list[Move]:
    """Of signals side by side, the first and the last. Trains arrive on the last track."""
    rows: dict[tuple[str, float | None], list[Move]] = {}
    for move in find_moves(site):
        arriving = move._replace(tracks=move.tracks[-1:])
        rows.setdefault((move.direction, move.signal.km if move.signal else None), []).append(
            arriving
        )
    return [move for row in rows.values() for move in dict.fromkeys((row[0], row[-1]))]


def _trains(site: Site) -> Iterator[Action]:
    firsts: dict[str, str] = {}
    zones = [zone for each in site.crossings for zone in lay_out(site, each)["zones"].values()]
    unsignalled = partial(Action, kind="train", in_view=not any(zone["gap"] for zone in zones))
    for move in _moves(site):
        name, signal = f"train {move}", move.signal
        lawful = _train(site, move, move.start_km(site.line_speed_kmh) + move.sign * 0.025)
        routed = (_route(signal),) if signal else ()
        if firsts.setdefault(move.direction, name) != name:
            yield Action(name, "train", (*routed, lawful), after=frozenset(firsts.values()))
            continue
        yield Action(name, "train", (*routed, lawful))
        if signal:
            yield Action(f"{name}, with no route", "train", (lawful,))
            near_km = min(move.first_km, signal.km, key=lambda km: km * move.sign)
            heedless = _train(site, move, near_km - move.sign * _RUN_UP_KM, obeys_signals=False)
            yield unsignalled(
                f"train {move.direction}, heedless of {signal.name}", parts=(heedless,)
            )
        for km in _stopping_places_km(site, move, lawful.front_km):
            for does, stop in (
                ("stopping", Stop(front_km=km, for_s=_LONG_STOP_S)),
                ("turning back", Stop(front_km=km, for_s=_BRIEFLY_S, reverse=True)),
            ):
                train = lawful.model_copy(update={"stops": (stop,)})
                yield Action(f"{name}, {does} at km {km}", "train", (*routed, train), events=2)
        for siding in site.sidings:
            if siding.direction == move.direction:
                km = siding.joins_km - move.sign * _RUN_UP_KM
                train = _train(site, move, km, track=siding.name, standing=True)
                yield unsignalled(f"train from siding {siding.name}", parts=(train,))


def _train(site: Site, move: Move, front_km: float, **keys: object) -> Train:
    length_m = max(5, round(site.line_speed_kmh / 3.6 * _TRAIN_PASSES_S))
    train = move.train(_ROUTE_AHEAD_S, site.line_speed_kmh, length_m, axles=2)
    return train.model_copy(update={"front_km": round(front_km, 4), **keys})


def _stopping_places_km(site: Site, move: Move, start_km: float) -> list[float]:
    """On each road, and midway between each two things that can tell where a train is."""
    borders_km = {km for section in site.sections for km in site.span_km(section)}
    borders_km |= {point.km for point in site.points} | {signal.km for signal in site.signals}
    roads_km = [crossing.km for crossing in site.crossings]
    kms = [
        (low_km + high_km) / 2
        for low_km, high_km in pairwise(sorted(borders_km))
        if high_km - low_km > 0.02 or not any(low_km < km < high_km for km in roads_km)
    ]
    ahead = [km for km in kms + roads_km if (km - start_km) * move.sign > 0.01]
    return sorted(round(km, 4) for km in ahead)


def _route(signal: Signal) -> CommandEvent:
    return CommandEvent(do="set_route", route=signal.name)


def _commands(site: Site) -> Iterator[Action]:
    def command(do: str, at: Crossing | None = None, after: str = "", **keys: object) -> Action:
        event = CommandEvent.model_validate({"do": do, "crossing": at and at.name, **keys})
        name = do + (" off" if keys.get("on") is False else "") + _place(site, at)
        return Action(name, "command", (event,), after=frozenset([after] if after else []))

    for signal in {move.direction: move.signal for move in reversed(_moves(site))}.values():
        if signal:
            yield Action(f"set_route {signal.name}", "command", (_route(signal),))
    if site.signals:
        yield command("cancel_route")
    yield from (command("close"), command("release", after="close"), command("close_for_train"))
    yield command("reset", reason="the track looks empty")
    modes: list[tuple[str, Crossing | None]] = [
        (mode, crossing)
        for crossing in site.crossings
        for mode in ("exclusion", "emergency_open")
        if crossing.has_rule(mode)
    ]
    if all(crossing.has_rule("traffic_rest") for crossing in site.crossings):
        modes.append(("traffic_rest", None))
    for mode, crossing in modes:
        on = command(mode, crossing)
        yield from (on, command(mode, crossing, after=on.name, on=False))


def _faults(site: Site) -> Iterator[Action]:
    def event(fault: str, target: str | None, at: Crossing | None, **keys: float) -> FaultEvent:
        named = {"fault": fault, "target": target, "crossing": at and at.name}
        return FaultEvent.model_validate({"do": "fault", **named, **keys})

    def lasting(name: str, *parts: FaultEvent, after: frozenset[str] = frozenset()) -> list[Action]:
        repair = Action(f"repair {name}", "command", parts, after=frozenset([name]), repairs=True)
        return [Action(name, "fault", parts, events=2, after=after), repair]

    def brief(name: str, *parts: FaultEvent, after: frozenset[str] = frozenset()) -> Action:
        parts = tuple(each.model_copy(update={"for_s": _BRIEFLY_S}) for each in parts)
        return Action(name, "fault", parts, after=after)

    yield brief("station restarts", event("station_dead", None, None))
    yield Action("station lost", "fault", (event("station_dead", None, None, for_s=_LOST_S),))
    yield from lasting("station dead", event("station_dead", None, None))
    for at in site.crossings:
        place = _place(site, at)
        cross = event("cross_link_cut", None, at)
        lines = [event("station_link_cut", name, at) for name in "AB"]
        dead = [event("channel_dead", name, at) for name in "AB"]
        second = dead[1].model_copy(update={"at_s": _BETWEEN_UPGRADES_S})
        yield brief(f"A and B restart in turn{place}", dead[0], second)._replace(events=2)
        yield brief(f"A and B restart together{place}", *dead)
        yield from lasting(f"both station lines cut{place}", *lines)
        # The channels are alike, so the first to fail is A.
        of_a = [
            brief(f"A restarts{place}", dead[0]),
            *lasting(f"A dead{place}", dead[0]),
            *lasting(f"A cut off{place}", cross, lines[0]),
        ]
        yield from of_a
        after = frozenset(action.name for action in of_a if action.kind == "fault")
        yield from lasting(f"B dead{place}", dead[1], after=after)
        targets = fault_targets(site)[at.name]
        for kind, booms in (("boom", at.entry_booms), ("exit boom", at.exit_booms)):
            for boom in booms[:1]:
                yield from lasting(f"{kind} stuck{place}", event("boom_stuck", boom, at))
        if at.obstacle_detector:
            yield from lasting(f"obstacle{place}", event("obstacle", None, at))
        for point in site.points_of(each_line(site)[0].crossing(at.name)):
            deaf = [event("input_stuck_on", f"A.{line}", at) for line in wheel_lines(point)]
            yield from lasting(f"{point} blind in A{place}", *deaf)
        reds = [event("lamp_out", lamp, at) for lamp in targets["lamp_out"][:2]]
        yield from lasting(f"both reds out{place}", *reds)
    for name, fault, target in _faults_of_the_line(site):
        yield from lasting(name, event(fault, target, None))


def _faults_of_the_line(site: Site) -> Iterator[tuple[str, str, str]]:
    """Each with its name and target. Of running lines side by side, the first's."""
    for point in each_line(site)[0].points:
        yield f"{point.name} dead", "sensor_dead", point.name
    for section in site.reported_sections:
        for way in ("clear", "occupied"):
            yield f"{section.name} stuck {way}", f"section_stuck_{way}", section.name
    for contact in _contacts(site):
        for fault in CONTACT_FAULTS:
            yield f"{contact} {fault.removeprefix('contact_')}", fault, contact


def _contacts(site: Site) -> list[str]:
    """Of an outside interlocking. Of signals side by side, the first; of the channels, A."""
    firsts = {move.direction: move.signal for move in reversed(_moves(site))}.values()
    others = tuple(f".{signal.name}" for signal in site.signals if signal not in firsts)
    unread = ("working", "no_motnja")  # by the simulated interlocking
    return [
        name
        for name in contact_names(site)
        if not (name.endswith(others) or name in unread or "B" in name.split(".")[:-1])
    ]


def _place(site: Site, crossing: Crossing | None) -> str:
    return f" at {crossing.name}" if crossing and len(site.crossings) > 1 else ""
