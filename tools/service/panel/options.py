"""The options that `npr station` and `npr bench` share, and the ports that they open."""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import Annotated

import typer

from npr.tools.files.site.model import Site
from npr.tools.service.station.snapshot import Snapshot

Port = Annotated[
    int | None,
    typer.Option(min=0, max=65535, help="0 is any free port. By default 8080, if that is free."),
]
Address = Annotated[str, typer.Option(help="Any but loopback needs --operators.")]
Names = Annotated[
    list[str] | None, typer.Option(help="A host name by which browsers reach the panel.")
]
Operators = Annotated[Path | None, typer.Option(help="The file of those who may give commands.")]
Modbus = Annotated[
    str | None, typer.Option(help="Serve Modbus on a serial device, or on tcp:127.0.0.1:N.")
]


def modbus_server(
    port: str | None, site: Site, snapshot: Callable[[], Snapshot | None]
) -> AbstractContextManager[object]:
    if port is None:
        return nullcontext()
    from npr.tools.service.modbus import serve

    return serve(port, site, snapshot)
