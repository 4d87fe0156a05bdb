"""`npr init`"""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from npr.tools.cli.printing import say
from npr.tools.files import shipped
from npr.tools.files.fields import match
from npr.tools.files.init.starter import RIG, SCENARIO, SITE, start_site
from npr.tools.files.spelling import fold

_DEFAULT_SITE = "grosuplje"


def command(
    folder: Annotated[
        Path, typer.Argument(help="Where to put the files. A shipped site's name also picks it.")
    ] = Path(),
    source: Annotated[
        str | None,
        typer.Option("--from", metavar="SITE", help=f"The site to copy, if not {_DEFAULT_SITE}."),
    ] = None,
) -> None:
    """Start your own site, rig and scenario from shipped ones, with a fresh key."""
    sites = shipped.names("site")
    if source is None:
        source = folder.name if fold(str(folder)) in sites else _DEFAULT_SITE
    source = match(source, sites, what="shipped site", key="--from")
    *copies, key = start_site(folder, source)
    steps = [] if folder == Path() else [f"cd {shlex.quote(str(folder))}"]
    steps += [
        f"npr check {SITE} --rig {RIG}",
        f"npr sim {SCENARIO}",
        f"npr bench {SCENARIO} --rig {RIG}",
    ]
    say(f"Copied {source} to {', '.join(map(str, copies))}.")
    say(f"Made {key}, the serial links' secret. Keep it out of version control.")
    say("\n  ".join(["Next:", *steps]))
