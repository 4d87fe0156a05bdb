"""`npr check`"""

from typing import Annotated

import typer

from npr.tools.cli import options
from npr.tools.cli.printing import say
from npr.tools.design.check import report
from npr.tools.files.rig.load import read_rig
from npr.tools.files.rig.warnings import warn_about
from npr.tools.files.site.load import read_site
from npr.tools.lab.trial import check_in_full


def command(
    site: Annotated[str, typer.Argument(help="A shipped site's name, or a path.")],
    rig: options.OptionalRig = None,
) -> None:
    """Validate a site and its rig, hold the site against its national rules, and try trains."""
    loaded = read_site(site)
    if rig is not None:
        wired = read_rig(rig, loaded)
        say(report.rig_summary(wired) + "\n")
        warn_about(wired)
    findings = check_in_full(loaded)
    say(report.as_text(loaded, findings))
    if any(finding.failed for finding in findings):
        raise typer.Exit(1)
