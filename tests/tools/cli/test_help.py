"""Each command's help, and the examples in it."""

import shlex

import pytest
from typer.main import get_command

from npr.tools.cli.app import COMMANDS, _make_app
from npr.tools.cli.examples import EXAMPLES
from npr.tools.files import shipped
from npr.tools.service.recorder import Recorder

ALL = [f"{command} {each}".strip() for command in COMMANDS for each in EXAMPLES[command]]
# These take minutes, or need a board or a Pi, so only their arguments are checked.
NOT_HERE = (
    "bench ", "run ", "selftest ", "verify ", "prove ", "station --site", "--host", "--port",
    "status",
)  # fmt: skip


@pytest.mark.parametrize("command", COMMANDS)
def test_help_has_examples_and_shipped_names_and_no_type_after_a_flag(npr, command):
    text = npr(command, "--help").out
    assert "bool" not in text
    assert all(f"npr {command} {each}".strip() + "\n" in text for each in EXAMPLES[command])
    usage = text.partition("Examples:")[0].lower()
    for kind in ("site", "rig", "scenario"):
        if f"--{kind} " in usage or f"\n  {kind} " in usage:
            listed = text.partition(f"Shipped {kind}s:")[2].partition("\n\n")[0]
            assert listed.replace(",", " ").split() == shipped.names(kind)


@pytest.mark.parametrize("example", ALL)
def test_an_example_works(npr, tmp_path, monkeypatch, example):
    monkeypatch.chdir(tmp_path)
    name, *arguments = shlex.split(example)
    if any(words in example for words in NOT_HERE):
        given = get_command(_make_app([name])).commands[name].make_context(name, arguments).params
        for kind in ("site", "rig", "scenario"):
            assert given.get(kind) in (None, *shipped.names(kind))
        return
    if example != "init":
        npr("init")
        Recorder("state", "station", 1).close()
    done = npr(name, *arguments)
    assert done.status == 0, done.err
