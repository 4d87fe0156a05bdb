"""How typed names are compared, and how typed values and keys appear in a message."""

import unicodedata
from collections.abc import Iterable

SHOWN_CHARACTERS = 60


def fold(typed: str) -> str:
    """The form in which two spellings of one name are equal."""
    return unicodedata.normalize("NFC", typed.strip()).casefold()


def printable(text: str) -> str:
    """Short enough for a message, and with nothing that a terminal would act on."""
    if len(text) > SHOWN_CHARACTERS:
        text = text[:SHOWN_CHARACTERS] + "..."
    return "".join(each if each.isprintable() else ascii(each)[1:-1] for each in text)


def shown(value: object) -> str:
    """A value as it stands in TOML."""
    match value:
        case bool():
            return str(value).lower()
        case str():
            return f'"{printable(value)}"'
        case dict():
            return "a table"
        case list() | tuple():
            return "a list"
    return printable(str(value))


def key_path(parts: Iterable[str | int]) -> str:
    """`train[2].speed_kmh` for ("train", 1, "speed_kmh"): people count from 1."""
    steps = (f"[{part + 1}]" if isinstance(part, int) else f".{printable(part)}" for part in parts)
    return "".join(steps).removeprefix(".")
