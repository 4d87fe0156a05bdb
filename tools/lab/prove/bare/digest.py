"""A unit's whole memory, but for absolute time and serial numbers.

Every attribute of every part counts unless it is named here, so a new one cannot be overlooked.
"""

import marshal
from collections import deque
from collections.abc import Callable, Iterator
from operator import attrgetter
from typing import Any, NamedTuple

from npr.firmware.link.messages import Message, Order
from npr.firmware.signals import Image
from npr.firmware.station.alarms import Alarm
from npr.tools.lab.prove.bare.standins import EPOCH_MS, NEVER_MS
from npr.tools.lab.prove.snapshot import containers, is_part

# By class. A unit is looked at only while no message is on its way, so a copy of one says nothing
# that its sender does not.
_LEFT_OUT = {
    # Serial numbers and running totals
    "Point": "total_up total_down errors _last_edge_us _last_line _id _reading _sequence "
    "_unwrapper",
    "Tally": "_totals",
    "Guard": "_totals",
    "Duty": "ticket proofs",
    "Routes": "serial",
    "Trains": "setting",
    "Dispatch": "_id",
    # Copies of messages
    "Link": "message added _outgoing",
    "Lines": "order direct_order direct_added _boot_id next_event",
    "Partner": "said sections relayed_order",
    "Facts": "partners_trains",
    "Reporter": "_peer _report _sections",
    "ChannelView": "report _places",
    "CrossingView": "serving _said",
    "Standing": "_order",
    "Station": "journal",
    # What only times a flash or a record, and the time itself
    "Judge": "events in_step",
    "Group": "changed",
    "Lamps": "new_window",
    "SteadyLamps": "_seen",
    "Relays": "due_ms",
    "Clock": "now_ms deadline_ms",
}
_NEVER_KEPT = ("events", "_events", "_journal", "_machine")
_PLAIN = (int, bool, str, bytes)


class Digest(NamedTuple):
    memory: bytes  # in which a moment is only past or to come
    moments_ms: list[int]  # those that are to come, as they stand in the memory
    ids: list[int]  # of commands


class Layout(NamedTuple):
    """Which attributes to read from a unit's parts."""

    plain: list[tuple[object, Callable[[Any], object]]]
    varied: list[tuple[object, str]]
    ids: list[tuple[object, str]]


def digest(layout: Layout, now_ms: int) -> Digest:
    moments_ms: list[int] = []
    ids = [getattr(part, name) for part, name in layout.ids]

    def timeless(value: Any) -> object:
        kind = type(value)
        if kind is int:
            if now_ms < value < NEVER_MS:
                moments_ms.append(value)
                return "to come"
            return value if value < EPOCH_MS else 0
        if value is None or kind in _PLAIN:
            return value
        if kind is dict:
            return [timeless(each) for item in value.items() for each in item]
        if kind is Order:
            ids.extend((value.command_id, value.asked_id, value.next_train_id))
            command = (value.command, value.command_on) if value.command_id else None
            held = (value.latches_on, value.latches_off, value.keep_closed)
            return (value.route, value.occupied, value.napaka, held, command)
        if isinstance(value, tuple | list | deque | set):
            return [timeless(each) for each in (sorted(value) if kind is set else value)]
        return value.present if kind is Alarm else kind.__name__

    plain = [read(part) for part, read in layout.plain]
    values = [getattr(part, name) for part, name in layout.varied]
    varied = [value and timeless(value) for value in values]
    return Digest(marshal.dumps((plain, [each or 0 for each in varied]), 2), moments_ms, ids)


def layout_of(logic: object, image: Image) -> Layout:
    """Of logic that has just been made, so that every start of a unit gives the same one."""
    layout, fixed = Layout([], [], []), frozenset(map(id, containers(image)))
    met, waiting = set(fixed), [logic]
    while waiting:
        part = waiting.pop()
        if id(part) in met:
            continue
        met.add(id(part))
        plain = []
        for name, value in _attributes(part):
            if parts := _parts_in(value):
                waiting += parts
            elif name.endswith("_id"):
                layout.ids.append((part, name))
            elif type(value) in _PLAIN and not _may_be_a_moment(name, value):
                plain.append(name)
            elif id(value) not in fixed and not callable(value):
                layout.varied.append((part, name))
        if plain:
            layout.plain.append((part, attrgetter(*plain)))
    return layout


def _attributes(part: object) -> Iterator[tuple[str, Any]]:
    left_out = [
        name for kind in type(part).__mro__ for name in _LEFT_OUT.get(kind.__name__, "").split()
    ]
    # An attribute may have its first value from the class.
    defaults = (
        name
        for kind in type(part).__mro__
        for name, value in vars(kind).items()
        if name.islower() and not name.startswith("__") and not hasattr(value, "__get__")
    )
    for name in dict.fromkeys([*vars(part), *defaults]):
        if name not in left_out and name not in _NEVER_KEPT:
            yield name, getattr(part, name)


def _parts_in(value: object) -> list[object]:
    """Those that stay for the unit's life. Messages and alarms come and go."""
    values = list(value.values()) if isinstance(value, dict) else value
    if isinstance(values, list | tuple):
        return [part for each in values for part in _parts_in(each)]
    return [value] if is_part(type(value)) and not isinstance(value, Message | Alarm) else []


def _may_be_a_moment(name: str, value: Any) -> bool:
    return name.endswith("_ms") and not 0 < value < EPOCH_MS
