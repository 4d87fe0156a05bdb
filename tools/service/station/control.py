"""Who is in control: the station or the remote centre. Only that side gives commands."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from npr.firmware.station.dispatch import OFFER_MS, Command
from npr.firmware.station.journal import Entry
from npr.tools.service.station.explanation import name_blind

Side = Literal["station", "remote"]

CLOSING = ("close", "close_for_train")  # either side may
_PLACES = {"station": "the station", "remote": "the remote centre"}


@dataclass(frozen=True)
class OperatorCommand(Command):
    """One from the panel or its API. A scenario's plain Command belongs to neither side."""

    side: Side = "station"
    confirmed: bool = False

    @property
    def forces_open(self) -> bool:
        return self.do == "reset" or (self.do == "emergency_open" and self.on)

    def entry(self, result: str, refusal: str | None = None) -> Entry:
        entry = super().entry(result, refusal)
        return entry._replace(detail={**(entry.detail or {}), "side": self.side})


class Control:
    def __init__(self) -> None:
        # Also after a restart, which is the way back from a centre that cannot be reached.
        self.side: Side = "station"

    def entry(self, reason: str) -> Entry:
        return Entry("state", None, "control", self.side, {"reason": reason})

    def decide(
        self, command: Command, waited_ms: int, blind_points: Sequence[str] = ()
    ) -> Entry | None:
        """The verdict, or None for a command that is to go on to the station."""
        if not isinstance(command, OperatorCommand):
            return None
        if refusal := self._objection(command, blind_points):
            return command.entry("refused", refusal)
        if command.do != "hand_over":
            return None
        if waited_ms >= OFFER_MS:
            return command.entry("refused", "it expired before it could be carried out")
        self.side = "remote" if self.side == "station" else "station"
        return command.entry("accepted")

    def _objection(self, command: OperatorCommand, blind_points: Sequence[str]) -> str | None:
        if command.side != self.side and command.do not in CLOSING:
            return f"control lies with {_PLACES[self.side]}, which must hand it over first"
        if not command.forces_open:
            return None
        opens_blind = command.do == "emergency_open" and blind_points
        risk = f"; {name_blind(blind_points)}" if opens_blind else ""
        if not (command.reason or "").strip():
            return f"it needs a reason{risk}"
        return None if command.confirmed else f"it needs a confirmation{risk}"
