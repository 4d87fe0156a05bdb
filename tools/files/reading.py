"""Reads a TOML file as people save it, or says why it cannot."""

import codecs
import os
import re
import stat
import tomllib
import unicodedata
from pathlib import Path
from typing import Any

from npr.tools.files import syntax
from npr.tools.files.errors import InputError

MAX_BYTES = 1_000_000

_SAVE_AS_TEXT = "save it from a text editor as plain text in UTF-8"
# UTF-32 comes first: its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}


def read_text(path: Path | str) -> str:
    try:
        return _decode(_read_bytes(path))
    except InputError as error:
        error.file = path
        raise


def read_toml(path: Path | str) -> dict[str, Any]:
    text = read_text(path)
    try:
        syntax.refuse_excess(text)
        try:
            return tomllib.loads(text)
        except tomllib.TOMLDecodeError as error:
            raise syntax.explain(error, text) from None
    except InputError as error:
        error.file = path
        raise


def _read_bytes(path: Path | str) -> bytes:
    try:
        mode = os.stat(path).st_mode
        if stat.S_ISDIR(mode):
            raise InputError("this is a folder", "name a .toml file in it")
        # Opening a pipe or a serial port could wait for ever.
        if not stat.S_ISREG(mode):
            raise InputError("this is a device or a pipe, not a file", "name a saved .toml file")
        with open(path, "rb") as file:
            raw = file.read(MAX_BYTES + 1)
    except (FileNotFoundError, NotADirectoryError, ValueError):
        raise InputError("there is no such file", "check the path") from None
    except OSError as error:
        raise InputError(
            f"cannot be read: {error.strerror}", "check the path and its permissions"
        ) from None
    if len(raw) > MAX_BYTES:
        raise InputError(
            "the file is larger than the limit of 1 MB", "check that it is the right one, or cut it"
        )
    return raw


def _encodings(raw: bytes) -> list[str]:
    for mark, encoding in _MARKS.items():
        if raw.startswith(mark):
            return [encoding]
    # In UTF-16 every ASCII character has a zero byte, and its side gives the byte order.
    if raw.count(0) > len(raw) // 8:
        return ["utf-16-le" if raw[1::2].count(0) > raw[::2].count(0) else "utf-16-be"]
    return ["utf-8", "cp1250"]


def _decode(raw: bytes) -> str:
    for encoding in _encodings(raw):
        try:
            text = raw.decode(encoding)
        except UnicodeDecodeError:
            continue
        if encoding == "cp1250":
            _refuse_damaged_utf8(raw)
        if "\0" not in text:
            return _tidy(text)
    raise InputError("this is not a text file in UTF-8, UTF-16 or Windows-1250", _SAVE_AS_TEXT)


def _refuse_damaged_utf8(raw: bytes) -> None:
    """Read as Windows-1250, one stray byte would garble every accented letter of a UTF-8 file."""
    text = raw.decode("utf-8", "replace")
    if len(re.findall("[\u00c0-\u017f]", text)) >= text.count("\ufffd"):
        line = text.count("\n", 0, text.index("\ufffd")) + 1
        raise InputError(
            "the file is in UTF-8, but this line holds a letter in another encoding",
            "retype the line, and save the file as UTF-8",
            key=f"line {line}",
        )


def _tidy(text: str) -> str:
    # Joining files leaves a byte-order mark in the middle, and on DOS a Ctrl-Z at the end.
    text = text.replace("\ufeff", "").removesuffix("\x1a")
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    # Normalising sorts the accents on each letter, in quadratic time.
    for run in re.findall(r"[^\x00-\u02ff]{64,}", text):
        if sum(unicodedata.category(each) in ("Mn", "Mc") for each in run) > 60:
            raise InputError("the text holds a long run of loose accents", "remove them")
    return unicodedata.normalize("NFC", text)
