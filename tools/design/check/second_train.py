"""Whether the road stays closed for a second train, or else opens for long enough."""

from collections.abc import Iterator

from npr.tools.design.check.findings import Finding, amount, lacks
from npr.tools.design.check.strike_in import approaches, strike_in_point
from npr.tools.design.check.survey import DIRECTIONS, Survey
from npr.tools.design.fittings import outer_section_m
from npr.tools.files.site.rules import Hold


def check(survey: Survey) -> Iterator[Finding]:
    holds = [rule for rule in survey.crossing.rules if isinstance(rule, Hold)]
    for rule in holds:
        yield from _outer_section(survey, rule)
    for direction in DIRECTIONS:
        held = any(rule.direction == direction for rule in holds)
        if survey.tracks > 1 and approaches(survey, direction) and not held:
            text = "no hold rule, so the road may open for only a moment before a second train"
            yield survey.note(f"{direction.capitalize()} trains", text)


def _outer_section(survey: Survey, rule: Hold) -> Iterator[Finding]:
    name, direction = rule.section, rule.direction
    subject = f"hold {name}, {direction} trains"
    entry_m, exit_m = survey.stretch(name, direction)
    point = strike_in_point(survey, direction)
    if entry_m <= 0:
        text = "the section lies beyond the road, so these trains are leaving in it"
        yield survey.fail(subject, text, fix="correct its direction, or its section")
        return
    if point is None:
        text = "no counting point starts their warning, so the section leads to none"
        yield survey.fail(subject, text, fix="add an approach rule for them, or remove this rule")
        return
    point_m = survey.before_m(survey.site.point_km(point), direction)
    if lacks(-abs(exit_m - point_m), "m"):
        side = "before" if exit_m > point_m else "past"
        text = f"it ends {amount(abs(exit_m - point_m), 'm')} {side} the strike-in point, {point}"
        yield survey.fail(subject, text, fix=f"name a section from an outer point to {point}")
        return
    needs_m = outer_section_m(survey.crossing, survey.site.line_speed_kmh)
    outer = survey.entry_name(name, direction)
    yield survey.at_least(
        f"{subject}: from {outer} to {point}, for the road to be open "
        f"{amount(survey.crossing.least_open_s, 's')}", entry_m - point_m, needs_m, "m",
        fix=f"move {outer} to {survey.or_farther(point_m + needs_m, direction)}",
    )  # fmt: skip
