"""`npr report`"""

from pathlib import Path
from typing import Annotated

import typer

from npr.tools.files import shipped
from npr.tools.files.outputs import Output, check_outputs
from npr.tools.files.writing import save
from npr.tools.lab.dossier.dossier import compile_dossier
from npr.tools.lab.dossier.page import as_html


def command(
    site: Annotated[str, typer.Argument(help="A shipped site's name, or a path.")],
    output: Annotated[Path, typer.Option(help="Write the dossier here, as HTML.")],
) -> None:
    """Write the design dossier: plan, calculation, checks, tables, charts and test sheets."""
    path = shipped.locate("site", site)
    check_outputs(Output("--output", output, ".html"), inputs=[path])
    dossier = compile_dossier(path)
    save(output, as_html(dossier))
    # The page itself may be going to standard output.
    typer.echo("\n".join([*dossier.troubles, f"{dossier.site.name}: {dossier.summary}"]), err=True)
    if dossier.failed:
        raise typer.Exit(1)
