"""A channel's two state machines, as tables. Their diagrams are generated from these.

Each row is (from, guard, to, action). Both machines have one trigger, which `advance` fires. It
takes the first row of the present state whose guard holds. Guards read facts gathered beforehand
and change nothing. Actions run after the state has changed.

The WARNING machine is what the road sees. It only ever leaves a closed state because no demand
is left, and only believes a limit switch about where a boom is.

The DUTY machine is the channel's place in the pair. Its heartbeat runs in the BEATING states.
It stops for four reasons only: the partner consents, the channel is not yet in service, the loop
has stalled so long that the relay has dropped anyway, or it could only keep the road from being
closed. A channel that is itself asking gives no consent, so the two never leave together.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from transitions import Machine

if TYPE_CHECKING:
    from typing import Any

    Row = tuple[str, str, str, str | None]

# Positions are wire codes.
PHASES = ("open", "displaced", "pre_warning", "lowering", "closed", "raising")
DUTIES = ("standby", "joining", "working", "leaving", "withdrawing", "asking_pause", "paused")

WARNING: tuple[Row, ...] = (
    ("open",        "found_fallen",     "lowering",     "start_fallen"),
    ("open",        "demanded",         "pre_warning",  "start_warning"),
    ("open",        "boom_not_upright", "displaced",    None),
    ("displaced",   "demanded",         "pre_warning",  "start_warning"),
    ("displaced",   "booms_upright",    "open",         None),
    ("pre_warning", "released",         "raising",      "start_raising"),
    ("pre_warning", "pre_warning_over", "lowering",     "start_lowering"),
    ("pre_warning", "down_already",     "lowering",     "start_lowering"),
    ("lowering",    "released",         "raising",      "start_raising"),
    ("lowering",    "booms_down",       "closed",       None),
    ("closed",      "released",         "raising",      "start_raising"),
    ("closed",      "boom_not_down",    "lowering",     None),
    ("raising",     "demanded",         "pre_warning",  "start_warning"),
    ("raising",     "booms_upright",    "open",         None),
)  # fmt: skip

DUTY: tuple[Row, ...] = (
    ("standby",      "partner_quiet",    "joining",      "take_over"),
    ("standby",      "relieves_partner", "joining",      "take_over"),
    ("standby",      "nobody_knows",     "joining",      "start_cold"),
    ("joining",      "stalled",          "standby",      None),
    ("joining",      "relay_up",         "working",      None),
    ("joining",      "relay_too_slow",   "standby",      None),
    ("working",      "stalled",          "standby",      None),
    ("working",      "in_the_way",       "standby",      None),
    ("working",      "should_leave",     "leaving",      "ask"),
    ("working",      "should_prove",     "asking_pause", "ask"),
    ("leaving",      "stalled",          "standby",      None),
    ("leaving",      "should_stay",      "working",      None),
    ("leaving",      "has_consent",      "withdrawing",  None),
    ("withdrawing",  "relay_down",       "standby",      None),
    ("withdrawing",  "relay_too_slow",   "working",      "note_welded"),
    ("asking_pause", "stalled",          "standby",      None),
    ("asking_pause", "should_not_pause", "working",      None),
    ("asking_pause", "has_consent",      "paused",       None),
    ("paused",       "stalled",          "standby",      None),
    ("paused",       "relay_down",       "working",      "note_proved"),
    ("paused",       "should_not_pause", "working",      None),
    ("paused",       "relay_too_slow",   "working",      "note_welded"),
)  # fmt: skip

BEATING = ("joining", "working", "leaving", "asking_pause")

_TRIGGER = "follow_table"
_NOTHING: list[Any] = []  # shared, or each row would keep empty lists of its own on a board's heap


class Model:
    """The object whose methods are a table's guards and actions."""

    state: str

    def __init__(self, states: tuple[str, ...], table: tuple[Row, ...]) -> None:
        self._machine = Machine(
            model=self, states=list(states), initial=states[0], auto_transitions=False
        )
        for source, guard, destination, action in table:
            self._machine.add_transition(
                _TRIGGER,
                source,
                destination,
                conditions=guard,
                prepare=_NOTHING,
                before=_NOTHING,
                after=action or _NOTHING,
            )

    def advance(self) -> bool:
        """True if the state changed."""
        # Mostly no guard holds. Through the trigger, a Pico would take 2 ms to find that out.
        event = self._machine.events[_TRIGGER]
        for row in event.transitions.get(self.state, ()):
            if getattr(self, str(row.conditions[0].func))():
                return event.trigger(self)
        return False
