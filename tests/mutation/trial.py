"""A pytest plugin that runs the tests once as they are, then forks for each mutant.

Forking after collection makes a mutant cost milliseconds, and each meets only the tests that
call its function.
"""

import gc
import os
import resource
import signal
import sys
import time
import traceback
from collections import defaultdict

import pytest
from hypothesis import Phase, settings

SURVIVED, KILLED, BROKEN = 0, 1, 2
MEMORY_BYTES = 2 << 30
LONGEST_WAIT_S = 120


class Trial:
    def __init__(self, mutants, workers):
        self.survivors = None  # until the trial has run
        self._mutants, self._workers = mutants, workers
        self._callers = defaultdict(list)  # by code object
        self._cost_s = {}
        self._failed = set()
        self._in_mutant = False

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtest_makereport(self, item, call):
        if call.excinfo and not call.excinfo.errisinstance(pytest.skip.Exception):
            if self._in_mutant:
                os._exit(KILLED)
            self._failed.add(item)

    def pytest_collection(self):
        # Shrinking a failing example takes seconds, and nobody would read it.
        settings.register_profile("unshrunk", settings(), phases=[Phase.explicit, Phase.generate])
        settings.load_profile("unshrunk")

    def pytest_runtestloop(self, session):
        for test in session.items:
            self._observe(test)
        gc.freeze()  # or each child would copy the heap by collecting it
        self._check_repeatable([test for test in session.items if test not in self._failed])
        survivors, running = [], {}
        for mutant in self._mutants:
            if len(running) == self._workers:
                survivors += _reap(running)
            tests = sorted(self._callers[mutant.target().__code__], key=self._cost_s.get)
            running[os.fork() or self._try(mutant, tests)] = mutant
        while running:
            survivors += _reap(running)
        self.survivors = survivors
        return True

    def _observe(self, test):
        called, started_s = set(), time.process_time()
        sys.settrace(lambda frame, *_: called.add(frame.f_code))
        test.ihook.pytest_runtest_protocol(item=test, nextitem=None)
        sys.settrace(None)
        self._cost_s[test] = time.process_time() - started_s
        if test not in self._failed:  # it would kill everything
            for code in called:
                self._callers[code].append(test)

    def _check_repeatable(self, tests):
        """A test that fails merely for being run again would seem to kill every mutant."""
        _, status = os.waitpid(os.fork() or self._try(None, tests), 0)
        if status:
            pytest.exit("a test passes once, but not when it is repeated in the same process")

    def _try(self, mutant, tests):
        """In the child, which never returns. A mutant that runs away is killed by a signal."""
        try:
            self._in_mutant = True
            if mutant:
                mutant.replace_target()
            os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
            resource.setrlimit(resource.RLIMIT_AS, (MEMORY_BYTES, MEMORY_BYTES))
            signal.alarm(LONGEST_WAIT_S)
            for test, following in zip(tests, [*tests[1:], None], strict=False):
                signal.setitimer(signal.ITIMER_PROF, 0.5 + 5 * self._cost_s[test])
                test.ihook.pytest_runtest_protocol(item=test, nextitem=following)
            os._exit(SURVIVED)
        except BaseException:
            traceback.print_exc()
            os._exit(BROKEN)


def _reap(running):
    pid, status = os.wait()
    mutant, outcome = running.pop(pid), os.waitstatus_to_exitcode(status)
    if outcome == BROKEN:
        raise RuntimeError(f"could not try {mutant.key}")
    return [mutant] if outcome == SURVIVED else []
