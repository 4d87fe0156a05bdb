"""What is asked of any place where a train starts the warning."""

from collections.abc import Iterator

from npr.tools.design import pl
from npr.tools.design.check.findings import Finding
from npr.tools.design.check.survey import Survey
from npr.tools.files.site import rules
from npr.tools.files.site.design_inputs import PlDesign
from npr.tools.files.site.rules import Direction


def approaches(survey: Survey, direction: Direction) -> list[rules.Approach]:
    every = [rule for rule in survey.crossing.rules if isinstance(rule, rules.Approach)]
    return [rule for rule in every if rule.direction == direction]


def strike_in_point(survey: Survey, direction: Direction) -> str | None:
    """The first counting point that starts the warning."""
    sections = [rule.section for rule in approaches(survey, direction)]
    sections += [
        rule.section
        for rule in survey.crossing.rules
        if isinstance(rule, rules.CountedEntry)
        if survey.site.signal(rule.signal).direction == direction
    ]
    first = max(sections, key=lambda name: survey.stretch(name, direction).entry_m, default=None)
    return first and survey.entry_name(first, direction)


def strike_in(
    survey: Survey, subject: str, place: str, has_m: float, direction: Direction
) -> Iterator[Finding]:
    yield survey.strike_in(f"{subject}: from {place} to the road", has_m, direction)
    yield from not_too_long(survey, subject, survey.warning_from_s(has_m))


def not_too_long(survey: Survey, subject: str, warning_s: float) -> Iterator[Finding]:
    if isinstance(survey.design, PlDesign):
        yield survey.at_most(
            f"{subject}: the fastest train's warning", warning_s, pl.MAX_WARNING_S, "s",
            fix="start the warning nearer the road, or shorten the hold",
        )  # fmt: skip


def counted(survey: Survey, subject: str, name: str, direction: Direction) -> Iterator[Finding]:
    entry_m, exit_m = survey.stretch(name, direction)
    yield from strike_in(survey, subject, survey.entry_name(name, direction), entry_m, direction)
    yield survey.at_least(
        f"{subject}: {name} reaches past the road's middle", -exit_m, survey.edge_m, "m",
        fix=f"end {name} at a counting point beyond the road",
    )  # fmt: skip
    for siding in survey.site.sidings:
        if exit_m < survey.before_m(siding.joins_km, direction) < entry_m:
            text = f"siding {siding.name} joins inside {name}, so its trains are not counted"
            yield survey.fail(subject, text, fix="use reported sections there, and running_entry")
