"""What a process costs, as Linux accounts for it."""

import os
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

NPR = Path(sys.executable).with_name("npr")


class Cost(NamedTuple):
    wall_s: float
    cpu_s: float
    peak_mb: float


def cpu_s(pid):
    """Of all its threads, to the nanosecond."""
    threads = Path(f"/proc/{pid}/task").iterdir()
    return sum(int((thread / "schedstat").read_text().split()[0]) for thread in threads) / 1e9


def memory_mb(pid, field="VmRSS"):
    """0 for a process that has ended."""
    lines = Path(f"/proc/{pid}/status").read_text().splitlines()
    return sum(int(line.split()[1]) for line in lines if line.startswith(field)) * 1024 / 1e6


def cost_of(command, output=os.devnull):
    """Run it to its end, which must be a success."""
    started_s, peak_mb = time.monotonic(), 0
    with open(output, "wb") as stdout, subprocess.Popen(command, stdout=stdout) as process:
        while not (ended := os.wait4(process.pid, os.WNOHANG))[0]:
            # ru_maxrss would include this process's memory, from before the exec.
            peak_mb = memory_mb(process.pid, "VmHWM") or peak_mb
            time.sleep(0.01)
        _, status, usage = ended
        process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command)
    return Cost(time.monotonic() - started_s, usage.ru_utime + usage.ru_stime, peak_mb)
