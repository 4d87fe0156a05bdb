import subprocess
import sys
import threading
import time
from contextlib import closing

import pytest
from support.records import confirm, entry, names, store, tamper
from support.waiting import wait_for

from npr.tools.service.recorder import Recorder, read_records, writer
from npr.tools.service.recorder.store import Store
from npr.tools.service.recorder.verify import verify_file


@pytest.fixture(autouse=True)
def _short_waits(mocker):
    mocker.patch.object(writer, "RETRY_S", 0.01)
    mocker.patch.object(writer, "CLOCK_CHECK_S", 0.05)


@pytest.fixture
def recorder(tmp_path):
    with closing(Recorder(tmp_path, "station", boot_id=7)) as recorder:
        assert confirm(recorder, "first")
        yield recorder


@pytest.fixture
def disk(recorder, mocker):
    """Writes stall until this event is set."""
    moving, append = threading.Event(), Store.append
    mocker.patch.object(Store, "append", lambda *arguments: moving.wait(30) and append(*arguments))
    yield moving
    moving.set()


def test_a_confirmed_record_can_be_read_while_the_writer_runs(recorder, tmp_path):
    detail = {"by": "dispatcher", "reason": "Višnja Gora", "id": 3}
    assert confirm(recorder, "reset", crossing="131.4", detail=detail)
    *_, record = read_records(tmp_path)
    assert record[:5] == ("station", 3, 7, 3, 5)
    assert record[6:11] == ("command", "131.4", "reset", "requested", detail)
    assert abs(record.wall_ms / 1000 - time.time()) < 600


def test_every_commit_waits_for_the_disk(tmp_path):
    with closing(Store(tmp_path / "station.sqlite", "station", 1, 10)) as file:
        settings = file._connection().execute(
            "SELECT * FROM pragma_journal_mode, pragma_synchronous"
        )
        assert settings.fetchone() == ("wal", 2)  # 2 is FULL


def test_close_drains_and_later_records_are_refused(recorder, tmp_path):
    for number in range(3000):
        recorder.record("state", "count", number, uptime_ms=number)
    recorder.close()
    assert [record.value for record in read_records(tmp_path, kinds=["state"])] == [*range(3000)]
    assert confirm(recorder, "late") is False


def test_a_stalled_disk_blocks_nobody_confirms_nothing_and_losses_are_counted(
    recorder, disk, tmp_path, mocker
):
    mocker.patch.object(writer, "MAX_WAITING", 3)
    answers = []
    for number in range(5):
        recorder.record("state", f"r{number}", True, uptime_ms=0, done=answers.append)
    assert answers == [False, False]
    mocker.patch.object(writer, "STALL_S", 0.01)
    wait_for(lambda: "stalled" in (recorder.problem or ""))
    assert answers == [False, False]

    disk.set()
    recorder.close()
    assert (answers, recorder.problem) == ([False, False, True, True, True], None)
    written = [(record.name, record.value) for record in read_records(tmp_path)]
    assert written[2:] == [("r0", True), ("r1", True), ("r2", True), ("records_lost", 2)]


def test_close_gives_up_on_a_disk_that_never_answers(recorder, disk):
    answers = []
    recorder.record("state", "stuck", True, uptime_ms=0, done=answers.append)
    recorder.close(timeout_s=0.01)
    assert answers == [False]


def test_odd_content_is_kept_as_text_or_counted_and_never_raises(recorder, tmp_path):
    endless = {}
    endless["again"] = endless
    assert confirm(recorder, "half \ud800", float("nan"), detail={1: b"x", "long": "x" * 5000})
    assert confirm(recorder, "huge", detail={str(key): "x" * 99 for key in range(999)})
    assert confirm(recorder, "endless", detail=endless) is False
    recorder.close()
    *_, odd, huge, lost = read_records(tmp_path)
    assert (odd.name, odd.value, odd.detail["1"]) == ("half \\ud800", "nan", "b'x'")
    assert odd.detail["long"].endswith("x [3000 characters cut]")
    assert list(huge.detail) == ["too_long"]
    assert (lost.name, lost.value) == ("records_lost", 1)


