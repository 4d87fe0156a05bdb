import os
import unicodedata

import pytest
from hypothesis import given
from hypothesis import strategies as st

from npr.tools.files.errors import InputError
from npr.tools.files.reading import MAX_BYTES, read_toml

CLEAN = '# Kołobrzeg\nname = "Bolehošť"\nlength_m = 16.3\n'
DATA = {"name": "Bolehošť", "length_m": 16.3}


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("files") / "a.toml"

    def save_and_read(content):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_toml(path)

    return save_and_read


def refusal(read, content):
    with pytest.raises(InputError) as caught:
        read(content)
    assert caught.value.file
    return caught.value


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1250"]
)
def test_encodings_and_line_ends_read_alike(read, encoding, line_end):
    assert read(CLEAN.replace("\n", line_end).encode(encoding)) == DATA


def test_loose_accents_and_leftover_marks_are_tidied(read):
    assert read("\ufeff\ufeff" + unicodedata.normalize("NFD", CLEAN) + "\x1a") == DATA


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("x = 16,3", "decimal comma"),
        ("x = [{ length_m = 14,5, stop_s = 1 }]", "decimal comma"),
        ("x = 131+409,40", "position without quotes"),
        ("x = \u201esi\u201c", "curly quotes"),
        ('x = "si\u201d', "curly quotes"),
        ("x\u00a0= 1", "no-break"),
        ("x = \u22121", "minus"),
        ("x = True", "true or false"),
        ("x = si", "without quotes"),
        ("x = 16 m", "drop the unit"),
        ("x = 1 434", "space inside"),
        ("x = .5", "malformed number"),
        ("x =", "without a value"),
        ("; note", "comment"),
        ("a = 2 # was = 1,5", "twice"),
        ('x = "C:\\sites"', "backslash"),
        ('x = "si', "not closed"),
        ("```toml", "Markdown"),
        ("]]" + "[" * 5000, "not valid TOML"),
        ("x: 1", "key = value"),
    ],
    ids=lambda value: value[:20],
)
def test_a_syntax_error_gets_line_cause_and_fix(read, line, words):
    error = refusal(read, f"a = 1\n{line}\nz = 1\n")
    assert error.key == "line 2"
    assert words in str(error)


EXCESS = {
    "size": ("#" * (MAX_BYTES + 1), "1 MB"),
    "lists": ("a = " + "[" * 5000, "nested"),
    "tables": ("a = " + "{b = " * 5000, "nested"),
    "dotted key": ("a . 'b'." * 5000 + "c = 1", "nested"),
    "integer": ("a = " + "9" * 5000, "longer than"),
    "items": ("a = [" + "1," * 100_001 + "]", "100,000"),
    "accents": ("# a" + "\u0301\u0323" * 5000, "accents"),
    "picture": (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a text file"),
    "cut UTF-16": (CLEAN.encode("utf-16")[:-1], "not a text file"),
}


@pytest.mark.parametrize(("content", "words"), EXCESS.values(), ids=EXCESS)
def test_excess_is_refused(read, content, words):
    assert words in refusal(read, content).cause


def test_limits_ignore_strings_comments_and_decimal_points(read):
    noise = "[{." * 50 + "9" * 200
    text = f'# {noise}\na = \'{noise}\'\nb = """\n"{noise}"""\nc = [{"1.5, " * 50}]'
    assert read(text) == {"a": noise, "b": '"' + noise, "c": [1.5] * 50}


def test_what_is_not_a_file_is_named(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    assert "folder" in refusal(read_toml, tmp_path).cause
    assert "no such file" in refusal(read_toml, tmp_path / "none").cause
    assert "pipe" in refusal(read_toml, tmp_path / "pipe").cause
    assert "device" in refusal(read_toml, "/dev/zero").cause


def test_an_unreadable_file_is_named(read, mocker):
    denied = PermissionError(13, "Permission denied")
    mocker.patch("npr.tools.files.reading.open", side_effect=denied)
    assert "Permission denied" in refusal(read, CLEAN).cause


@given(st.binary(max_size=40) | st.text("a1=\"'[]{}.,#\\ \n\u00a0\x1b", max_size=30))
def test_any_content_gives_a_table_or_a_printable_refusal(read, content):
    try:
        outcome = read(content)
    except InputError as error:
        outcome = f"{error.cause} {error.fix}"
    assert isinstance(outcome, dict) or outcome.isprintable()


def test_a_stray_byte_does_not_garble_a_utf8_file(tmp_path):
    path = tmp_path / "mixed.toml"
    path.write_bytes('name = "Kołobrzeg"\n'.encode() + b"# \xe9\n")
    with pytest.raises(InputError, match=r"line 2: .* another encoding"):
        read_toml(path)
    path.write_bytes('name = "Bolehošť, PÄŤ ŻÓŁW"'.encode("cp1250"))
    assert read_toml(path) == {"name": "Bolehošť, PÄŤ ŻÓŁW"}
