"""Shrinking never changes what a program does."""

import pytest

from npr.tools.install.micro.shrink import prune, share_private_names

PROGRAM = """
ONLY_FOR_SPARE = 1
def spare(): return ONLY_FOR_SPARE
class Base:
    _default = 7
    def __init__(self):
        self._first, self._by_string, self._peeked = 1, 2, 3
    def by_string(self): return self._first + self._default
    def forgotten(self): pass
class Child(Base):
    def __init__(self):
        super().__init__()
        self._second = 4
    def _both(self): return self._first, self._second
    def both(self): return self._both()
class Other:
    def __init__(self): self._third = 5
    def third(self): return self._third
def start():
    child = Child()
    by_string = getattr(child, "by_string")(), getattr(child, "_by_string")
    return child.both(), by_string, child._peeked, Other().third()
"""


def loaded(source):
    names = {}
    exec(source, names)
    return names


@pytest.mark.parametrize("shrink", [lambda source: prune(source, "start"), share_private_names])
def test_the_result_is_the_same(shrink):
    assert loaded(shrink(PROGRAM))["start"]() == ((1, 4), (8, 2), 3, 5)


def test_what_nothing_names_goes_with_all_that_only_it_named():
    names = loaded(prune(PROGRAM, "start"))
    assert not {"spare", "ONLY_FOR_SPARE", "forgotten"} & {*names, *vars(names["Base"])}


def test_unrelated_classes_share_names_and_the_lines_stay_put():
    listed = prune(PROGRAM, "start")
    shared = share_private_names(listed)
    names = loaded(shared)
    assert vars(names["Other"]()) == {"_0": 5}
    assert vars(names["Child"]()) == {"_0": 1, "_by_string": 2, "_peeked": 3, "_1": 4}
    assert shared.count("\n") == listed.count("\n")
