import pytest
from hypothesis import given
from hypothesis import strategies as st

from npr.tools.files.errors import InputError
from npr.tools.files.fields import Km, Name, Text, match
from npr.tools.files.model import parse


@pytest.mark.parametrize(
    ("kind", "typed", "value"),
    [
        (Km, 131.4094, 131.4094),
        (Km, 0, 0.0),
        (Km, "131+409,40", 131.4094),
        (Km, "131 + 009", 131.009),
        (Km, "33,342", 33.342),
        (Km, "33.342", 33.342),
        (Km, " KM\u00a033,342 ", 33.342),
        (Km, "33,342 km", 33.342),
        (Name, 2, "2"),
        (Name, " CS1.left ", "CS1.left"),
        (Name, "Bolehošť", "Bolehošť"),
        (Text, " <b>Višnja Gora</b> ", "<b>Višnja Gora</b>"),
    ],
)
def test_accepted_values(kind, typed, value):
    assert parse(kind, typed, "f") == value


@pytest.mark.parametrize(
    ("kind", "typed", "words"),
    [
        *[(Km, each, "not a position") for each in (True, "", "nan", "131+4", "1+1000", "1,2.3")],
        *[(Km, each, "not between") for each in (-1, 131409, float("nan"), "9" * 400)],
        *[(Name, each, "1 to 24") for each in ("", "a b", "x" * 25, "<b>")],
        *[(Name, each, "in quotes") for each in (43.170, True)],
        (Text, "x" * 501, "at most 500"),
        (Text, "a\x1b[2J", "control character"),
    ],
)
def test_refused_values(kind, typed, words):
    with pytest.raises(InputError, match=words):
        parse(kind, typed, "f")


@given(st.integers(0, 9999), st.integers(0, 999), st.integers(0, 99))
def test_a_position_is_the_same_number_in_each_notation(km, metres, centimetres):
    bare = float(f"{km}.{metres:03}{centimetres:02}")
    assert parse(Km, f"{km}+{metres:03},{centimetres:02}", "f") == bare


def test_match_gives_the_known_spelling_or_a_near_one():
    assert match(" jtma ", ["JtMb", "JtMa"], what="section") == "JtMa"
    with pytest.raises(InputError) as refusal:
        match("VM11", ["IM", "VM1"], what="sensor", key="target")
    assert str(refusal.value) == 'target: unknown sensor "VM11"\n  Fix: did you mean "VM1"?'