def test_a_callback_that_raises_is_reported_and_recording_goes_on(recorder, mocker):
    report = mocker.patch("sys.excepthook")
    recorder.record("state", "x", 1, uptime_ms=0, done=lambda _: 1 / 0)
    assert confirm(recorder, "next")
    assert report.call_args.args[0] is ZeroDivisionError


@pytest.mark.parametrize("jump_s", [86_400, -86_400])
def test_a_clock_jump_is_recorded_and_leaves_the_order_alone(recorder, tmp_path, mocker, jump_s):
    mocker.patch.object(writer, "time", side_effect=lambda: time.time() + jump_s)
    wait_for(lambda: recorder.clock_jumps)  # noticed even while nothing is being recorded
    assert confirm(recorder, "second")
    assert names(tmp_path)[1:] == ["first", "clock_jumped_s", "second"]
    assert next(read_records(tmp_path, text="clock")).value == pytest.approx(jump_s, abs=1)
    assert recorder.clock_jumps == 1


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda path: path.write_bytes(b"junk" * 999), "damaged"),
        (lambda path: path.write_bytes(path.read_bytes()[:5000]), "damaged"),
        (lambda path: tamper(path, "PRAGMA user_version = 2"), "upgrade npr"),
        (lambda path: tamper(path, "PRAGMA application_id = 1"), "not an npr record file"),
        (lambda path: tamper(path, "UPDATE chain SET unit = 'other'"), "records of 'other'"),
    ],
)
def test_an_unusable_file_is_left_as_it_is_until_someone_moves_it(tmp_path, spoil, cause):
    store(tmp_path, [entry("old")])
    spoil(path := tmp_path / "station.sqlite")
    before = path.read_bytes()
    with closing(Recorder(tmp_path, "station", 2)) as recorder:
        assert confirm(recorder, "close") is False
        assert cause in recorder.problem
        kept = path.rename(tmp_path / "kept")
        wait_for(lambda: recorder.problem is None)
    assert kept.read_bytes() == before
    assert names(tmp_path) == ["recorder_started", "close", "recording_resumed"]


def test_a_folder_that_cannot_be_made_is_a_problem_and_no_exception(tmp_path):
    (tmp_path / "file").touch()
    with closing(Recorder(tmp_path / "file" / "state", "station", 1)) as recorder:
        assert confirm(recorder, "close") is False
        assert "Not a directory" in recorder.problem


def test_nothing_is_confirmed_into_a_deleted_file(recorder, tmp_path):
    for path in tmp_path.iterdir():
        path.unlink()
    assert confirm(recorder, "after")
    assert names(tmp_path) == ["after"]


def test_a_units_name_cannot_lead_out_of_the_folder(tmp_path):
    Recorder(tmp_path, "channel-../5-A", 2**64 - 1).close()
    names = sorted(path.name for path in tmp_path.iterdir())
    assert names == ["channel-..%2F5-A.sqlite", "channel-..%2F5-A.sqlite-lock"]


def test_two_writers_on_one_file_keep_one_chain(recorder, tmp_path):
    with closing(Recorder(tmp_path, "station", boot_id=8)) as second:
        for number in range(300):
            for each in (recorder, second):
                each.record("state", "count", number, uptime_ms=0)
        wait_for(lambda: len(names(tmp_path, kinds=["state"])) == 600)
    assert verify_file(recorder.path).findings == []


def test_the_bound_holds_and_every_dropped_record_is_accounted_for(tmp_path):
    for number in range(60):
        store(tmp_path, [entry("count", number)], max_records=20)
        records = list(read_records(tmp_path))
        assert len(records) <= 20
    notice = [record for record in records if record.name == "records_dropped"][-1]
    assert notice.detail["through"] == records[0].number - 1 > 0
    assert verify_file(tmp_path / "station.sqlite").findings == []


def test_a_channel_can_import_it_without_the_heavy_libraries():
    code = "import sys, npr.tools.service.recorder; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"pydantic", "typer", "rich"} & set(loaded)
