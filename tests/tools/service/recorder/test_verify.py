from pathlib import Path

import pytest
from support.records import entry, names, store, tamper

from npr.tools.service.recorder import read_records

COPY = "INSERT INTO records SELECT {}, boot_id, sequence, uptime_ms, wall_ms, kind, crossing, name, value, detail, hash FROM records WHERE number = 2"  # noqa: E501
EDITS = (
    "boot_id = 9", "sequence = 9", "uptime_ms = 9", "wall_ms = 9", "kind = 'fault'",
    "crossing = 'X'", "name = x'ff'", "name = CAST(x'ff' AS TEXT)", "value = 'false'",
    "detail = NULL", "hash = 'none'",
)  # fmt: skip
TAMPERINGS = {
    **{f"UPDATE records SET {edit} WHERE number = 3": "record 3 (" for edit in EDITS},
    "DELETE FROM records WHERE number = 1": "record 1 is missing",
    "DELETE FROM records WHERE number = 3": "record 3 is missing",
    "DELETE FROM records WHERE number = 5": "record 5 is missing",
    "DELETE FROM records": "records 1 to 5 are missing",
    "DELETE FROM records WHERE number = 5; UPDATE chain SET last = 4": "record 4 is not the one",
    "UPDATE chain SET first = 2, anchor = (SELECT hash FROM records WHERE number = 1);"
    " DELETE FROM records WHERE number = 1": "record 1 is missing",
    "UPDATE records SET number = -number WHERE number IN (2, 3);"
    " UPDATE records SET number = 5 + number WHERE number < 0": "record 2 (",
    COPY.format(0): "record 0 (boot 1, sequence 2: state r1) was inserted",
    COPY.format(6): "record 6 (boot 1, sequence 2: state r1) was inserted",
    "DELETE FROM chain": "damaged",
    "DROP TABLE records": "damaged",
}


@pytest.fixture
def path(tmp_path):
    store(tmp_path, [entry(f"r{number}", by="dispatcher") for number in range(5)])
    return tmp_path / "station.sqlite"


def test_an_intact_file_passes_and_shows_its_head(npr, path):
    *_, last = read_records(path.parent)
    report = f"station.sqlite: intact, records 1 to 5, head {last.hash}\n"
    assert npr("log", path.parent, "--verify") == (0, report, "")


@pytest.mark.parametrize("script", TAMPERINGS)
def test_tampering_is_found_and_named(npr, path, script):
    tamper(path, script)
    status, out, _ = npr("log", path.parent, "--verify")
    assert status == 1
    assert TAMPERINGS[script] in out


@pytest.mark.parametrize("script", ["DELETE FROM records WHERE number = 5", COPY.format(6)])
def test_recording_goes_on_after_tampering_without_covering_it_up(npr, path, script):
    tamper(path, script)
    store(path.parent, [entry("later")], boot_id=2)
    assert names(path.parent)[-1] == "later"
    assert npr("log", path.parent, "--verify").status == 1


@pytest.mark.parametrize("length", [0, 50, 5000])
def test_a_file_cut_short_fails(npr, path, length):
    path.write_bytes(path.read_bytes()[:length])
    assert npr("log", path.parent, "--verify").status == 1


def test_only_a_head_noted_elsewhere_shows_a_careful_cut(npr, path):
    *_, fourth, fifth = read_records(path.parent)
    tamper(path, "DELETE FROM records WHERE number = 5")
    tamper(path, f"UPDATE chain SET last = 4, head = x'{fourth.hash}'")
    assert npr("log", path.parent, "--verify", "--head", fourth.hash).status == 0
    assert npr("log", path.parent, "--verify", "--head", fifth.hash).status == 1


def test_a_format_1_file_still_opens_verifies_and_grows(npr, tmp_path):
    script = Path(__file__).with_name("format-1.sql").read_text(encoding="utf-8")
    tamper(tmp_path / "station.sqlite", script)
    (reset,) = read_records(tmp_path, kinds=["command"])
    assert (reset.time, reset.name, reset.value) == (
        "2026-03-14T13:00:00.000Z",
        "reset",
        "accepted",
    )
    assert reset.detail == {"by": "dispatcher", "reason": "Višnja Gora: track empty"}
    store(tmp_path, [entry("new")], boot_id=2)
    assert npr("log", tmp_path, "--verify").status == 0
