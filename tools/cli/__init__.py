"""The `npr` command. Each subcommand is the function `command` in the module of its name."""

import sys
from importlib import import_module
from importlib.metadata import version
from typing import Annotated

import typer

from npr.hal.errors import HardwareError
from npr.tools.design.errors import DesignError
from npr.tools.files.errors import InputError

COMMANDS = (
    "sim", "bench", "run", "station", "check", "design", "verify", "log",
    "init", "wiring", "selftest", "deploy", "flash",
)  # fmt: skip


def _show_version(asked: bool) -> None:
    if asked:
        print(f"npr {version('npr')}")
        raise typer.Exit


def _options(
    _: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Two-channel level crossing controller, for benches, teaching and prototypes."""


def _make_app(arguments: list[str]) -> typer.Typer:
    app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)
    app.callback()(_options)
    # Only the chosen command is imported, so that `npr log` does not wait for a web server.
    for name in [name for name in COMMANDS if name in arguments[:1]] or COMMANDS:
        app.command(name)(import_module(f"{__name__}.{name}").command)
    return app


def main(arguments: list[str] | None = None) -> None:
    arguments = sys.argv[1:] if arguments is None else arguments
    try:
        _make_app(arguments)(arguments, prog_name="npr")
    except KeyboardInterrupt:
        sys.exit(130)
    except InputError as error:
        print(f"npr: {error}", file=sys.stderr)
        sys.exit(2)
    except DesignError as error:
        print(f"npr: {error}", file=sys.stderr)
        sys.exit(1)
    except HardwareError as error:
        print(f"npr: {InputError(error.cause, error.fix)}", file=sys.stderr)
        sys.exit(2)
