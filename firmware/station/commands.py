"""A command, and the table of what each kind is like."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from npr.firmware.link.messages import CLOSED_BY_STATION, EXCLUSION, TRAFFIC_REST
from npr.firmware.station.journal import Entry, Scalar


class Kind(NamedTuple):
    # "any" is the crossing that it names, or else all. "site" is always all, and "one" never.
    reach: Literal["any", "site", "one"]
    # A restriction can neither open the road, clear a signal nor hide a fault. A mode needs the
    # rule of its name, and permits or restricts as it is switched on or off.
    effect: Literal["restricts", "permits", "mode"]
    # The station carries it out, or sends it to the channels, or first asks what they see now.
    handled: Literal["here", "sent", "asked"]
    latch: int = 0  # the standing order that it gives or ends


KINDS = {
    "set_route":       Kind("site", "permits",   "here"),
    "cancel_route":    Kind("site", "restricts", "here"),
    "acknowledge":     Kind("any",  "permits",   "here"),
    "close":           Kind("any",  "restricts", "sent",  CLOSED_BY_STATION),
    "release":         Kind("any",  "permits",   "sent",  CLOSED_BY_STATION),
    "close_for_train": Kind("any",  "restricts", "sent"),
    "reset":           Kind("site", "permits",   "asked"),
    "traffic_rest":    Kind("site", "mode",      "asked", TRAFFIC_REST),
    "exclusion":       Kind("one",  "mode",      "asked", EXCLUSION),
    "emergency_open":  Kind("one",  "mode",      "asked"),
}  # fmt: skip

# What is not in the table, such as a hand-over of control, never reaches the dispatch.
_OTHER = Kind("any", "permits", "here")


@dataclass(frozen=True)
class Command:
    do: str
    route: str | None = None
    crossing: str | None = None  # None is every crossing
    on: bool = True
    by: str = "dispatcher"
    reason: str | None = None
    id: int = 0  # the giver's own number, which comes back with the verdict

    @property
    def kind(self) -> Kind:
        return KINDS.get(self.do, _OTHER)

    @property
    def is_mode(self) -> bool:
        return self.kind.effect == "mode"

    @property
    def is_sent(self) -> bool:
        return self.kind.handled != "here"

    @property
    def restrictive(self) -> bool:
        return not self.on if self.is_mode else self.kind.effect == "restricts"

    @property
    def sets_latch(self) -> bool:
        return self.on if self.is_mode else self.restrictive

    def entry(self, result: str, refusal: str | None = None) -> Entry:
        detail: dict[str, Scalar] = {
            "id": self.id, "by": self.by, "reason": self.reason, "route": self.route,
            "on": self.on if self.is_mode else None, "refusal": refusal,
        }  # fmt: skip
        given = {key: value for key, value in detail.items() if value is not None}
        return Entry("command", self.crossing, self.do, result, given)
