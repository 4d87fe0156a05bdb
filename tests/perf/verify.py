"""The single faults and pairs of `npr verify`, taking turns with release 1's, in CPU time."""

import gc
import os
import sys
import tempfile
from collections import Counter
from pathlib import Path

from support.plays import site_named
from support.release_1 import released, released_site, unpack

from npr.tools.lab.verify.campaign import plan

SITE, DIRECTION = "grosuplje", "up"


def measure(quick):
    # Runs share only within a job, so whole jobs are taken. A sample of runs would share less.
    jobs = slice(5, None, 10) if quick else slice(None)
    with tempfile.TemporaryDirectory(prefix="npr-perf-") as folder:
        unpack(Path(folder))
        sys.path.append(folder)
        before = released("tools.verify.campaign").plan(released_site(SITE), SITE, 0, 1)
        before = [job for job in before if _is_timed(job.run.args[1])]
        today = plan(site_named(SITE), SITE, 0, 1)
        today = [job for job in today if _is_timed(job.run.args[1][0].phase)]
        return _runs_per_s(verify_runs_per_s=today[jobs], verify_release_1_runs_per_s=before[jobs])


def _is_timed(phase):
    return phase.move.direction == DIRECTION


def _runs_per_s(**campaigns):
    """Their jobs are spread evenly among each other, so that both meet the same noise."""
    turns = [
        ((number + 0.5) / len(jobs), name, job)
        for name, jobs in campaigns.items()
        for number, job in enumerate(jobs)
    ]
    runs, cpu_s = Counter(), Counter()
    gc.freeze()  # as a worker does
    for _, name, job in sorted(turns, key=lambda turn: turn[0]):
        started_s = _cpu_s()
        runs[name] += len(job.run())
        cpu_s[name] += _cpu_s() - started_s
    return {name: runs[name] / cpu_s[name] for name in campaigns}


def _cpu_s():
    """With that of the forked copies."""
    return sum(os.times()[:4])
