"""Holds a site's real distances, times and battery against its designs and national rules."""

from npr.tools.design.check import announcing, annulment, national, passage, workable
from npr.tools.design.check.findings import Finding
from npr.tools.design.check.survey import Survey
from npr.tools.files.site.model import Site

__all__ = ["Finding", "check_site", "check_workable"]


def check_site(site: Site) -> list[Finding]:
    """A site that fails one of these is not run. So a new check belongs in `check_workable`."""
    surveys = [Survey(site, crossing) for crossing in site.crossings]
    parts = (announcing, passage, national, annulment)
    return [finding for survey in surveys for part in parts for finding in part.check(survey)]


def check_workable(site: Site) -> list[Finding]:
    """These fail `npr check`. Other commands only warn, so that a stored site still runs."""
    return [finding for each in site.crossings for finding in workable.check(Survey(site, each))]
