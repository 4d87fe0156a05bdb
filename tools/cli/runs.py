"""What `npr sim` and `npr bench` share: their options, and how a run ends."""

from pathlib import Path
from typing import Annotated

import typer

from npr.tools.cli.printing import say
from npr.tools.files.outputs import Output
from npr.tools.lab.sim.outcome import Outcome
from npr.tools.lab.sim.timeline import tell_verdict

TraceOption = Annotated[Path | None, typer.Option(help="Write the trace here, as JSON Lines.")]
VcdOption = Annotated[Path | None, typer.Option(help="Write a file for PulseView or GTKWave.")]
ChartOption = Annotated[Path | None, typer.Option(help="Draw a timing diagram, as SVG.")]


def outputs(trace: Path | None, vcd: Path | None, chart: Path | None) -> list[Output]:
    return [
        Output("--trace", trace, ".jsonl"),
        Output("--vcd", vcd, ".vcd"),
        Output("--chart", chart, ".svg"),
    ]


def finish(outcome: Outcome, title: str, vcd: Path | None, chart: Path | None) -> None:
    tell_verdict(outcome, say)
    if vcd:
        outcome.write_vcd(vcd)
    if chart:
        outcome.write_chart(chart, f"{outcome.site.name}: {Path(title).stem}")
    if not outcome.verdict.passed:
        raise typer.Exit(1)
