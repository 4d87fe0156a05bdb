"""Reads each step's expected results off the trace."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from npr.tools.files.site.model import Crossing, Site
from npr.tools.lab.dossier.sheets.sheet import Seen, Step, Subject
from npr.tools.lab.monitor.history import History, any_of
from npr.tools.lab.sim.outcome import Outcome
from npr.tools.lab.sim.rhythms import LONGEST_GAP_S, Line
from npr.tools.lab.sim.timeline import Timeline
from npr.tools.lab.trace import Change

_AT_ONCE_S = 0.25  # no stopwatch tells these apart
_TICK_S = 0.001  # of a trace
_CHANNEL = re.compile(r"^station: channel [AB]\b")
_SETS_OFF = re.compile(r"train \d+ runs ")  # which is the tester's own doing
_STATE = re.compile(r"station: (status|section \S+) ")
_AFTER_THE_MOVES = ("second_train", "driver_signals", "junction")  # which have proved the detection
_WHILE_ON = {"preempt": "junction called", "booms_down": "booms_down closed"}


class Action(NamedTuple):
    at_s: float
    text: str
    timed_from_its_effect: bool = False  # nobody can time a train's setting off out on the line


class _Lines(Timeline):
    def __init__(self, outcome: Outcome, subject: Subject) -> None:
        super().__init__(outcome.site, lambda _: None)
        self.lines: list[Line] = []
        for change in _without_flickers(outcome.changes):
            if _is_expected(change, subject):
                self.add(change)
        self.finish(outcome.duration_s)

    def _tell(self, line: Line) -> None:
        if not _SETS_OFF.match(line[2]):
            self.lines.append(line)

    def _tell_contact(self, change: Change) -> None:
        name, did = change.name.removeprefix("contact."), "closes" if change.value else "opens"
        self._waiting.append((change.t, None, f"contact: {name} {did}"))


def read_steps(actions: Sequence[Action], outcome: Outcome, subject: Subject) -> Iterator[Step]:
    site, lines = outcome.site, _Lines(outcome, subject).lines
    histories = [History(outcome.changes, each.name, outcome.duration_s) for each in site.crossings]
    ends_s = [*(action.at_s for action in actions[1:]), outcome.duration_s]
    for action, end_s in zip(actions, ends_s, strict=False):
        own = [line for line in lines if action.at_s <= line[0] < end_s]
        from_s = own[0][0] if own and action.timed_from_its_effect else action.at_s
        last_s = end_s - _TICK_S
        states = [
            f"{_named(site, crossing.name)} {_state(site, crossing, history, last_s)}".lstrip()
            for crossing, history in zip(site.crossings, histories, strict=True)
        ]
        if subject.move and (signal := subject.move.signal):
            aspect = histories[0].value_at(f"signal.{signal.name}", last_s)
            states.append(f"signal {signal.name} at {aspect}")
        yield Step(action.text, list(_moments(site, own, from_s)), "; ".join(states))


def _without_flickers(changes: list[Change]) -> list[Change]:
    """While the channels change over, a section may be disturbed for too short a time to see."""
    kept: dict[int, Change] = {}
    shown: dict[str, list[int]] = {}  # by section, the numbers of its changes that are kept
    for number, change in enumerate(changes):
        earlier = shown.setdefault(change.name, []) if change.name.startswith("section.") else []
        if len(earlier) > 1:
            before, last = kept[earlier[-2]], kept[earlier[-1]]
            restores = (last.value, change.value) == ("disturbed", before.value)
            if restores and change.t - last.t <= _AT_ONCE_S:
                del kept[earlier.pop()]
                continue
        kept[number] = change
        earlier.append(number)
    return list(kept.values())


def _is_expected(change: Change, subject: Subject) -> bool:
    """Faults and trains are the tester's own doing, and the status tells when alarms have ended."""
    if change.name.startswith("alive."):
        return subject.topic == "channels"
    leaves_a_point = change.name.startswith("axles.") and change.t > 0 and not change.value
    if leaves_a_point or change.name.startswith("section."):
        return subject.topic not in _AFTER_THE_MOVES
    if change.name == "alarm" and isinstance(change.value, dict):
        return bool(change.value["on"])
    if change.name == "command" and isinstance(change.value, dict):
        return not change.value["do"].startswith(("local_", "crank_"))  # these get no answer
    return change.name not in ("fault", "train", "interlocking.route")


