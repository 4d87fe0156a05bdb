"""Tells a trace as a story: one line for each thing that happens, not for each flash."""

from collections.abc import Callable
from typing import Any

from npr.tools.files.site.model import Site
from npr.tools.lab.sim.contact_lines import contact_lines
from npr.tools.lab.sim.outcome import Outcome
from npr.tools.lab.sim.rhythms import LONGEST_GAP_S, NAMES, Line, Rhythms
from npr.tools.lab.sim.tracks import RoadMoves
from npr.tools.lab.trace import Change

Write = Callable[[str], None]

_REMARKS_IN_VERDICT = 3
_RELAY_PROOF = "the routine proof, after a train, that it can drop"
_REPAIRED = "repaired: "
_FLAGS = {
    "boom_lights": ("boom lights off", "boom lights on"),
    "road_occupied": ("the train has cleared the road", "TRAIN ON THE ROAD"),
    "another_train": ("sign for another train off", "sign for another train on"),
    "preempt": ("junction released", "junction called"),
    "booms_down": (None, "junction told: booms down"),
    "train_on_road": (None, "junction told: train on the road"),
    "powered": ("the crossing has no power", "the crossing has power again"),
    "secured": (None, "station: secured"),
    "block_departure": ("station: departures allowed", "station: departures blocked"),
    "traffic_rest": ("station: traffic rest off", "station: traffic rest on"),
    "exclusion": ("station: exclusion off", "station: exclusion on"),
    "emergency_open": ("station: emergency opening off", "station: emergency opening on"),
}


class Timeline:
    """Lines come out in order, and so a moment after what they tell."""

    def __init__(self, site: Site, write: Write) -> None:
        self._site, self._write = site, write
        self._seen: set[tuple[str | None, str]] = set()
        self._rhythms = Rhythms()
        self._contacts = contact_lines(site)
        self._road_moves = RoadMoves()
        self._waiting: list[Line] = []

    def add(self, change: Change) -> None:
        time_s, crossing, name, value = change
        self.flush(time_s)
        first = (crossing, name) not in self._seen and not isinstance(value, dict)
        self._seen.add((crossing, name))
        kind, _, item = name.partition(".")
        if kind in NAMES:
            self._waiting += self._rhythms.follow(change, kind)
        elif kind == "boom" and not first:
            self._tell_together(time_s, crossing, f"booms {value}", item)
        elif kind in ("movement", "road_occupied") and self._site.running_lines:
            self._tell_by_track(change)
        elif kind == "contact" and not first:
            self._tell_contact(change)
        elif kind == "alive" and not first:
            self._tell_relay(change, item)
        elif not first and (text := self._describe(crossing, kind, item, value)):
            self._waiting.append((time_s, crossing, text))

    def flush(self, now_s: float) -> None:
        settled_s = now_s - LONGEST_GAP_S
        self._waiting += self._rhythms.ended(now_s)
        if self._waiting:
            self._waiting.sort(key=lambda line: line[0])
        while self._waiting and self._waiting[0][0] < settled_s:
            self._tell(self._waiting.pop(0))

    def finish(self, end_s: float) -> None:
        self.flush(end_s)
        self._rhythms = Rhythms()  # what is dark now may only be between two flashes
        self.flush(end_s + 2 * LONGEST_GAP_S)

    def _tell(self, line: Line) -> None:
        time_s, crossing, text = line
        place = f"{crossing or '':8}" if len(self._site.crossings) > 1 else ""
        self._write(f"{time_s:9.2f} s  {place}{text}")

    def _tell_together(self, now_s: float, at: str | None, what: str, item: str) -> None:
        for number, (time_s, crossing, text) in enumerate(self._waiting):
            if now_s - time_s < 0.05 and crossing == at and text.startswith(f"{what}: "):
                self._waiting[number] = (time_s, crossing, f"{text}, {item}")
                return
        self._waiting.append((now_s, at, f"{what}: {item}"))

    def _tell_by_track(self, change: Change) -> None:
        """Two trains may be on the road at once, so each is named."""
        told = change.value
        if move := self._road_moves.follow(change):
            did = "TRAIN {} ON THE ROAD" if move.entered else "train {} has cleared the road"
            text = f"{did.format(move.number)}, track {move.track}"
            self._waiting.append((change.t, move.crossing, text))
        elif isinstance(told, dict) and told["did"] == "appeared":
            text = f"train {told['number']} runs {told['direction']} on track {told['place']}"
            self._waiting.append((change.t, None, text))

    def _tell_contact(self, change: Change) -> None:
        line = self._contacts.get(change.name)
        if line is None or (text := line.closed if change.value else line.opened) is None:
            return
        if line.channel:
            self._tell_together(change.t, line.crossing, text, line.channel)
        else:
            self._waiting.append((change.t, line.crossing, text))

    def _tell_relay(self, change: Change, unit: str) -> None:
        """A channel that has failed listens for longer than a line waits here before it rejoins.

        So a relay that is back before its drop is told, with nothing repaired, was being proved.
        """
        down, up = f"watchdog relay {unit} down", f"watchdog relay {unit} up"
        repaired = any(text.startswith(_REPAIRED) for _, _, text in self._waiting)
        if change.value and unit != "station" and not repaired:
            for number, (time_s, crossing, text) in enumerate(self._waiting):
                if (crossing, text) == (change.crossing, down):
                    self._waiting[number] = (time_s, crossing, f"{down}: {_RELAY_PROOF}")
        self._waiting.append((change.t, change.crossing, up if change.value else down))

    def _describe(self, crossing: str | None, kind: str, item: str, value: Any) -> str | None:
        if isinstance(value, dict):
            return _describe_event(kind, value)
        if kind == "status":
            local = getattr(self._site.words, value, value)
            return f"station: status {value}" + (f" ({local})" if local != value else "")
        if kind in _FLAGS:
            return _FLAGS[kind][value]
        if kind == "driver_signal":
            return f"{_driver_signal(item)}: {value}"
        if kind == "interlocking":
            return f"interlocking: route {'released' if value == 'none' else f'{value} set'}"
        return {
            "axles": f"{'first' if value else 'last'} axle at {item}",
            "signal": f"signal {item}: {value}",
            "section": f"station: section {item} {value}",
            "route": "station: the route has ended" if value == "none" else None,
        }.get(kind)


