"""The way to a site for everything that would run it."""

import logging
from pathlib import Path

from npr.tools.design.check import check_site, check_workable
from npr.tools.design.check.report import MODEL_WARNING, refusal, warning
from npr.tools.design.errors import DesignError
from npr.tools.files import shipped
from npr.tools.files.scenario.load import read_scenario
from npr.tools.files.scenario.model import Scenario
from npr.tools.files.site.load import read_site
from npr.tools.files.site.model import Site


def load_site(name_or_path: str | Path, relative_to: Path | None = None) -> Site:
    """A site that passes `check_site`. One that is not workable gets a warning."""
    path = shipped.locate("site", name_or_path, relative_to)
    site = read_site(name_or_path, relative_to)
    if failures := [finding for finding in check_site(site) if finding.failed]:
        raise DesignError(refusal(path, failures))
    if site.model:
        logging.getLogger(__name__).warning("npr: %s", MODEL_WARNING)
    if failures := [finding for finding in check_workable(site) if finding.failed]:
        logging.getLogger(__name__).warning("npr: %s", warning(path, failures))
    return site


def load_scenario(name_or_path: str | Path, site_name: str | None = None) -> tuple[Scenario, Site]:
    """A scenario on such a site. `site_name` takes the place of the one that the file names."""
    return read_scenario(name_or_path, site_name, load_site)
