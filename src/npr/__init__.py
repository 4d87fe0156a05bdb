"""Two-channel level crossing controller.

The public API is what this module and `npr.testing` export. All else is internal, and may change.
"""

# Every channel process imports this module, so the tools are loaded only when they are called.
from os import PathLike, fspath
from typing import Any

from npr.tools.files.errors import InputError

__all__ = ["InputError", "Run", "simulate"]


class Run:
    """A scenario that has been played and judged. Later releases may add attributes."""

    def __init__(
        self, trace: list[dict[str, Any]], failures: list[str], warnings_s: dict[str, list[float]]
    ) -> None:
        self.trace = trace  # the lines of a trace file, without its header
        self.failures = failures  # broken safety rules and unmet expectations
        self.warnings_s = warnings_s  # by crossing, the warning that each train had

    @property
    def passed(self) -> bool:
        return not self.failures


def simulate(scenario: str | PathLike[str]) -> Run:
    """What `npr sim` does, for a shipped name or a path. Raises InputError for a bad file."""
    from npr.tools.design.checked import load_scenario
    from npr.tools.lab.sim import simulator
    from npr.tools.lab.trace.trace import change_fields

    outcome = simulator.simulate(*load_scenario(fspath(scenario)))
    verdict = outcome.verdict
    return Run(
        [change_fields(change) for change in outcome.changes],
        [str(failure) for failure in verdict.failures],
        {
            crossing.name: [p.warning_s for p in verdict.passages if p.crossing == crossing.name]
            for crossing in outcome.site.crossings
        },
    )
