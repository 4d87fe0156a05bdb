"""Linking changes names, and never what a program does."""

import itertools
import sys

import pytest

import npr
from npr.tools.files.errors import InputError
from npr.tools.install.micro.compiler import compile_source
from npr.tools.install.micro.linker import link

_numbers = itertools.count()


@pytest.fixture
def linked(tmp_path, monkeypatch):
    """Link the module `top` from the given sources, in which HERE is their package."""

    def linked(**sources):
        package = f"sample{next(_numbers)}"
        (tmp_path / package).mkdir()
        for name, source in ({"__init__": ""} | sources).items():
            (tmp_path / package / f"{name}.py").write_text(source.replace("HERE", f"npr.{package}"))
        monkeypatch.setattr(npr, "__path__", [*npr.__path__, str(tmp_path)])
        names = {}
        exec(link(f"npr.{package}.top"), names)
        del sys.modules[f"npr.{package}"]
        return names

    return linked


def test_modules_keep_their_own_meaning_of_a_shared_name(linked):
    program = linked(
        one="from math import floor as cut\nWORD = 'one'\ndef say(): return WORD, cut(1.5)",
        two="from math import ceil as cut\nWORD = 'two'\ndef say(): return WORD, cut(1.5)",
        top="from HERE.one import say as first\nfrom HERE import two\nresult = first(), two.say()",
    )
    assert program["result"] == (("one", 1), ("two", 2))


def test_a_module_cannot_take_a_builtin_from_the_others(linked):
    program = linked(
        one="def max(*values): return 'mine'\ndef ask(): return max(1, 2)",
        top="from HERE.one import ask\nresult = ask(), max(1, 2)",
    )
    assert program["result"] == ("mine", 2)


def test_integer_constants_are_written_out(linked):
    program = linked(
        one="UP, DOWN = 1, -1\nA, B = range(2)\nBOTH = UP + 2 * B\nON = True",
        top="from HERE.one import BOTH, DOWN, ON\nresult = DOWN**2, BOTH, ON",
    )
    assert repr(program["result"]) == "(1, 3, True)"
    assert not {"UP", "DOWN", "A", "BOTH"} & program.keys()


def test_what_only_the_type_checker_needs_is_left_out(linked):
    program = linked(
        top="from typing import TYPE_CHECKING\n"
        "if TYPE_CHECKING:\n  from HERE.absent import Kind\nelse:\n  Image = dict\n"
        "class Empty:\n  'Words.'\n  field: Kind\n"
        "def same(value: Kind) -> Kind:\n  kept: Kind = value\n  return kept"
    )
    assert (program["Image"], program["same"](4), program["Empty"].__doc__) == (dict, 4, None)
    assert "TYPE_CHECKING" not in program


@pytest.mark.parametrize(
    "top",
    [
        "from HERE.one import LIMIT\ndef f(LIMIT): return LIMIT",
        "from HERE import one\ndef f(word): return one.word",
        "from HERE import one\none.word = 'other'",
        "from HERE import one\nprint(one)",
        "COUNT = 0\ndef f():\n  global COUNT\n  COUNT += 1",
        "word = 'mine'\nfrom HERE.one import LIMIT\nLIMIT = 'again'",
        "SIZE = 1\nfirst = SIZE\nSIZE = 2",
    ],
)
def test_a_name_that_may_mean_two_things_is_refused(linked, top):
    with pytest.raises(InputError, match="cannot be linked"):
        linked(one="LIMIT = 3\nword = 'one'", top=top)


def test_syntax_that_micropython_lacks_is_refused():
    with pytest.raises(InputError, match="SyntaxError"):
        compile_source(b"match 1:\n  case 1: pass\n", "sample")
