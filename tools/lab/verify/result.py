"""What one run of the campaign showed."""

from typing import NamedTuple

from npr.tools.files.scenario.model import Scenario
from npr.tools.lab.monitor.history import History
from npr.tools.lab.sim.outcome import Outcome

_UNPROTECTED = ("warning_time", "reds_under_train", "booms_down")
_STATUSES = ("napaka", "motnja", "ok")


class Result(NamedTuple):
    row: str  # of the fault-and-effect table
    title: str
    status: str  # the worst that the station showed
    least_warning_s: float | None
    reopened: bool
    unprotected: str | None  # if a train met an unprotected road: "told first" or "told after"
    failures: list[str]
    scenario: Scenario | None  # kept if it failed


def sum_up(
    row: str, title: str, scenario: Scenario, outcome: Outcome, crossings: list[str]
) -> Result:
    histories = {name: History(outcome.changes, name, outcome.duration_s) for name in crossings}
    shown = {status for each in histories.values() for _, status in each.series("status")}
    verdict = outcome.verdict
    told_first = [
        histories[finding.crossing].value_at("status", finding.time_s) == "napaka"
        for finding in verdict.findings
        if finding.rule in _UNPROTECTED and finding.crossing in histories
    ]
    warnings_s = [each.warning_s for each in verdict.passages if each.crossing in histories]
    lit = [
        history.when(name).touches(outcome.duration_s - 1, outcome.duration_s)
        for history in histories.values()
        for name in history.names("red.")
    ]
    return Result(
        row,
        title,
        next(status for status in _STATUSES if status in shown),
        min(warnings_s, default=None),
        not any(lit) and all(each.series("powered")[-1][1] for each in histories.values()),
        ("told first" if all(told_first) else "told after") if told_first else None,
        [str(failure) for failure in verdict.failures],
        scenario,
    )
