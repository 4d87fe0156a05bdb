"""Layouts whose figures are all in order, and which still cannot work."""

from collections.abc import Iterator

from npr.tools.design.check.findings import Finding
from npr.tools.design.check.strike_in import approaches
from npr.tools.design.check.survey import DIRECTIONS, Survey
from npr.tools.files.site.rules import CountedEntry, Direction


def check(survey: Survey) -> Iterator[Finding]:
    if not survey.crossing.booms:
        return
    for direction in DIRECTIONS:
        name = _strike_in_point(survey, direction)
        if name in survey.crossing.passage.points:
            yield survey.fail(
                f"Passage point {name}",
                f"it is also the strike-in point of {direction} trains. An axle at a passage point "
                "counts as a train at the road, so each train arrives as its warning starts, with "
                "the booms up, and raises napaka",
                fix=f"add a counting point beside the road, and name it in passage.points "
                f"in place of {name}",
            )


def _strike_in_point(survey: Survey, direction: Direction) -> str | None:
    """The first counting point that starts the warning."""
    sections = [rule.section for rule in approaches(survey, direction)]
    sections += [
        rule.section
        for rule in survey.crossing.rules
        if isinstance(rule, CountedEntry) and survey.site.signal(rule.signal).direction == direction
    ]
    first = max(sections, key=lambda name: survey.stretch(name, direction).entry_m, default=None)
    return first and survey.entry_name(first, direction)
