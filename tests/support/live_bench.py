"""`npr bench` as a user starts it: a process of its own, with its panel on a free port."""

import json
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

from support.waiting import wait_for


@contextmanager
def live_bench(state, *arguments, site="tabletop"):
    """Yields what bench.json holds."""
    program = Path(sys.executable).with_name("npr")
    command = [program, "bench", "--site", site, "--state", state, "--panel-port", "0", *arguments]
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    try:
        wait_for(lambda: (state / "bench.json").exists() or process.poll() is not None, 60)
        yield json.loads((state / "bench.json").read_text())
    finally:
        process.terminate()
        try:
            status = process.wait(30)
        finally:
            process.kill()
    assert status == 0
