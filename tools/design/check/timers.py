"""What an outside interlocking's hold timers must be set to."""

from collections.abc import Iterator

from npr.tools.design.check.findings import Finding, amount
from npr.tools.design.check.survey import Survey
from npr.tools.files.site.cables import cables_of


def check(survey: Survey) -> Iterator[Finding]:
    cables = [each for each in cables_of(survey.site) if each.crossing is survey.crossing]
    for cable in cables:
        signals = ", ".join(rule.signal for rule in cable.rules)
        yield survey.note(
            f"The interlocking's hold timer for {cable.direction} trains",
            f"set it to {amount(cable.hold_s, 's')}, the longest hold of {signals}",
        )
    if survey.site.external and not cables:
        yield survey.note(
            "The interlocking", "it needs no hold timer here, since npr times each may_clear"
        )
