"""Shows that a cause is the cause, by judging the same run without it."""

from collections.abc import Callable, Sequence

from npr.tools.lab.monitor.breach import Breach
from npr.tools.lab.monitor.excuses.cause import Part, train_of
from npr.tools.lab.monitor.excuses.people import misdeed
from npr.tools.lab.monitor.facts import Facts
from npr.tools.lab.monitor.history import History
from npr.tools.lab.monitor.rules import find_breaches
from npr.tools.lab.trace import Change

Replay = Callable[[Part], Sequence[Change]]  # the trace of the run with those events left out

_SAME_MOMENT_S = 5.0


class Proof:
    def __init__(self, facts: Facts, replay: Replay) -> None:
        self._facts, self._replay = facts, replay
        self._judged: dict[Part, tuple[Facts, list[Breach]]] = {}

    def stays_without(self, breach: Breach, part: Part) -> bool:
        if part not in self._judged:
            facts = self._facts
            history = History(self._replay(part), facts.crossing.name, facts.history.end_s)
            without = Facts(facts.site, facts.crossing, history, facts.jitter_s)
            # What the train's own misdeed explains is all that may be left of a breach.
            left = [each for each in find_breaches(without) if not any(misdeed(without, each))]
            self._judged[part] = without, left
        without, breaches = self._judged[part]
        passage = _passage(self._facts, breach)
        return any(
            (other.rule, other.item, _passage(without, other))
            == (breach.rule, breach.item, passage)
            and (passage or abs(other.time_s - breach.time_s) <= _SAME_MOMENT_S)
            for other in breaches
        )


def _passage(facts: Facts, breach: Breach) -> tuple[int, int] | None:
    """Which train, and which of its passages. It may come at another time in another run."""
    way = train_of(facts, breach)
    if not way:
        return None
    return way.number, [w for w in facts.trains.arrivals if w.number == way.number].index(way)
