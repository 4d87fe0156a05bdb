import csv
import json
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from support.records import entry, names, store, tamper

from npr.tools.service.recorder import csv_lines, read_records


@pytest.fixture
def folder(tmp_path):
    station = [
        entry("close", "accepted", kind="command", crossing="P5082", reason='100% "sure"'),
        entry("lamp_out", hour=2, kind="fault", crossing="P5083", place="KOŁOBRZEG"),
        entry("stale", hour=-48),  # the clock jumped back
        entry("status", "ok", hour=24, crossing="P5082"),
    ]
    store(tmp_path, station)
    store(tmp_path, [entry("axle", 16, hour=1, kind="channel")], unit="channel-P5082-A")
    return tmp_path


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ("", "close axle lamp_out stale status"),
        ("--since 2026-03-14 --until 2026-03-14", "close axle lamp_out"),
        ("--since 2026-03-14T13:00", "axle lamp_out status"),
        ("--until 2026-03-14T14:00+01:00", "close stale"),
        ("--since 2030-01-01", ""),
        ("--kind Fault --kind command,channel", "close axle lamp_out"),
        ("--crossing p5082", "close status"),
        ("--unit channel-p5082-a", "axle"),
        ("--search %", "close"),
        ("--search _", "lamp_out"),
        ('--search "SURE"', "close"),
        ("--search kołobrzeg", "lamp_out"),
        ("--search ')OR(1=1", ""),
    ],
)
def test_filters(npr, folder, options, expected):
    status, out, _ = npr("log", folder, "--format", "jsonl", *options.split())
    assert (status, [json.loads(line)["name"] for line in out.splitlines()]) == (
        0,
        expected.split(),
    )


def test_pages_join_up_both_ways(tmp_path):
    expected = [f"r{number}" for number in range(1200)]
    store(tmp_path, [entry(name) for name in expected])
    assert names(tmp_path) == expected
    assert names(tmp_path, newest_first=True, limit=1100) == expected[::-1][:1100]


def test_an_export_can_move_between_threads(folder):
    lines = csv_lines(read_records(folder))
    begun = [next(lines), next(lines)]
    with ThreadPoolExecutor() as pool:
        assert len(begun + pool.submit(list, lines).result()) == 6


@pytest.mark.parametrize("text", ["=1+1", "+1", "-1", "@A1", "\tx", "\rx", " =1", "\n=1"])
def test_a_formula_stays_text_in_every_csv_column(tmp_path, text):
    store(tmp_path, [entry(text, text, crossing=text, by=text, reason=text)])
    (row,) = csv.DictReader(csv_lines(read_records(tmp_path)))
    assert {row[key] for key in ("name", "value", "crossing", "by", "reason")} == {"'" + text}


def test_csv_keeps_numbers_and_guards_cells_made_by_semicolons(npr, tmp_path):
    store(tmp_path, [entry("temperature", -5.5, reason="č;=1+1", id=4)])
    assert npr("log", tmp_path, "--format", "CSV", "--output", tmp_path / "out.csv") == (0, "", "")
    (row,) = csv.DictReader((tmp_path / "out.csv").read_text(encoding="utf-8").splitlines())
    assert (row["value"], row["reason"], row["detail"]) == ("-5.5", "č;'=1+1", '{"id": 4}')


@pytest.mark.parametrize("form", ["text", "csv", "jsonl"])
def test_terminal_codes_are_written_out(npr, tmp_path, form):
    text = "[red]\x1b[2J\x9b\u202e"
    store(tmp_path, [entry(text, text, reason=text)])
    out = npr("log", tmp_path, "--format", form).out
    assert out.count("[red]\\") == 3
    assert not set(out) & set("\x1b\x9b\u202e")


def test_a_value_cannot_forge_a_line(npr, tmp_path):
    store(tmp_path, [entry("close", "a\r\nb", kind="command", by="X")])
    assert npr("log", tmp_path).out.endswith('command  -       close = a\\r\\nb  by="X"\n')


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--format xml", "use one of text, csv, jsonl"),
        ("--kind comand", 'did you mean "command"'),
        ("--unit staton", 'did you mean "station"'),
        ("--since yesterday", "write it as 2026-03-14"),
        ("--since 2026-03-15 --until 2026-03-01", "swap"),
        ("--verify --kind fault", "whole files"),
        ("--verify --head abc", "64"),
        ("--output station.sqlite", "name of a record file"),
        ("--output nowhere/out.csv", "cannot write"),
    ],
)
def test_bad_options_name_the_fix(npr, folder, monkeypatch, options, message):
    monkeypatch.chdir(folder)
    status, _, err = npr("log", ".", *options.split())
    assert (status, len(names(folder))) == (2, 5)
    assert message in err


@pytest.mark.parametrize("name", [".", "missing"])
def test_a_folder_without_records_is_bad_input(npr, tmp_path, name):
    status, _, err = npr("log", tmp_path / name, "--verify")
    assert status == 2
    assert "--state" in err


@pytest.mark.parametrize(
    ("script", "message"),
    [
        ("PRAGMA user_version = 2", "upgrade npr"),
        ("DROP TABLE records", "damaged"),
        ("UPDATE records SET value = '{'", "record 1 is malformed"),
        ("UPDATE records SET wall_ms = 'noon'", "record 1 is malformed"),
    ],
)
def test_one_bad_file_is_reported_and_the_others_are_read(npr, folder, script, message):
    tamper(folder / "channel-P5082-A.sqlite", script)
    status, out, err = npr("log", folder)
    assert (status, len(out.splitlines())) == (2, 4)
    assert "channel-P5082-A.sqlite" in err
    assert message in err


@pytest.mark.realtime
def test_a_closed_pipe_is_quiet(tmp_path):
    store(tmp_path, [entry("count", number) for number in range(5000)])
    command = [sys.executable, "-c", "from npr.tools.cli import main; main()", "log", tmp_path]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert b"count = 0" in process.stdout.readline()
        process.stdout.close()
        assert (process.stderr.read(), process.wait(60)) == (b"", 0)


def test_an_empty_value_is_written_out_only_for_people(npr, tmp_path):
    store(tmp_path, [entry("standing", "")])
    assert npr("log", tmp_path).out.endswith("standing = (none)\n")
    assert '"value": ""' in npr("log", tmp_path, "--format", "jsonl").out
