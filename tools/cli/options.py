"""Options that several commands take."""

from pathlib import Path
from typing import Annotated

import typer

Site = Annotated[str, typer.Option(help="A shipped site's name, or a path.")]
Rig = Annotated[str, typer.Option(help="A shipped rig's name, or a path.")]
OptionalRig = Annotated[str | None, typer.Option(help="A shipped rig's name, or a path.")]
Crossing = Annotated[str | None, typer.Option(help="Needed where the site has several.")]
State = Annotated[
    Path | None, typer.Option(help="The folder for the records. By default ~/.local/state/npr.")
]
Key = Annotated[Path | None, typer.Option(help="The links' key file, if not the rig's key_file.")]
