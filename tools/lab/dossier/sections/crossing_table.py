"""For each crossing, track and direction: where the warning starts, and how long it lasts."""

from typing import NamedTuple

from npr.tools.design.check.strike_in import approaches
from npr.tools.design.check.survey import Survey
from npr.tools.files.site import rules
from npr.tools.files.site.holds import hold_s
from npr.tools.files.site.model import Site
from npr.tools.lab.dossier.sheets.sheet import Sheet
from npr.tools.lab.monitor.history import History
from npr.tools.lab.monitor.road import Passage
from npr.tools.lab.trial import lawful_moves
from npr.tools.lab.verify.moves import Move


class Start(NamedTuple):
    """One way in which a train's warning starts."""

    by: str
    distance_m: float  # to the middle of the road, from the strike-in point or the held signal
    hold_s: float | None
    warning_s: float  # the shortest: that of a train at line speed


class Way(NamedTuple):
    move: Move
    starts: list[Start]
    annulment: list[rules.Approach]  # of the sections that the train leaves by


class Measured(NamedTuple):
    sheet: Sheet
    passage: Passage | None  # None if the train never came to the road
    opened_s: float | None


class Table(NamedTuple):
    survey: Survey
    ways: list[Way]
    measured: list[Measured]


def by_crossing(site: Site, sheets: list[Sheet]) -> list[Table]:
    moves = list(lawful_moves(site))
    runs = [sheet for sheet in sheets if sheet.subject.topic == "move"]
    return [
        Table(
            survey,
            [_way(survey, move) for move in moves],
            [_measure(survey.crossing.name, sheet) for sheet in runs],
        )
        for survey in (Survey(site, crossing) for crossing in site.crossings)
    ]


def _way(survey: Survey, move: Move) -> Way:
    starts = [_strike_in(survey, move, rule.section) for rule in approaches(survey, move.direction)]
    for rule in survey.crossing.signal_rules:
        if move.signal and rule.signal == move.signal.name:
            if isinstance(rule, rules.CountedEntry | rules.DistantExit | rules.RunningEntry):
                starts.append(_strike_in(survey, move, rule.section))
            if isinstance(rule, rules.CountedEntry | rules.HeldExit | rules.RunningEntry):
                distance_m = survey.before_m(move.signal.km, move.direction)
                held_s = hold_s(survey.site, survey.crossing, rule)
                by = f"the route, with a train before signal {rule.signal}"
                starts.append(Start(by, distance_m, held_s, held_s + distance_m / survey.speed_m_s))
    return Way(move, starts, approaches(survey, "down" if move.direction == "up" else "up"))


def _strike_in(survey: Survey, move: Move, section: str) -> Start:
    distance_m = survey.stretch(section, move.direction).entry_m
    by = f"the train, at {survey.entry_name(section, move.direction)}"
    return Start(by, distance_m, None, distance_m / survey.speed_m_s)


def _measure(crossing: str, sheet: Sheet) -> Measured:
    outcome = sheet.outcome
    passage = next((each for each in outcome.verdict.passages if each.crossing == crossing), None)
    warnings = History(outcome.changes, crossing, outcome.duration_s).when("warning")
    warning = warnings.at(passage.arrived_s) if passage else None
    ended = warning is not None and warning.end_s <= outcome.duration_s
    return Measured(sheet, passage, warning.end_s if warning and ended else None)
