"""Holds a site's real distances, times and battery against its designs and national rules."""

from npr.tools.design.check import announcing, annulment, national, passage
from npr.tools.design.check.findings import Finding
from npr.tools.design.check.survey import Survey
from npr.tools.files.site.model import Site

__all__ = ["Finding", "check_site"]


def check_site(site: Site) -> list[Finding]:
    surveys = [Survey(site, crossing) for crossing in site.crossings]
    parts = (announcing, passage, national, annulment)
    return [finding for survey in surveys for part in parts for finding in part.check(survey)]
