"""Holds a site's real distances, times and battery against its designs and national rules."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from npr.tools.design.check import (
    announcing,
    annulment,
    braking,
    fittings,
    limits,
    national,
    passage,
    second_train,
    timers,
    tracks,
    workable,
)
from npr.tools.design.check.findings import Finding
from npr.tools.design.check.survey import Survey
from npr.tools.files.site.lines import each_line
from npr.tools.files.site.model import Site

__all__ = ["Finding", "check_site", "check_workable"]


def check_site(site: Site) -> list[Finding]:
    """A site that fails one of these is not run.

    So a new check that a stored site could fail belongs in `check_workable`.
    """
    return _findings(
        site, announcing.check, second_train.check, passage.check, national.check, fittings.check,
        tracks.check_design, annulment.check,
    )  # fmt: skip


def check_workable(site: Site) -> list[Finding]:
    """These fail `npr check`. Other commands only warn, so that a stored site still runs."""
    return _findings(
        site, tracks.check_undeclared, limits.check, braking.check, workable.check, timers.check
    )


def _findings(site: Site, *checks: Callable[[Survey], Iterator[Finding]]) -> list[Finding]:
    """Each running line is checked by itself. What is true of them all is said once, and first."""
    lines, findings = each_line(site), []
    for crossing in site.crossings:
        surveys = [Survey(line, line.crossing(crossing.name), len(lines)) for line in lines]
        found = [[each for check in checks for each in check(survey)] for survey in surveys]
        common = [each for each in found[0] if all(each in others for others in found)]
        findings += common + [
            replace(each, subject=f"Track {line.tracks[0]}: {each.subject}")
            for line, own in zip(lines, found, strict=True)
            for each in own
            if each not in common
        ]
    return findings
