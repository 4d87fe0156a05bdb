"""From the start of a channel's process to its first frame to its partner."""

import select
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import closing
from pathlib import Path

from perf.live import SUBJECTS
from perf.processes import cost_of

from npr.tools.design.checked import load_site
from npr.tools.files.rig.images import channel_image
from npr.tools.files.rig.keys import new_key
from npr.tools.files.rig.load import choose_channel, read_rig
from npr.tools.lab.bench.channel_process import COMMAND
from npr.tools.lab.bench.harness import Harness
from npr.tools.service.channel.launch import launch_file

SITE = RIG = "grosuplje"
_LIMIT_S = 20


def measure(quick):
    starts = range(2 if quick else 5)
    site, key = load_site(SITE), new_key()
    rig = read_rig(RIG, site)
    image = channel_image(site, rig, choose_channel(rig, "A", None), key)
    with tempfile.TemporaryDirectory(prefix="npr-perf-") as name:
        folder = Path(name)
        (folder / "key").write_text(key.hex())
        npr_run = [sys.executable, "-P", SUBJECTS / "npr_run.py", "run", "--site", SITE]
        npr_run += ["--rig", RIG, "--channel", "A", "--key", folder / "key", "--state", folder]
        return {
            "start_s": statistics.median(_start_s(image, folder) for _ in starts),
            "npr_run_loading_s": statistics.median(cost_of(npr_run).wall_s for _ in starts),
        }


def _start_s(image, folder):
    heard = {}
    with (
        closing(Harness(image["wiring"], folder, lambda *_: None, heard.__setitem__)) as harness,
        launch_file(image, folder / "state", connection=harness.connection()) as launch,
    ):
        started_s = time.monotonic()
        with subprocess.Popen(COMMAND, stdin=launch) as channel:
            try:
                while "cross" not in heard:
                    if not select.select(harness.filenos(), [], [], _LIMIT_S)[0]:
                        raise RuntimeError("the channel did not start")
                    harness.pump()
                return time.monotonic() - started_s
            finally:
                channel.kill()
