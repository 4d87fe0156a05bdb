"""For each crossing, track and direction: where the warning starts, and how long it lasts."""

from typing import NamedTuple

from npr.tools.design.check.strike_in import approaches
from npr.tools.design.check.survey import Survey
from npr.tools.files.site import rules
from npr.tools.files.site.holds import hold_s
from npr.tools.files.site.model import Site
from npr.tools.lab.dossier.sheets.driving import line_of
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


class Outer(NamedTuple):
    """Where a second train begins to keep a running warning on."""

    point: str
    distance_m: float
    open_s: float  # the shortest opening, before a train that comes just too late for that


class Way(NamedTuple):
    move: Move
    starts: list[Start]
    annulment: list[rules.Approach]  # of the sections that the train leaves by
    outer: Outer | None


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
            [_way(_of_its_line(survey, move), move) for move in moves],
            [_measure(survey.crossing.name, sheet) for sheet in runs],
        )
        for survey in (Survey(site, crossing) for crossing in site.crossings)
    ]


def _of_its_line(survey: Survey, move: Move) -> Survey:
    line = line_of(survey.site, move)
    return Survey(line, line.crossing(survey.crossing.name))


def _way(survey: Survey, move: Move) -> Way:
    starts = [_strike_in(survey, move, rule.section) for rule in approaches(survey, move.direction)]
    for rule in survey.crossing.signal_rules:
        if move.signal and rule.signal == move.signal.name:
            if isinstance(rule, rules.CountedEntry | rules.DistantExit | rules.RunningEntry):
                starts.append(_strike_in(survey, move, rule.section))
            if isinstance(rule, rules.RunningEntry) and rule.point:
                point_m = survey.before_m(survey.site.point_km(rule.point), move.direction)
                starts.append(_by_the_train(survey, rule.point, point_m))
            if isinstance(rule, rules.CountedEntry | rules.HeldExit | rules.RunningEntry):
                distance_m = survey.before_m(move.signal.km, move.direction)
                held_s = hold_s(survey.site, survey.crossing, rule)
                by = f"the route, with a train before signal {rule.signal}"
                starts.append(Start(by, distance_m, held_s, held_s + distance_m / survey.speed_m_s))
    leaving = approaches(survey, "down" if move.direction == "up" else "up")
    return Way(move, starts, leaving, _outer(survey, move))


def _outer(survey: Survey, move: Move) -> Outer | None:
    crossing = survey.crossing
    for rule in crossing.rules:
        if isinstance(rule, rules.Hold) and rule.direction == move.direction:
            entry_m, exit_m = survey.stretch(rule.section, move.direction)
            open_s = (entry_m - exit_m) / survey.speed_m_s - crossing.raising_s + crossing.advance_s
            return Outer(survey.entry_name(rule.section, move.direction), entry_m, open_s)
    return None


def _strike_in(survey: Survey, move: Move, section: str) -> Start:
    distance_m = survey.stretch(section, move.direction).entry_m
    return _by_the_train(survey, survey.entry_name(section, move.direction), distance_m)


def _by_the_train(survey: Survey, place: str, distance_m: float) -> Start:
    return Start(f"the train, at {place}", distance_m, None, survey.warning_from_s(distance_m))


def _measure(crossing: str, sheet: Sheet) -> Measured:
    outcome = sheet.outcome
    passage = next((each for each in outcome.verdict.passages if each.crossing == crossing), None)
    warnings = History(outcome.changes, crossing, outcome.duration_s).when("warning")
    warning = warnings.at(passage.arrived_s) if passage else None
    ended = warning is not None and warning.end_s <= outcome.duration_s
    return Measured(sheet, passage, warning.end_s if warning and ended else None)
