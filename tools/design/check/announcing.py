"""Every way that a train can start the warning, and whether it does so in time."""

from collections.abc import Iterator

from npr.tools.design.check.findings import Finding
from npr.tools.design.check.signals import SignalCheck
from npr.tools.design.check.strike_in import approaches, counted
from npr.tools.design.check.survey import DIRECTIONS, Survey
from npr.tools.files.site import rules
from npr.tools.files.site.rules import Direction


def check(survey: Survey) -> Iterator[Finding]:
    for direction in DIRECTIONS:
        yield from _something_announces(survey, direction)
    for rule in survey.crossing.rules:
        if isinstance(rule, rules.Approach):
            subject = f"approach {rule.section}, {rule.direction} trains"
            yield from counted(survey, subject, rule.section, rule.direction)
        elif isinstance(rule, rules.SignalRule):
            yield from SignalCheck(survey, rule, rule.rule).check()


def _something_announces(survey: Survey, direction: Direction) -> Iterator[Finding]:
    if approaches(survey, direction):
        return
    site, subject = survey.site, f"{direction.capitalize()} trains"
    facing = [signal for signal in site.signals if signal.direction == direction]
    ruled = [signal for signal in facing if survey.crossing in site.covered_by(signal)]
    if not ruled:
        fix = f'add an approach rule with direction = "{direction}", or a rule for a signal'
        yield survey.fail(subject, "nothing announces them", fix=fix)
        return
    for signal in facing:
        route_end_m = survey.stretch(signal.ends_after, direction).exit_m
        if signal not in ruled and survey.before_m(signal.km, direction) > 0 >= route_end_m:
            text = f"nothing announces those from signal {signal.name}"
            yield survey.fail(subject, text, fix="give this crossing a rule for that signal")
    signalled = {signal.track for signal in ruled}
    if None not in signalled and (bare := [each for each in site.tracks if each not in signalled]):
        text = f"track {', '.join(bare)} has no signal, so each move needs close_for_train"
        yield survey.note(subject, text)
