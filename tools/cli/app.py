"""Builds the command line, runs it, and turns errors into messages and exit statuses."""

import sys
from importlib import import_module
from importlib.metadata import version
from typing import Annotated

import typer

from npr.hal.errors import HardwareError
from npr.tools.cli.examples import epilog
from npr.tools.design.errors import DesignError
from npr.tools.files.errors import InputError

COMMANDS = (
    "sim", "bench", "run", "station", "check", "design", "verify", "prove", "report", "log",
    "status", "init", "wiring", "selftest", "deploy", "flash",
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
    # Plain help: Rich's is slower, gives each flag a type, and reflows the examples.
    app = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )
    app.callback()(_options)
    # Only the chosen command is imported, so that `npr log` does not wait for a web server.
    for name in [name for name in COMMANDS if name in arguments[:1]] or COMMANDS:
        command = import_module(f"{__package__}.{name}").command
        summary = (command.__doc__ or "").partition("\n")[0]  # or the list would cut it short
        app.command(name, short_help=summary, epilog=epilog(name))(command)
    return app


def run(arguments: list[str]) -> None:
    try:
        _make_app(arguments)(arguments, prog_name="npr")
    except InputError as error:
        print(f"npr: {error}", file=sys.stderr)
        sys.exit(2)
    except DesignError as error:
        print(f"npr: {error}", file=sys.stderr)
        sys.exit(1)
    except HardwareError as error:
        print(f"npr: {InputError(error.cause, error.fix)}", file=sys.stderr)
        sys.exit(2)
