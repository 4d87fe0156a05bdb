"""What `npr sim` and `npr bench` share: their output files, and how a run ends."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

from npr.tools.errors import InputError
from npr.tools.sim.outcome import Outcome
from npr.tools.site.model import Site
from npr.tools.trace import Change
from npr.tools.trace.timeline import tell_verdict
from npr.tools.trace.trace import change_line, header_line

TraceOption = Annotated[Path | None, typer.Option(help="Write the trace here, as JSON Lines.")]
VcdOption = Annotated[Path | None, typer.Option(help="Write a file for PulseView or GTKWave.")]
ChartOption = Annotated[Path | None, typer.Option(help="Draw a timing diagram, as SVG.")]


def say(line: str) -> None:
    print(line, flush=True)


def check_writable(*paths: Path | None) -> None:
    """Before a run, so that it is not wasted."""
    for path in paths:
        if path and (path.is_dir() or not path.parent.is_dir()):
            raise InputError("cannot be written", "name a file in a folder that exists", file=path)


@contextmanager
def trace_file(path: Path | None, site: Site, *, live: bool) -> Iterator[Callable[[Change], None]]:
    """A live one can be followed while it grows."""
    if path is None:
        yield lambda _: None
        return
    try:
        file = path.open("w", encoding="utf-8", newline="\n", buffering=1 if live else -1)
    except OSError as error:
        raise InputError(
            f"cannot be written: {error.strerror}", "choose another", file=path
        ) from None
    with file:
        file.write(header_line(site.name))
        yield lambda change: file.writelines([change_line(change)])


def finish(outcome: Outcome, title: str, vcd: Path | None, chart: Path | None) -> None:
    tell_verdict(outcome.verdict, say)
    if vcd:
        outcome.write_vcd(vcd)
    if chart:
        outcome.write_chart(chart, f"{outcome.site.name}: {Path(title).stem}")
    if not outcome.verdict.passed:
        raise typer.Exit(1)
