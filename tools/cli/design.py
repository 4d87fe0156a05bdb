"""`npr design`"""

import json
from typing import Annotated

import typer

from npr.tools.cli.printing import say
from npr.tools.design import calculate, report, site
from npr.tools.files import shipped
from npr.tools.files.errors import InputError
from npr.tools.files.fields import match
from npr.tools.files.kinds import expecting
from npr.tools.files.model import parse
from npr.tools.files.reading import read_toml
from npr.tools.files.site.design_inputs import Design


def command(
    file: Annotated[
        str,
        typer.Argument(metavar="FILE|SITE", help="A design file, a site file or a shipped site."),
    ],
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
    crossing: Annotated[
        str | None, typer.Option(metavar="NAME", help="Only this crossing of the site.")
    ] = None,
) -> None:
    """Calculate warning times, distances and the battery, step by step."""
    path = shipped.locate("site", file)
    with expecting(path, "design", "site"):
        data = read_toml(path)
        design = None if site.is_site(data) else parse(Design, data, path)
    if design is None:
        sheets = site.calculate_file(path)
        if crossing is not None:
            name = match(crossing, sheets, what="crossing", key="--crossing")
            sheets = {name: sheets[name]}
        document, text = report.site_as_json(sheets), report.site_as_text(sheets)
    elif crossing is not None:
        raise InputError("a design file names no crossings", "leave out --crossing", file=path)
    else:
        sheet = calculate(design)
        document, text = report.as_json(sheet), report.as_text(sheet)
    say(json.dumps(document, indent=2) if as_json else text)