def _moments(site: Site, lines: list[Line], from_s: float) -> Iterator[Seen]:
    groups: list[list[Line]] = []
    for line in _without_blinks(lines):
        if not groups or line[0] - groups[-1][0][0] > _AT_ONCE_S:
            groups.append([])
        groups[-1].append(line)
    for group in groups:
        after_s: float | None = group[0][0] - from_s
        commanded = any(text.startswith("command ") for _, _, text in group)
        if commanded and group[0][0] - from_s > _AT_ONCE_S:
            after_s, from_s = None, group[0][0]
        yield Seen(after_s, _by_place(site, group))


def _without_blinks(lines: list[Line]) -> list[Line]:
    """After each train, the proof of a watchdog relay opens its channel's contacts for a moment."""
    blinks: set[Line] = set()
    opened: dict[str, Line] = {}
    for line in lines:
        contact, _, did = line[2].rpartition(" ")
        if did == "opens":
            opened[contact] = line
        elif did == "closes" and contact in opened and line[0] - opened[contact][0] < _AT_ONCE_S:
            blinks |= {opened[contact], line}
    return [line for line in lines if line not in blinks]


def _by_place(site: Site, group: list[Line]) -> dict[str, list[str]]:
    places: dict[tuple[str, str], list[str]] = {}
    for crossing, text in _condensed(group):
        shown = re.sub(r"^(station: |contact: )(crossing: )?", "", text).removesuffix(".")
        places.setdefault((_place(site, text), _named(site, crossing)), []).append(shown)
    return {", ".join(filter(None, place)): texts for place, texts in sorted(places.items())}


def _place(site: Site, text: str) -> str:
    """Nothing, for what is seen out on the line."""
    if site.external and text.startswith(("command set_route", "command cancel_route")):
        return "Interlocking"
    if text.startswith("contact: "):
        return "Contacts"
    return "Station" if text.startswith(("station: ", "command ")) else ""


def _condensed(group: list[Line]) -> list[tuple[str | None, str]]:
    """Only what a status or a section comes to, and once what both channels report."""
    told: dict[tuple[str | None, str], str] = {}
    for _, crossing, text in group:
        gist = _CHANNEL.sub("station: both channels", text)
        if state := _STATE.match(text):
            gist = state[0]
            told.pop((crossing, gist), None)
        told[crossing, gist] = text if told.get((crossing, gist), text) == text else gist
    return [(crossing, text) for (crossing, _), text in told.items()]


def _named(site: Site, crossing: str | None) -> str:
    return crossing if crossing and len(site.crossings) > 1 else ""


def _state(site: Site, crossing: Crossing, history: History, at_s: float) -> str:
    def flashes(prefix: str) -> str:
        lit = any_of(map(history.when, history.names(prefix)))
        return "on" if lit.touches(at_s - LONGEST_GAP_S, at_s) else "off"

    reds = [history.when(name) for name in history.names("red.")]
    steady = any(red.covers(at_s - 2 * LONGEST_GAP_S, at_s) for red in reds)
    parts = ["reds steady, not flashing" if steady else f"reds {flashes('red.')}"]
    if crossing.has_rule("white_light"):
        parts.append(f"white light {flashes('white')}")
    booms = {name: history.value_at(f"boom.{name}", at_s) for name in crossing.booms}
    if len(positions := set(booms.values())) == 1:
        parts.append(f"booms {positions.pop()}")
    else:
        parts += [f"{name} {position}" for name, position in booms.items()]
    parts += [text for name, text in _WHILE_ON.items() if history.value_at(name, at_s)]
    status = history.value_at("status", at_s)
    return ", ".join([*parts, f"status {getattr(site.words, status, status)}"])
