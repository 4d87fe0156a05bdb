"""Cuts the campaign into jobs, and runs them on every core."""

import gc
import multiprocessing
import os
import signal
from collections.abc import Callable, Iterator
from functools import partial
from random import Random
from typing import NamedTuple

from npr.tools.files.site.model import Site
from npr.tools.lab.verify.cases import find_cases
from npr.tools.lab.verify.phases import find_phases
from npr.tools.lab.verify.result import Result
from npr.tools.lab.verify.systematic import run_cases
from npr.tools.lab.verify.traffic import run_random

_CASES_IN_A_JOB = 40


class Job(NamedTuple):
    runs: int
    run: Callable[[], list[Result]]


def plan(site: Site, site_name: str, random_runs: int, seed: int, share: float = 1) -> list[Job]:
    """`share` is how much of the systematic part to run, chosen by the seed."""
    dice = Random(seed)
    jobs = []
    for phase in find_phases(site, site_name):
        cases = [case for case in find_cases(site, phase.crossing) if dice.random() < share]
        for start in range(0, len(cases), _CASES_IN_A_JOB):
            some = cases[start : start + _CASES_IN_A_JOB]
            jobs.append(Job(len(some), partial(run_cases, site, phase, some)))
    return jobs + [Job(1, partial(_run_one, site, site_name, seed, n)) for n in range(random_runs)]


def run_jobs(jobs: list[Job], workers: int | None = None) -> Iterator[Result]:
    """In the order of the plan, however many workers there are."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    # Spawned, since a worker forks, and must have no threads from its parent's past.
    with multiprocessing.get_context("spawn").Pool(workers or cores, _prepare_worker) as pool:
        for results in pool.imap(_run_job, jobs):
            yield from results


def _run_one(site: Site, site_name: str, seed: int, number: int) -> list[Result]:
    return [run_random(site, site_name, seed, number)]


def _prepare_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent ends the pool
    gc.freeze()  # or each forked copy would touch, and so copy, every imported object


def _run_job(job: Job) -> list[Result]:
    return job.run()
