"""Whether the slowest train can leave through an approach section without a second warning."""

from collections.abc import Iterator

from npr.tools.design import cz
from npr.tools.design.check.findings import Finding, amount
from npr.tools.design.check.survey import Survey
from npr.tools.files.site.design_inputs import CzDesign, Departure
from npr.tools.files.site.rules import Approach

# Designs measure a departure from the road's edge, its middle or the sensor beside it.
_SAME_LENGTH_M = 10


def check(survey: Survey) -> Iterator[Finding]:
    for rule in survey.crossing.rules:
        if isinstance(rule, Approach) and isinstance(survey.design, CzDesign):
            yield from _limit(survey, survey.design, rule)
        elif isinstance(rule, Approach) and survey.design:
            text = f'not checked, as the "{survey.design.rules}" rules have no formula for it'
            yield survey.note(f"annulment_s of {rule.section}", text)


def _limit(survey: Survey, design: CzDesign, rule: Approach) -> Iterator[Finding]:
    real_m = survey.stretch(rule.section, rule.direction).entry_m - survey.edge_m
    if real_m <= 0:
        return  # it lies on the wrong side, which has failed already
    departure = Departure.model_construct(length_m=real_m, stop_s=0)
    if design.departures:
        nearest_m = min(abs(each.length_m - real_m) for each in design.departures)
        alike = [
            each
            for each in design.departures
            if abs(each.length_m - real_m) <= max(nearest_m, _SAME_LENGTH_M)
        ]
        # A departure does not name its section, so of those that fit, the slowest counts.
        departure = max(alike, key=lambda each: cz.annulment_s(design, each))
        yield survey.agrees(
            f"departures, through {rule.section}", amount(departure.length_m, "m"),
            amount(real_m, "m"), same=nearest_m <= _SAME_LENGTH_M, safe=departure.length_m > real_m,
        )  # fmt: skip
    yield survey.at_least(
        f"annulment_s of {rule.section}", rule.annulment_s, cz.annulment_s(design, departure), "s",
        fix="raise annulment_s",
    )  # fmt: skip
