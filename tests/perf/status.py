"""What readers of `npr status` cost a channel at rest. Its partner, unasked, is the yardstick."""

import subprocess
import sys

from perf import layouts
from perf.live import faults, pause, shown
from perf.processes import NPR, cpu_s

from npr.tools.lab.bench.bench import Bench

# It keeps the channel's queue of callers full, and reads no answer.
CROWD = """
import contextlib, sys, time
from npr.tools.service.channel.window import address_of, new_socket
while True:
    with new_socket() as call, contextlib.suppress(BlockingIOError):
        call.connect(address_of(*sys.argv[1:]))
    time.sleep(0.002)
"""
_START_S = 3


def measure(quick):
    window_s = 2 if quick else 15
    with Bench(*layouts.strike_in_on_a_head()) as bench:
        unit = f"channel-{shown(bench)['name']}-A"
        readers = {
            "unasked": [sys.executable, "-c", ""],
            "followed": [NPR, "status", "--state", bench.state, "--channel", "A", "--follow"],
            "crowded": [sys.executable, "-c", CROWD, bench.state, unit],
        }
        return {
            f"status_{name}_cpu_ratio": _ratio(bench, command, window_s)
            for name, command in readers.items()
        }


def _ratio(bench, command, window_s):
    pids = [channel.process.pid for channel in bench.channels]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as reader:
        try:
            pause(bench, _START_S)
            before_s = [cpu_s(pid) for pid in pids]
            pause(bench, window_s)
            asked_s, unasked_s = (cpu_s(pid) - s for pid, s in zip(pids, before_s, strict=True))
            if reader.poll():
                raise subprocess.CalledProcessError(reader.returncode, command)
        finally:
            reader.kill()
    if shown(bench)["status"] != "ok":
        raise RuntimeError(f"the crossing is not at rest: {faults(bench)}")
    return asked_s / unasked_s
