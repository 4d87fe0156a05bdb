"""Looks at this machine's channels, once or again and again."""

import time
from datetime import UTC, datetime
from itertools import islice, takewhile
from pathlib import Path

from npr.hal.linux.waker import monotonic_ms
from npr.tools.files.errors import InputError
from npr.tools.service.recorder import Record, read_records
from npr.tools.service.status.caller import Caller
from npr.tools.service.status.finding import Place, find_channels
from npr.tools.service.status.picture import UNREADABLE, Picture, picture_of

_POLL_S = 0.02
_FIND_EVERY_MS = 1000

# Why a channel shows no states, and what to do about it.
ABSENCES = {
    "dead": (
        "No process answers for this channel.",
        "Start it, and see its records and journalctl for why it ended. One of release 1 never "
        "answers: upgrade it.",
    ),
    "frozen": (
        "Its process is there, but its control loop does not answer.",
        "systemd restarts a deployed channel by itself. Otherwise kill it, and start it again.",
    ),
    "micropython": (
        "It runs under MicroPython, where it cannot be asked.",
        "Read it at the station, or see what its partner says of it.",
    ),
    "foreign": (
        "The process that answers for it is another user's, so it is not believed.",
        "Run this as that user, or give --state a folder that is theirs.",
    ),
    "unreadable": (
        "Its answer cannot be read by this release of npr.",
        "Use the npr of the release that the channel runs.",
    ),
}


class Watch:
    def __init__(self, state: Path | None, record_count: int) -> None:
        self._state, self._record_count = state, record_count
        self._callers: dict[bytes, Caller] = {}
        self._newest: dict[Path, Record] = {}
        self._crossing: str | None = None
        self._channel: str | None = None
        self._find()

    @property
    def places(self) -> list[Place]:
        return [caller.place for caller in self._chosen()]

    def choose(self, crossing: str | None, channel: str | None) -> None:
        self._crossing, self._channel = crossing, channel

    def look(self) -> Picture:
        """The records are the latest at the first look, and after that the new ones."""
        if monotonic_ms() >= self._find_at_ms:
            self._find()
        callers = self._chosen()
        _settle(callers)  # an answer may tell where the records are
        records = [self._records(caller.place) for caller in callers]
        presences = _settle(callers)  # again, in case the disk was slow
        return {
            "format": 1,
            "time": datetime.now(UTC).isoformat(timespec="milliseconds").replace("+00:00", "Z"),
            "channels": [
                _describe(caller, presence) | recorded
                for caller, presence, recorded in zip(callers, presences, records, strict=True)
            ],
        }

    def close(self) -> None:
        for caller in self._callers.values():
            caller.hang_up()

    def _find(self) -> None:
        """None is forgotten, so one that ends is shown to be dead."""
        self._find_at_ms: int = monotonic_ms() + _FIND_EVERY_MS
        try:
            places = find_channels(self._state)
        except InputError:
            if not self._callers:
                raise
            return
        for place in places:
            self._callers.setdefault(place.address, Caller(place))

    def _chosen(self) -> list[Caller]:
        chosen = [
            caller
            for caller in self._callers.values()
            if self._crossing in (None, caller.place.crossing)
            and self._channel in (None, caller.place.channel)
        ]
        return sorted(chosen, key=lambda caller: (caller.place.unit, caller.place.address))

    def _records(self, place: Place) -> Picture:
        if place.folder is None or place.on_micropython or not self._record_count:
            return {"records": [], "records_problem": None}
        file = place.folder / place.unit
        seen = self._newest.get(file)
        try:
            records = read_records(place.folder, unit=place.unit, newest_first=True)
            if seen:
                new = list(takewhile(lambda record: record.hash != seen.hash, records))
            else:
                new = list(islice(records, self._record_count))
        except InputError as error:
            hint = "; run this with sudo" if "Permission denied" in error.cause else ""
            return {"records": [], "records_problem": error.cause + hint}
        if new:
            self._newest[file] = new[0]
        oldest_first = [{"time": record.time, **record._asdict()} for record in reversed(new)]
        return {"records": oldest_first, "records_problem": None}


def all_well(look: Picture) -> bool:
    asked = [each for each in look["channels"] if each["presence"] != "micropython"]
    return bool(asked) and all(each["live"] and each["live"]["status"] == "ok" for each in asked)


def _settle(callers: list[Caller]) -> list[str]:
    while True:
        known = [presence for caller in callers if (presence := caller.poll())]
        if len(known) == len(callers):
            return known
        time.sleep(_POLL_S)


def _describe(caller: Caller, presence: str) -> Picture:
    place, answer = caller.place, caller.answer
    live = uptime_s = None
    if presence == "running":
        try:
            uptime_s, live = (answer["known_ms"] - answer["started_ms"]) // 1000, picture_of(answer)
        except UNREADABLE:
            presence = "unreadable"
    elif presence == "dead" and place.on_micropython:
        presence = "micropython"
    cause, remedy = ABSENCES.get(presence, (None, None))
    return {
        "crossing": place.crossing,
        "name": place.channel,
        "folder": str(place.folder) if place.folder else None,
        "presence": presence,
        "cause": cause,
        "remedy": remedy,
        "pid": caller.pid,
        "uptime_s": uptime_s,
        "live": live,
    }
