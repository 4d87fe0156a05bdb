"""Mutation testing: would the fast tests notice a wrong line in firmware/?

    make mutate                                        all of firmware/
    make mutate ARGS="'link/*' clock.py --name link"   some of it, in build/mutation/link
    make mutate ARGS="--name link --survivors"         only what survived there last time

The work is done on a copy, so the tree may be edited meanwhile. Only tests/firmware/unit is run.
mutmut makes the mutants, of every function, method and property. Constants and tables at module
or class level are not mutated. What a test module computes on import, or caches, is computed
before the mutation, and so cannot kill it.

The exit status is 1 if under 95 % are killed, a test fails unmutated, or a survivor is not
explained in a file survivors-*.toml beside this one. An explained survivor still lowers the score.

    [[survivor]]
    function = "clock.py:Clock.reached"
    becomes = ["if at_ms <= self.deadline_ms:"]  # each as printed after the arrow
    reason = "An equal deadline is replaced by itself."
"""

import argparse
import json
import os
import shutil
import sys
import tomllib
from fnmatch import fnmatch
from pathlib import Path

import pytest
from mutants import mutants_of
from trial import Trial

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
LEAST_PERCENT = 95


def parse_arguments():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("patterns", nargs="*", help="files or folders within firmware/")
    parser.add_argument("--name", default="all", help="the scratch folder in build/mutation")
    parser.add_argument("--workers", type=int, default=os.cpu_count())
    parser.add_argument("--survivors", action="store_true", help="skip what was killed last time")
    arguments = parser.parse_args()
    if not arguments.name.replace("-", "_").isidentifier():
        parser.error("--name takes one word, such as link")
    if arguments.workers < 1:
        parser.error("--workers takes 1 or more")
    return arguments


def lay_out(scratch):
    """A copy in which the links of src/npr are real folders."""
    no_caches = shutil.ignore_patterns("__pycache__")
    for source, name in (("src/npr", "npr"), ("tests", "tests")):
        shutil.rmtree(scratch / name, ignore_errors=True)
        shutil.copytree(ROOT / source, scratch / name, ignore=no_caches)
    shutil.copy(ROOT / "pyproject.toml", scratch)
    sys.path.insert(0, str(scratch))


def chosen_files(firmware, patterns):
    paths = sorted(path.relative_to(firmware).as_posix() for path in firmware.rglob("*.py"))
    chosen = set()
    for pattern in patterns:
        within = pattern.removeprefix("firmware/").rstrip("/")
        found = {path for path in paths if fnmatch(path, within) or fnmatch(path, f"{within}/*")}
        if not found:
            sys.exit(f"nothing in firmware/ matches {pattern}")
        chosen |= found
    return sorted(chosen)


def explanations():
    return {
        (entry["function"], becomes)
        for path in HERE.glob("survivors-*.toml")
        for entry in tomllib.loads(path.read_text()).get("survivor", [])
        for becomes in entry["becomes"]
        if entry["reason"]
    }


def report(files, mutants, survivors):
    """True if the score is high enough and every survivor is explained."""
    explained = explanations()
    unexplained = [each for each in survivors if (each.function, each.becomes) not in explained]
    for mutant in unexplained:
        print(mutant.key)
    for function, becomes in sorted(explained - {(m.function, m.becomes) for m in survivors}):
        if function.partition(":")[0] in files:
            print(f"explained, but no longer a survivor: {function}: {becomes}")
    killed = len(mutants) - len(survivors)
    percent = 100 * killed / len(mutants)
    print(
        f"{killed} of {len(mutants)} mutants killed ({percent:.1f} %); "
        f"{len(survivors) - len(unexplained)} survivors explained, {len(unexplained)} not"
    )
    return percent >= LEAST_PERCENT and not unexplained


def main():
    arguments = parse_arguments()
    scratch = ROOT / "build" / "mutation" / arguments.name
    record, firmware = scratch / "last.json", scratch / "npr" / "firmware"
    last = {"patterns": ["*"], "killed": []}
    if arguments.survivors:
        if not record.exists():
            sys.exit(f"no earlier run is named {arguments.name}: leave out --survivors")
        last = json.loads(record.read_text())
    patterns = arguments.patterns or last["patterns"]

    lay_out(scratch)
    os.chdir(ROOT)  # mutmut looks for a project here
    files = chosen_files(firmware, patterns)
    mutants = [mutant for path in files for mutant in mutants_of(firmware, path)]
    if not mutants:
        sys.exit("those files have nothing to mutate")

    os.chdir(scratch)
    # Known by its whole source, so the mutants of an edited function are all tried again.
    killed = set(last["killed"])
    trial = Trial([m for m in mutants if m.function + m.source not in killed], arguments.workers)
    options = "-q --tb=line --assert=plain --capture=no --continue-on-collection-errors"
    status = pytest.main(["tests/firmware/unit", *options.split()], plugins=[trial])
    if trial.survivors is None:
        sys.exit("the mutants were not all tried")

    killed = [m.function + m.source for m in set(mutants) - set(trial.survivors)]
    record.write_text(json.dumps({"patterns": patterns, "killed": killed}))
    passed = report(files, mutants, trial.survivors)
    sys.exit(0 if passed and status == pytest.ExitCode.OK else 1)


if __name__ == "__main__":
    main()
