"""What the station has to tell: entries for the recorder, the trace and the panel."""

import struct
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from npr.firmware.channel.machines import DUTIES, PHASES
from npr.firmware.commands import CHANNEL_COMMANDS
from npr.firmware.faults import FAULTS
from npr.firmware.link.messages import (
    DUTY_EVENT,
    EVENT,
    FAULT_EVENT,
    MANY_PLACES,
    PASSAGE_EVENT,
    PHASE_EVENT,
)

Scalar = bool | int | float | str | None


class Entry(NamedTuple):
    kind: str  # "state", "fault", "command" or "channel"
    crossing: str | None
    name: str
    value: Scalar
    detail: Mapping[str, Scalar] | None = None


class Journal:
    def __init__(self) -> None:
        self.entries: list[Entry] = []
        self.shown: dict[tuple[str | None, str], Scalar] = {}

    def show(self, crossing: str | None, name: str, value: Scalar) -> None:
        """A state, which makes an entry only when it changes."""
        if self.shown.get((crossing, name), self) != value:
            self.shown[crossing, name] = value
            self.entries.append(Entry("state", crossing, name, value))

    def drain(self) -> list[Entry]:
        entries, self.entries = self.entries, []
        return entries


class ChannelEvent(NamedTuple):
    number: int
    stamp_ms: int  # on the channel's clock
    name: str
    value: Scalar


def read_events(packed: bytes) -> Iterator[ChannelEvent]:
    for number, stamp_ms, kind, code, value in struct.iter_unpack(EVENT, packed):
        if kind == DUTY_EVENT:
            yield ChannelEvent(number, stamp_ms, "duty", DUTIES[code])
        elif kind == PHASE_EVENT:
            yield ChannelEvent(number, stamp_ms, "phase", PHASES[code])
        elif kind == FAULT_EVENT:
            state = {0: "gone", MANY_PLACES: "found"}.get(value, f"found (places {value:#b})")
            yield ChannelEvent(number, stamp_ms, f"fault.{FAULTS[code]}", state)
        elif kind == PASSAGE_EVENT:
            yield ChannelEvent(number, stamp_ms, "warning_s", value / 10)
        else:
            result = "refused" if value else "accepted"
            yield ChannelEvent(number, stamp_ms, f"command.{CHANNEL_COMMANDS[code]}", result)
