"""The recorder in a process of its own, which is killed, runs out of room, or may not write."""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest
from support.records import names

from npr.tools.service.recorder import Recorder, read_records
from npr.tools.service.recorder.verify import verify_file

pytestmark = pytest.mark.realtime

# Forks one writer after another, which spares the test a hundred start-ups of Python.
KILLER = """
import itertools, os, random, signal, sys, time
from npr.tools.service.recorder import Recorder

def write(boot_id, pipe):
    recorder = Recorder(sys.argv[1], "station", boot_id)
    for number in itertools.count():
        line = b"%d/%d\\n" % (boot_id, number)
        recorder.record("command", line.decode().strip(), "requested", uptime_ms=number,
                        done=lambda written, line=line: written and os.write(pipe, line))
        time.sleep(0.0002)

chance = random.Random(1)
for boot_id in range(int(sys.argv[2])):
    reading, writing = os.pipe()
    if not (child := os.fork()):
        signal.alarm(60)
        write(boot_id, writing)
    os.close(writing)
    with open(reading) as confirmed:
        if boot_id % 4 != 1:  # the others are killed as they open and recover the file
            print(confirmed.readline(), end="")
        time.sleep(chance.uniform(0, 0.01))
        os.kill(child, signal.SIGKILL)
        os.waitpid(child, 0)
        print(confirmed.read(), end="", flush=True)
"""

FILLER = """
import resource, sys
from support.records import confirm
from support.waiting import wait_for
from npr.tools.service.recorder import Recorder

_, hard = resource.getrlimit(resource.RLIMIT_FSIZE)
recorder = Recorder(sys.argv[1], "station", 1)
resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, hard))
count = 0
while confirm(recorder, f"r{count}", "x" * 1500):
    count += 1
print(count, recorder.problem)
resource.setrlimit(resource.RLIMIT_FSIZE, (hard, hard))
wait_for(lambda: recorder.problem is None)
assert confirm(recorder, "after")
recorder.close()
"""

READER = """
import os, sys
from npr.tools.service.recorder import read_records
if os.getuid() == 0:
    os.setuid(65534)  # permissions do not bind root
assert not os.access(sys.argv[1], os.W_OK)
print(*(record.name for record in read_records(sys.argv[1])))
"""


def run(script, *arguments):
    command = [sys.executable, "-c", script, *map(str, arguments)]
    return subprocess.check_output(command, text=True, timeout=200, cwd=Path(__file__).parents[3])


def test_a_hundred_kills_lose_no_confirmed_record(tmp_path):
    confirmed = run(KILLER, tmp_path, 100).split()
    assert len({name.partition("/")[0] for name in confirmed}) >= 75
    assert set(confirmed) <= set(names(tmp_path))
    assert verify_file(tmp_path / "station.sqlite").findings == []


def test_a_full_disk_is_reported_and_recording_resumes_with_nothing_lost(tmp_path):
    count, problem = run(FILLER, tmp_path).strip().split(" ", 1)
    assert "full" in problem
    assert names(tmp_path, kinds=["command"]) == [
        *(f"r{n}" for n in range(int(count) + 1)),
        "after",
    ]
    assert next(read_records(tmp_path, text="recording_resumed")).value == problem
    assert verify_file(tmp_path / "station.sqlite").findings == []


@pytest.mark.parametrize("state", ["killed", "copied without the index of its log", "closed"])
def test_a_read_only_folder_gives_every_confirmed_record(state):
    folder = Path(tempfile.mkdtemp())  # tmp_path is closed to other users
    try:
        confirmed = run(KILLER, folder, 1).split()
        if state == "closed":
            Recorder(folder, "station", 9).close()
        elif state != "killed":
            (folder / "station.sqlite-shm").unlink()
        for path in folder.iterdir():
            path.chmod(0o444)
        folder.chmod(0o555)
        assert set() < set(confirmed) <= set(run(READER, folder).split())
    finally:
        folder.chmod(0o700)
        shutil.rmtree(folder)
