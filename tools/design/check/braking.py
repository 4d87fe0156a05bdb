"""Whether a train can stop for a signal that a failed crossing puts back."""

from collections.abc import Iterator

from npr.tools.design.calculation import figure
from npr.tools.design.check.findings import Finding, amount, lacks
from npr.tools.design.check.survey import DIRECTIONS, Survey
from npr.tools.files.site import rules
from npr.tools.files.site.layout import BRAKING_M_S2


def check(survey: Survey) -> Iterator[Finding]:
    if survey.own_braking_m is None:
        return
    yield from _where_it_begins(survey, survey.own_braking_m)
    for rule in survey.crossing.rules:
        if isinstance(rule, rules.CountedEntry | rules.RunningEntry):
            yield _before_the_signal(survey, rule)
        elif isinstance(rule, rules.DistantExit | rules.LineSignal):
            yield _before_the_road(survey, rule)


def _where_it_begins(survey: Survey, own_m: float) -> Iterator[Finding]:
    places = [
        f"km {figure(survey.km_before(own_m, direction), 3)} for {direction} trains"
        for direction in DIRECTIONS
    ]
    text = f"{amount(own_m, 'm')} before the road's middle is {', and '.join(places)}"
    yield survey.note("Braking distance", text)
    if survey.crossing.signal_rules and lacks(own_m - survey.braking_m, "m"):
        yield survey.note(
            "braking_distance_m",
            f"npr reckons with {BRAKING_M_S2} m/s² at best, so the checks use "
            f"{amount(survey.braking_m, 'm')}",
        )


def _before_the_signal(survey: Survey, rule: rules.CountedEntry | rules.RunningEntry) -> Finding:
    """The signal is clear over an open road, and goes back if the warning then fails to start."""
    signal = survey.site.signal(rule.signal)
    direction = signal.direction
    signal_m = survey.before_m(signal.km, direction)
    start = survey.entry_name(rule.section, direction)
    return survey.at_least(
        f"{rule.rule} {rule.signal}: braking from {start} to the signal",
        survey.stretch(rule.section, direction).entry_m - signal_m, survey.braking_m, "m",
        fix=f"move {start} to {survey.or_farther(signal_m + survey.braking_m, direction)}, "
        "or lower the line speed and its braking distance",
    )  # fmt: skip


def _before_the_road(survey: Survey, rule: rules.DistantExit | rules.LineSignal) -> Finding:
    """The signal is clear over an open road until its train is at it, and may go back only then."""
    signal = survey.site.signal(rule.signal)
    place = survey.or_farther(survey.edge_m + survey.braking_m, signal.direction)
    return survey.at_least(
        f"{rule.rule} {rule.signal}: braking from the signal to the road's edge",
        survey.before_m(signal.km, signal.direction) - survey.edge_m, survey.braking_m, "m",
        fix=f"move the signal to {place}, give it held_exit, "
        "or lower the line speed and its braking distance",
    )  # fmt: skip
