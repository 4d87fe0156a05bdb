"""Tests with two trains: the second keeps the road closed, or lets it open for long enough."""

from collections.abc import Iterator
from functools import partial

from npr.tools.design.check.survey import Survey
from npr.tools.files.site.model import Crossing, Site
from npr.tools.files.site.rules import Approach, Hold
from npr.tools.lab.dossier.sheets.driving import line_of, run_past, send, train_of
from npr.tools.lab.dossier.sheets.sheet import Subject
from npr.tools.lab.dossier.sheets.tester import Test, Tester, at
from npr.tools.lab.trial import lawful_train
from npr.tools.lab.verify.moves import Move, find_moves

_MARGIN_S = 2


def tests(site: Site) -> Iterator[Test]:
    moves = [move for move in find_moves(site) if not move.signal]
    for crossing in site.crossings:
        held = []
        for second in moves:
            # On a single line, it follows the first.
            others = [move for move in moves if move.tracks != second.tracks] or [second]
            first = next((move for move in others if move.sign != second.sign), others[0])
            point, holds = _first_point(site, crossing, second)
            if point and (holds or second.on_own_line):
                script = partial(_two_trains, crossing, first, second, point)
                title = f"A second {train_of(second)} keeps the road closed{at(site, crossing)}"
                yield Test(Subject("second_train", title), partial(script, False))
                held += [script] * holds
        if held:
            title = f"A second train, just too late, lets the road open{at(site, crossing)}"
            yield Test(Subject("second_train", title), partial(held[0], True))


def _first_point(site: Site, crossing: Crossing, move: Move) -> tuple[str | None, bool]:
    """Where the crossing first sees that move, and whether this is the outer point of a hold."""
    line = line_of(site, move)
    survey = Survey(line, line.crossing(crossing.name))
    for kind in (Hold, Approach):
        for rule in survey.crossing.rules:
            if isinstance(rule, kind) and rule.direction == move.direction:
                return survey.entry_name(rule.section, rule.direction), kind is Hold
    return None, False


def _two_trains(
    crossing: Crossing, first: Move, second: Move, point: str, late: bool, tester: Tester
) -> None:
    site = tester.site
    ends = "the booms start to rise" if crossing.booms else "the reds go out"
    when = f"after {ends}" if late else f"before the first has left the road{at(site, crossing)}"
    tester.step(
        f"Run the {train_of(first)} at {site.line_speed_kmh:g} km/h. Run a second "
        f"{train_of(second)} as fast, so that it reaches {point} about {_MARGIN_S} s {when}.",
        timed_from_its_effect=True,
    )
    started_s, train = tester.now_s, send(tester, first)
    left_km = crossing.km + first.sign * (crossing.width_m / 2 + train.spec.length_m) / 1000
    due_s = started_s + _run_s(site, first, left_km)
    due_s += crossing.release_delay_s + _MARGIN_S if late else -_MARGIN_S
    tester.wait(max(0, due_s - _run_s(site, second, site.point_km(point)) - tester.now_s))
    run_past(tester, second, send(tester, second))
    run_past(tester, first, train)


def _run_s(site: Site, move: Move, to_km: float) -> float:
    from_km = lawful_train(move, 0, site.line_speed_kmh).front_km
    return abs(to_km - from_km) * 3600 / site.line_speed_kmh
