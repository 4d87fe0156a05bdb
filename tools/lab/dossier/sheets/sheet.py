"""A test that has been played, as its sheet shows it."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from npr.tools.lab.sim.outcome import Outcome
from npr.tools.lab.verify.moves import Move

Topic = Literal[
    "move", "annulment", "signal", "closing", "modes", "lamps", "booms", "detection", "channels",
    "lines", "supply", "contacts", "second_train", "obstacle", "driver_signals", "junction",
]  # fmt: skip


class Seen(NamedTuple):
    """What happens at one moment."""

    after_s: float | None  # None for a later command, which the tester gives in their own time
    texts: dict[str, list[str]]  # by where it is seen; the site's only crossing needs no name


class Step(NamedTuple):
    action: str
    seen: list[Seen]
    state: str  # at its end, which also says what must not have happened


class Subject(NamedTuple):
    topic: Topic
    title: str
    move: Move | None = None  # that of its train, or of its signal


@dataclass(frozen=True)
class Sheet:
    number: int
    subject: Subject
    steps: list[Step]
    outcome: Outcome
    stopped_by: str | None  # what was waited for in vain

    def expects(self, text: str) -> bool:
        moments = (seen for step in self.steps for seen in step.seen)
        return any(text in texts for seen in moments for texts in seen.texts.values())

    @property
    def failures(self) -> list[str]:
        """The monitor's, and any napaka in a lawful move, which nobody should come to expect."""
        found = [str(finding) for finding in self.outcome.verdict.failures]
        lawful = self.subject.topic in ("move", "second_train")
        for time_s, crossing, name, told in self.outcome.changes:
            alarm = told if name == "alarm" and isinstance(told, dict) else {}
            if lawful and alarm.get("on") and alarm["severity"] == "napaka":
                found.append(f"napaka at {crossing}, {time_s:.2f} s: {alarm['cause']}")
        return found

    @property
    def result(self) -> Literal["passed", "FAILED", "incomplete"]:
        if self.failures:
            return "FAILED"
        return "incomplete" if self.stopped_by else "passed"
