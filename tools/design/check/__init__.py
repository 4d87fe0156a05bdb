"""Holds a site's real distances, times and battery against its designs and national rules."""

from collections.abc import Iterator

from npr.tools.design.check import announcing, annulment, national, passage
from npr.tools.design.check.findings import Finding
from npr.tools.design.check.survey import Survey
from npr.tools.site.model import Site

__all__ = ["Finding", "check_ride_through", "check_site"]


def check_site(site: Site) -> list[Finding]:
    surveys = [Survey(site, crossing) for crossing in site.crossings]
    parts = (announcing, passage, national, annulment)
    return [finding for survey in surveys for part in parts for finding in part.check(survey)]


def check_ride_through(site: Site, ride_through_s: float) -> Iterator[Finding]:
    """The hold is dropped early by this much, which cannot be before the warning starts."""
    for crossing in site.crossings:
        if crossing.booms:
            yield Survey(site, crossing).at_most(
                "The rig's ride_through_s, against the pre-warning",
                ride_through_s, crossing.pre_warning_s, "s",
                fix="shorten ride_through_s in the rig, or lengthen pre_warning_s",
            )  # fmt: skip
