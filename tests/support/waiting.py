"""Waiting for another process, with a limit that a busy machine does not reach."""

import time


def wait_for(condition, limit_s=60):
    """The first true value that `condition` gives."""
    end_s = time.monotonic() + limit_s
    while not (value := condition()):
        assert time.monotonic() < end_s, f"still waiting after {limit_s} s"
        time.sleep(0.005)
    return value