def _describe_event(kind: str, value: dict[str, Any]) -> str | None:
    if kind == "command":
        switched = {None: None, True: "on", False: "off"}[value.get("on")]
        place = value.get("route") or value.get("point") or value.get("boom")
        command = " ".join(filter(None, (value["do"], place, switched)))
        reason = f": {value['reason']}" if "reason" in value else ""
        return f"command {command} {value['result']}{reason}"
    if kind == "desk":
        return f"desk: {value['text']}"
    if kind == "fault":
        what = f"{value['fault']} {value['target'] or ''}".strip()
        return f"FAULT {what}" if value["on"] else _REPAIRED + what
    if kind == "alarm":
        over = "" if value["on"] else "no longer so: "
        return f"station: {value['place']}: {over}{value['cause']}"
    if kind != "train" or value["did"] == "reached":
        return None
    place = value["place"]
    if value["did"] == "braked at":
        place = f"the {_driver_signal(place.partition('.')[2])}"
    return f"train {value['number']} {value['did']} {place}"


def _driver_signal(item: str) -> str:
    track, _, direction = item.rpartition(".")
    return f"driver's signal, track {track} {direction}"


def tell_verdict(outcome: Outcome, write: Write) -> None:
    verdict = outcome.verdict
    write("")
    for passage, track in outcome.arrivals():
        train = f"Train on track {track}" if track else "Train"
        line = f"{train} at {passage.crossing} at {passage.arrived_s:.2f} s: "
        line += f"warning {passage.warning_s:.2f} s"
        if passage.booms_down_s is not None:
            line += f", booms down {passage.arrived_s - passage.booms_down_s:.2f} s before it"
        write(line)
    for finding in verdict.findings:
        if finding.excuse:
            write(f"Excused {finding}. Cause: {finding.excuse}.")
        else:
            write(f"FAILED {finding}")
    for remark in verdict.remarks:
        write(f"Remark: {remark}.")
    if not verdict.passed:
        write(f"Verdict: FAIL ({len(verdict.failures)} of the checks above)")
    elif verdict.remarks:
        excused = ", with the excuses above" if verdict.findings else ""
        write(f"Verdict: PASS{excused}, but {_gist(verdict.remarks)}.")
    elif verdict.findings:
        write("Verdict: PASS, with the excuses above")
    else:
        write("Verdict: PASS. Every safety rule and expectation held.")


def _gist(remarks: tuple[str, ...]) -> str:
    """A remark's first sentence says what happened."""
    told = [remark.partition(". ")[0] for remark in remarks[:_REMARKS_IN_VERDICT]]
    if more := len(remarks) - len(told):
        told.append(f"and {more} more above")
    return "; ".join(told)
