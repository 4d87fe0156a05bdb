import re
import subprocess

import pytest
from support.sample_trace import passages
from support.tools import need
from vcd.reader import TokenKind, tokenize

from npr.tools.files.errors import InputError
from npr.tools.lab.trace import Change
from npr.tools.lab.trace.vcd import write_vcd


def wires(tmp_path, changes, duration_s):
    """Each wire's (millisecond, level) pairs, read back with pyvcd's own parser."""
    write_vcd(changes, duration_s, tmp_path / "run.vcd")
    names, found, now_ms = {}, {}, 0
    with (tmp_path / "run.vcd").open("rb") as file:
        for token in tokenize(file):
            if token.kind is TokenKind.VAR:
                assert token.var.size == 1
                assert token.var.reference not in found
                names[token.var.id_code] = token.var.reference
                found[token.var.reference] = []
            elif token.kind is TokenKind.CHANGE_TIME:
                now_ms = token.time_change
            elif token.kind is TokenKind.CHANGE_SCALAR:
                found[names[token.data.id_code]].append((now_ms, int(token.data.value)))
    return found


def test_each_value_has_a_wire_that_is_high_while_it_lasts(tmp_path):
    changes, duration_s, _ = passages()
    found = wires(tmp_path, changes, duration_s)
    assert found["bell"] == [(0, 0), (13_400, 1), (40_400, 0)]
    assert found["boom_Z1_up"] == [(0, 1), (30_400, 0), (63_400, 1)]
    assert found["boom_Z1_lowering"] == [(0, 0), (30_400, 1), (40_400, 0)]


def test_a_repeated_command_pulses_each_time(tmp_path):
    refused = {"do": "reset", "result": "refused", "reason": "a route is set"}
    found = wires(tmp_path, [Change(t, None, "command", refused) for t in (1, 2)], 3)
    assert found == {"command_reset_refused": [(0, 0), (1000, 1), (1001, 0), (2000, 1), (2001, 0)]}


def test_names_are_plain_and_unique_without_their_scopes(tmp_path):
    names = ("red.Č1 $end", "red.C1.end")
    changes = [Change(0, crossing, name, True) for crossing in ("P1", "P2") for name in names]
    assert list(wires(tmp_path, changes, 1)) == [
        "P1_red_C1_end", "P1_red_C1_end_2", "P2_red_C1_end", "P2_red_C1_end_2",
    ]  # fmt: skip


def test_an_unwritable_path_is_bad_input(tmp_path):
    with pytest.raises(InputError, match="cannot write"):
        write_vcd([], 1, tmp_path / "nowhere" / "run.vcd")


def test_sigrok_loads_every_wire_of_a_large_site(tmp_path):
    sigrok = need("sigrok-cli", apt="sigrok-cli")
    changes = [
        change
        for crossing in ("P5082", "P5083")
        for change in passages(crossing=crossing, road_signals=5, booms=6)[0]
    ]
    expected = wires(tmp_path, changes, 90)
    arguments = [sigrok, "-I", "vcd", "-i", tmp_path / "run.vcd", "--show"]
    shown = subprocess.run(arguments, capture_output=True, text=True, check=True, timeout=60).stdout
    assert sorted(re.findall(r"^- (\S+): logic", shown, re.MULTILINE)) == sorted(expected)
    assert len(expected) > 64
    assert "Samplerate: 1000\n" in shown
    assert "sample count: 90000\n" in shown
