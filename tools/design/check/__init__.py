"""Holds a site's real distances, times and battery against its designs and national rules."""

from collections.abc import Callable, Iterator

from npr.tools.design.check import (
    announcing,
    annulment,
    braking,
    limits,
    national,
    passage,
    timers,
    workable,
)
from npr.tools.design.check.findings import Finding
from npr.tools.design.check.survey import Survey
from npr.tools.files.site.lines import each_line
from npr.tools.files.site.model import Site

__all__ = ["Finding", "check_site", "check_workable"]


def check_site(site: Site) -> list[Finding]:
    """A site that fails one of these is not run. So a new check belongs in `check_workable`."""
    return _findings(site, announcing.check, passage.check, national.check, annulment.check)


def check_workable(site: Site) -> list[Finding]:
    """These fail `npr check`. Other commands only warn, so that a stored site still runs."""
    return _findings(site, limits.check, braking.check, workable.check, timers.check)


def _findings(site: Site, *checks: Callable[[Survey], Iterator[Finding]]) -> list[Finding]:
    """Each running line is checked by itself. What is true of them all is said once."""
    surveys = [
        Survey(line, line.crossing(crossing.name))
        for crossing in site.crossings
        for line in each_line(site)
    ]
    found = [finding for survey in surveys for check in checks for finding in check(survey)]
    return list(dict.fromkeys(found)) if site.running_lines else found
