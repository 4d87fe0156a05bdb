"""The kinds of value that files share: positions, names and free text."""

import re
import unicodedata
from collections.abc import Iterable
from typing import Annotated

from pydantic import AfterValidator, BeforeValidator, Field

from npr.tools.files.errors import InputError, suggest
from npr.tools.files.spelling import fold, printable, shown

MAX_KM = 10_000
MAX_NAME_CHARACTERS = 24
MAX_NAMES = 64
MAX_TEXT_CHARACTERS = 500

_DECIMAL_KM = re.compile(r"(\d+)(?:[.,](\d+))?", re.ASCII)
# The metres need all three digits: 131+4 could be 4 m or 400 m.
_KM_PLUS_METRES = re.compile(r"(\d+) ?\+ ?(\d{3})(?:[.,](\d+))?", re.ASCII)


def match(typed: str, known: Iterable[str], *, what: str, key: str | None = None) -> str:
    """The known spelling of `typed`, whatever its letter case and stray spaces."""
    names = list(known)
    if typed in names:
        return typed
    wanted = fold(typed)
    for name in names:
        if fold(name) == wanted:
            return name
    raise InputError(f"unknown {what} {shown(typed)}", suggest(printable(typed), names), key=key)


def _km(value: object) -> float:
    km = value
    if isinstance(value, str):
        text = " ".join(value.lower().split()).removeprefix("km").removesuffix("km").strip()
        if found := _DECIMAL_KM.fullmatch(text) or _KM_PLUS_METRES.fullmatch(text):
            whole, *decimals = found.groups("")
            km = float(f"{whole}.{''.join(decimals)}")
    if isinstance(km, bool) or not isinstance(km, int | float):
        raise InputError(
            f"{shown(value)} is not a position",
            'write kilometres as 131.4094 or "131,4094", or with three digits of metres as '
            '"131+409,40"',
        )
    if not 0 <= km <= MAX_KM:
        raise InputError(
            f"{shown(value)} is not between km 0 and km {MAX_KM}",
            "give the position in kilometres, not metres",
        )
    return float(km)


def _name(value: object) -> str:
    # A bare 43.170 would arrive as 43.17, so of the numbers only whole ones can be names.
    if isinstance(value, bool) or not isinstance(value, str | int):
        raise InputError(f"{shown(value)} is not a name", "put the name in quotes")
    name = str(value).strip()
    if not re.fullmatch(rf"[\w.-]{{1,{MAX_NAME_CHARACTERS}}}", name):
        raise InputError(
            f"{shown(value)} cannot be a name",
            f"use 1 to {MAX_NAME_CHARACTERS} letters, digits, dots, underscores and hyphens",
        )
    return name


def _text(value: object) -> str:
    if not isinstance(value, str):
        raise InputError(f"{shown(value)} is not text", "put text in quotes")
    text = value.strip()
    if len(text) > MAX_TEXT_CHARACTERS:
        raise InputError(
            f"the text has {len(text)} characters", f"use at most {MAX_TEXT_CHARACTERS}"
        )
    if any(unicodedata.category(each) in ("Cc", "Cs", "Zl", "Zp") for each in text):
        raise InputError(
            f"{shown(text)} holds a control character", "keep it to one line, without tabs"
        )
    return text


def _filled(text: str) -> str:
    if not text:
        raise InputError("this is empty", "write something between the quotes")
    return text


Km = Annotated[float, BeforeValidator(_km)]
Name = Annotated[str, BeforeValidator(_name)]
Names = Annotated[tuple[Name, ...], Field(max_length=MAX_NAMES)]
Text = Annotated[str, BeforeValidator(_text)]
Label = Annotated[Text, AfterValidator(_filled)]
