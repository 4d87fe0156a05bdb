"""Layouts whose figures are all in order, and which still cannot work."""

from collections.abc import Iterator

from npr.firmware.link.link import STATION_PACE_MS
from npr.tools.design.check.findings import Finding, amount, lacks
from npr.tools.design.check.strike_in import strike_in_point
from npr.tools.design.check.survey import DIRECTIONS, Survey
from npr.tools.files.site.layout import lay_out
from npr.tools.files.site.rules import HeldExit


def check(survey: Survey) -> Iterator[Finding]:
    yield from _followers(survey)
    yield from _unseen_trains(survey)
    if survey.crossing.booms:
        yield from _passage_points(survey)


def _followers(survey: Survey) -> Iterator[Finding]:
    """A held exit goes back to stop behind one train. A second may be too near to halt."""
    for rule in survey.crossing.rules:
        if isinstance(rule, HeldExit):
            signal = survey.site.signal(rule.signal)
            signal_m = survey.before_m(signal.km, signal.direction)
            has_m = survey.stretch(rule.section, signal.direction).entry_m - signal_m
            needs_m = min(survey.braking_m, survey.strike_in_m - signal_m)
            if lacks(has_m - needs_m, "m"):
                yield survey.fail(
                    f"held_exit {rule.signal}",
                    f"{rule.section} starts {amount(has_m, 'm')} before the signal. A train that "
                    "follows another can then neither stop nor get its whole warning",
                    fix=f"start {rule.section} {amount(needs_m, 'm')} or more before the signal, "
                    "or lower the line speed",
                )


def _unseen_trains(survey: Survey) -> Iterator[Finding]:
    site = survey.site
    spans_km = [site.span_km(section) for section in site.sections]
    for direction, zone in lay_out(site, survey.crossing)["zones"].items():
        if not zone["gap"]:
            continue
        needs_m = survey.speed_m_s * STATION_PACE_MS[1] / 1000
        for name in zone["entrances"]:
            entry_m, exit_m = survey.stretch(name, direction)
            if lacks(entry_m - exit_m - needs_m, "m"):
                yield survey.fail(
                    f"Section {name}",
                    f"it is {amount(entry_m - exit_m, 'm')} long. A train can cross it unseen in a "
                    "break of the station's lines that is too short to be noticed",
                    fix=f"make it {amount(needs_m, 'm')} long or more",
                )
        outermost_m = max(survey.stretch(name, direction).entry_m for name in zone["sections"])
        for siding in site.sidings:
            inside = 0 < survey.before_m(siding.joins_km, direction) < outermost_m
            seen = any(low_km <= siding.joins_km <= high_km for low_km, high_km in spans_km)
            if siding.direction == direction and inside and not seen:
                yield survey.fail(
                    f"Siding {siding.name}",
                    "it joins the line where no section lies, so its trains come unannounced",
                    fix="add a section at its switch",
                )


def _passage_points(survey: Survey) -> Iterator[Finding]:
    for direction in DIRECTIONS:
        name = strike_in_point(survey, direction)
        if name in survey.crossing.passage.points:
            yield survey.fail(
                f"Passage point {name}",
                f"it is also the strike-in point of {direction} trains. An axle at a passage point "
                "counts as a train at the road, so each train arrives as its warning starts, with "
                "the booms up, and raises napaka",
                fix=f"add a counting point beside the road, and name it in passage.points "
                f"in place of {name}",
            )
