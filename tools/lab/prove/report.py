"""What a search covered and what it found, with each violation as a scenario file."""

import textwrap
from dataclasses import asdict
from pathlib import Path
from typing import Any

from npr.tools.files.outputs import numbered_scenario
from npr.tools.files.scenario.write import scenario_text
from npr.tools.files.writing import save
from npr.tools.lab.prove.pair.search import PairResult
from npr.tools.lab.prove.plan import Bounds
from npr.tools.lab.prove.search import Progress
from npr.tools.lab.prove.witness import Witness

_WIDTH = 100
_COUNTING = (
    "A train with its route, a command, a restart and a repair are one event each. A stop or a "
    "reversal, a second channel's restart in turn, a fault that lasts, and "
    "falling just before or with something else add one."
)
LEFT_OUT = (
    "heartbeats, keep-alives, sealed frames, flashes and a train's inner axles",
    "other speeds and lengths than one short train's at line speed",
    "trains that collide, or share a section before a stretch with no detection",
    "the middle ones of signals that stand side by side, and the key switch",
    "booms and road signals after the second",
    "where detection has no gap, a last event but close_for_train beside two trains, if one of "
    "them passes a signal at stop or leaves a siding",
    "faults or modes at two crossings on one path, and beside two other actions at any but the "
    "first",
    "other stuck inputs and outputs, noise and the supply, which npr verify tries",
    "how long apart two deadlines are, where their order is the same",
)


class Report:
    def __init__(self, bounds: Bounds, pair: PairResult, found: Progress, folder: Path) -> None:
        self._bounds, self._pair, self._found = bounds, pair, found
        self._folder = folder
        self._files: list[Path] = []

    def keep_new(self) -> list[Path]:
        """Write each violation at once, so that a search that is interrupted loses none."""
        new = [_keep(each, self._folder) for each in self._found.witnesses[len(self._files) :]]
        self._files += new
        return new

    @property
    def violations(self) -> int:
        return len(self._files) + bool(self._pair.violation)

    @property
    def complete(self) -> bool:
        return not (self._found.cut_short or self._pair.violation)

    def as_json(self) -> dict[str, Any]:
        found = self._found
        return {
            "format": 1,
            "states": len(found.states),
            "violations": self.violations,
            "complete": self.complete,
            "bounds": asdict(self._bounds),
            "cut_short": found.cut_short,
            "paths": found.paths,
            "replayed": found.samples,
            "memory_mb": found.memory_mb,
            "left_out": LEFT_OUT,
            "pair": self._pair._asdict(),
            "scenarios": [
                {"rule": each.rule, "text": each.text, "confirmed": each.confirmed, "file": str(at)}
                for each, at in zip(found.witnesses, self._files, strict=True)
            ],
        }

    def as_text(self, replay: str) -> str:
        bounds, found = self._bounds, self._found
        paragraphs = [
            f"Bounds: {_counted(bounds.events, 'event')}, with at most {bounds.trains} trains, "
            f"{bounds.commands} commands and {bounds.faults} faults or restarts. {_COUNTING}",
            f"Left out: {'; '.join(LEFT_OUT)}.",
            f"Traffic: {len(found.states):,} states on {found.paths:,} paths, in "
            f"{found.memory_mb} MB. {found.samples} paths were replayed in the full simulator.",
            f"The pair: {self._pair.states:,} states, with no bound on events.",
        ]
        lines = [textwrap.fill(each, _WIDTH, subsequent_indent="  ") for each in paragraphs]
        if self._pair.violation:
            lines += [f"VIOLATION in the pair: {self._pair.violation}"]
            lines += [f"  {step}" for step in self._pair.steps]
        for witness, path in zip(found.witnesses, self._files, strict=True):
            lines += [_headline(witness), f"  Replay: {replay} {path}"]
        return "\n".join([*lines, f"Verdict: {self._verdict()}"])

    def _verdict(self) -> str:
        found, count = self._found, self.violations
        broken = _counted(count, "violation")
        if found.cut_short:
            return (
                f"{'FAIL' if count else 'UNFINISHED'}, {broken} so far. The search stopped after "
                f"{found.groups_done} of the {found.groups} groups of {found.events} events, "
                f"since {found.cut_short}."
            )
        if count:
            return f"FAIL, {broken}."
        return "PASS. The search finished, with no violation within these bounds."


def _counted(count: int, thing: str) -> str:
    return f"{count or 'no'} {thing}{'' if count == 1 else 's'}"


def _headline(witness: Witness) -> str:
    if witness.confirmed:
        return f"VIOLATION {witness.text}"
    return f"UNCONFIRMED {witness.rule}: {witness.text}. The full simulator does not agree."


def _keep(witness: Witness, folder: Path) -> Path:
    path = numbered_scenario(folder, "violation", "a violation")
    save(path, scenario_text(witness.scenario, [_headline(witness)]), over="nothing")
    return path
