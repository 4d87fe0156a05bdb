from typing import Annotated

import typer

from npr.tools.cli import options, runs
from npr.tools.rig.load import read_rig
from npr.tools.scenario.load import load_scenario
from npr.tools.sim.simulator import simulate
from npr.tools.trace.timeline import Timeline


def command(
    scenario: Annotated[str, typer.Argument(help="A shipped scenario's name, or a path.")],
    trace: runs.TraceOption = None,
    vcd: runs.VcdOption = None,
    chart: runs.ChartOption = None,
    rig: options.OptionalRig = None,
) -> None:
    """Run a scenario in virtual time, and judge it."""
    script, site = load_scenario(scenario)
    wired = read_rig(rig, site) if rig else None
    runs.check_writable(trace, vcd, chart)
    with runs.trace_file(trace, site, live=False) as write_change:
        outcome = simulate(script, site, wired)
        print(f"{site.name}, {script.duration_s:g} s in virtual time")
        timeline = Timeline(site, print)
        for change in outcome.changes:
            write_change(change)
            timeline.add(change)
        timeline.finish(outcome.duration_s)
    runs.finish(outcome, scenario, vcd, chart)
