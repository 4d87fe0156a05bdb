"""Judges a finished run."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import NamedTuple

from npr.tools.files.scenario.model import Expectation
from npr.tools.files.site.model import Site
from npr.tools.lab.monitor.excuses import find_excuse
from npr.tools.lab.monitor.facts import Facts
from npr.tools.lab.monitor.history import History
from npr.tools.lab.monitor.proof import Proof, Replay
from npr.tools.lab.monitor.remarks import find_remarks
from npr.tools.lab.monitor.road import Passage
from npr.tools.lab.monitor.rules import find_breaches
from npr.tools.lab.trace import Change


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
    remarks: tuple[str, ...] = ()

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
    replay: Replay | None = None,
    fronts_km: Mapping[int, float] | None = None,
) -> Verdict:
    """With `replay`, each excuse must be proved. With `fronts_km`, there are remarks too."""
    histories: dict[str | None, History] = {
        crossing.name: History(changes, crossing.name, end_s) for crossing in site.crossings
    }
    crossings = [Facts(site, each, histories[each.name], jitter_s) for each in site.crossings]
    passages = [passage for facts in crossings for passage in facts.road.passages]
    findings = [finding for facts in crossings for finding in _find(facts, replay)]
    for expected in expectations:
        history = histories[expected.crossing or site.crossings[0].name]
        if (found := history.value_at(expected.name, expected.at_s)) != expected.value:
            text = f"{expected.name} was {_spell(found)}, not {_spell(expected.value)}"
            findings.append(Finding(expected.at_s, expected.crossing, "expectation", text))
    passages.sort(key=lambda passage: passage.arrived_s)
    remarks = () if fronts_km is None else tuple(find_remarks(crossings, fronts_km))
    return Verdict(passages, sorted(findings, key=lambda finding: finding.time_s), remarks)


def _find(facts: Facts, replay: Replay | None) -> list[Finding]:
    proof = Proof(facts, replay) if replay else None
    findings = []
    for breach in find_breaches(facts):
        excuse = find_excuse(facts, breach, partial(proof.stays_without, breach) if proof else None)
        findings.append(
            Finding(breach.time_s, facts.crossing.name, breach.rule, breach.text, excuse)
        )
    # Each boom and road signal is judged by itself, and most often they all say the same.
    return list(dict.fromkeys(findings))


def _spell(value: object) -> str:
    return str(value).lower() if isinstance(value, bool) else str(value)
