"""`make perf`: measure every figure, print it against its target, and write build/perf.json."""

import argparse
import json
import sys
import time
import traceback
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

from perf import axles, log, reaction, report, rest, sim, start, status, targets, verify

FORMAT = 1
JOBS = {
    "reaction": (reaction.measure, targets.reaction),
    "axles": (axles.measure, targets.axles),
    "rest": (rest.measure, targets.rest),
    "start": (start.measure, targets.start),
    "status": (status.measure, targets.status),
    "sim": (sim.measure, targets.sim),
    "verify": (verify.measure, targets.verify),
    "log": (log.measure, targets.log),
}
# Jobs of one stage run side by side: those two count axles or CPU time, and mostly wait.
STAGES = (["start"], ["reaction"], ["axles", "rest"], ["status"], ["log"], ["sim"], ["verify"])


def main():
    parser = argparse.ArgumentParser(prog="make perf ARGS=", description=__doc__)
    parser.add_argument("--only", nargs="+", choices=JOBS, default=list(JOBS), help="these jobs")
    parser.add_argument("--quick", action="store_true", help="too little for a figure to quote")
    parser.add_argument("--output", type=Path, default=Path("build/perf.json"))
    options = parser.parse_args()

    machine, started_s = report.describe_machine(), time.monotonic()
    results = {}
    for stage in STAGES:
        if names := [name for name in stage if name in options.only]:
            print(f"Measuring: {', '.join(names)}", file=sys.stderr)
            results |= _run_together(names, options.quick)

    figures, rows = {}, []
    for name in [name for name in JOBS if name in results]:
        if results[name] is None:
            rows.append(targets.Row(f"The job `{name}`", "failed: see its error above", met=False))
        else:
            figures |= results[name]
            rows += JOBS[name][1](results[name])
    missed = [row.figure for row in rows if row.met is False]
    heading = {"format": FORMAT, "machine": machine, "quick": options.quick, "missed": missed}
    options.output.parent.mkdir(parents=True, exist_ok=True)
    options.output.write_text(json.dumps(heading | figures, indent=2) + "\n")
    print(f"Wrote {options.output} after {time.monotonic() - started_s:.0f} s\n", file=sys.stderr)
    if options.quick:
        print("A quick run, with less work than the table says.")
    print(report.markdown(machine, rows))
    return 1 if missed else 0


def _run_together(names, quick):
    """Each in a fresh process, since a bench changes its own priority. None for one that fails."""
    with ProcessPoolExecutor(len(names), get_context("spawn"), max_tasks_per_child=1) as pool:
        futures = {name: pool.submit(JOBS[name][0], quick) for name in names}
    for future in futures.values():
        if error := future.exception():
            traceback.print_exception(error)
    return {name: None if each.exception() else each.result() for name, each in futures.items()}


if __name__ == "__main__":
    sys.exit(main())
