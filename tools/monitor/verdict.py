"""Judges a finished run."""

from collections.abc import Sequence
from typing import NamedTuple

from npr.tools.monitor.excuses import Excuses
from npr.tools.monitor.history import History
from npr.tools.monitor.rules import Passage, Rules
from npr.tools.scenario.model import Expectation
from npr.tools.site.model import Site
from npr.tools.trace import Change


class Finding(NamedTuple):
    """A broken rule, or an expectation that was not met."""

    time_s: float
    crossing: str | None
    rule: str
    text: str
    excuse: str | None = None

    def __str__(self) -> str:
        place = f" at {self.crossing}" if self.crossing else ""
        return f"{self.rule}{place}, {self.time_s:.2f} s: {self.text}"


class Verdict(NamedTuple):
    passages: list[Passage]
    findings: list[Finding]

    @property
    def failures(self) -> list[Finding]:
        return [finding for finding in self.findings if finding.excuse is None]

    @property
    def passed(self) -> bool:
        return not self.failures


def judge(
    site: Site,
    changes: Sequence[Change],
    end_s: float,
    expectations: Sequence[Expectation] = (),
    jitter_s: float = 0,
) -> Verdict:
    histories: dict[str | None, History] = {
        crossing.name: History(changes, crossing.name, end_s) for crossing in site.crossings
    }
    passages: list[Passage] = []
    findings: list[Finding] = []
    for crossing in site.crossings:
        history = histories[crossing.name]
        rules = Rules(site, crossing, history, jitter_s)
        passages += rules.passages()
        if breaches := list(rules.breaches()):
            excuses = Excuses(site, crossing, history, jitter_s)
            findings += [
                Finding(each.time_s, crossing.name, each.rule, each.text, excuses.find(each))
                for each in breaches
            ]
    for expected in expectations:
        history = histories[expected.crossing or site.crossings[0].name]
        if (found := history.value_at(expected.name, expected.at_s)) != expected.value:
            text = f"{expected.name} was {_spell(found)}, not {_spell(expected.value)}"
            findings.append(Finding(expected.at_s, expected.crossing, "expectation", text))
    passages.sort(key=lambda passage: passage.arrived_s)
    return Verdict(passages, sorted(findings, key=lambda finding: finding.time_s))


def _spell(value: object) -> str:
    return str(value).lower() if isinstance(value, bool) else str(value)
