"""`make sumo`: npr against Eclipse SUMO's own crossing, in SUMO's traffic on `double-track`."""

import argparse
import json
import sys
import tempfile
import time
from dataclasses import asdict
from importlib.metadata import version
from pathlib import Path

from . import network, report
from .ground import CROSSING
from .judge import CASES, failures
from .run import run

FORMAT = 1


def main():
    parser = argparse.ArgumentParser(prog="make sumo ARGS=", description=__doc__)
    parser.add_argument("--seeds", type=int, nargs="+", default=range(1, 11), help="1 to 10")
    parser.add_argument("--minutes", type=int, default=60, help="of traffic for each seed")
    parser.add_argument("--output", type=Path, default=Path("build/sumo.json"))
    options = parser.parse_args()
    if options.minutes < 1:
        parser.error("--minutes must be 1 or more")
    options.output.parent.mkdir(parents=True, exist_ok=True)

    runs = {case: [] for case in CASES}
    with tempfile.TemporaryDirectory(prefix="npr-sumo-") as folder:
        networks = {junction: network.build(Path(folder), junction) for junction in (False, True)}
        for seed in options.seeds:
            for case in CASES:
                runs[case].append(run(case, seed, 60 * options.minutes, networks[case.junction]))
            _save(options.output, runs)
            print(f"Seed {seed} done, after {time.process_time():.0f} s of CPU", file=sys.stderr)

    hours = runs[CASES[0]]
    print(
        f"SUMO {version('libsumo')}, {len(hours)} x {options.minutes} minutes:"
        f" {sum(len(seen.trains) for seen in hours)} trains and"
        f" {sum(len(seen.cars) for seen in hours)} cars crossed in each case.\n"
    )
    print(report.table(runs), end="\n\n")
    found = failures(runs, CROSSING.secured_s)
    print("\n".join(f"FAIL. {each}" for each in found) or "PASS")
    return 1 if found else 0


def _save(path, runs):
    seen = {case.name: [asdict(each) for each in hours] for case, hours in runs.items()}
    path.write_text(json.dumps({"format": FORMAT, "sumo": version("libsumo"), "seen": seen}) + "\n")


if __name__ == "__main__":
    sys.exit(main())
