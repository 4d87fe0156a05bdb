"""Turns pydantic's errors into one InputError, in the words of the file."""

import re

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from npr.tools.files.errors import InputError
from npr.tools.files.schema import CarriedError
from npr.tools.files.spelling import fold, key_path, shown

_NUMBER = ("{value} is not a number", "write a number such as 12 or 16.3, with no unit or quotes")
_WHOLE = ("{value} is not a whole number", "write a whole number such as 16")
_SWITCH = ("{value} is neither true nor false", "write true or false, without quotes")
_TABLE = ("{value} is not a table", "write its keys under a [heading], or in {{ key = value }}")
_LIST = ("{value} is not a list", "write [a, b] for values, or a [[double]] heading for each table")
_WORDING = {
    "missing": ("this key is missing", "add it"),
    "greater_than": ("{value} is too small", "use a value above {gt}"),
    "greater_than_equal": ("{value} is too small", "use a value of at least {ge}"),
    "less_than": ("{value} is too large", "use a value below {lt}"),
    "less_than_equal": ("{value} is too large", "use a value of at most {le}"),
    "finite_number": ("{value} is not a finite number", "write an ordinary number"),
    "too_short": ("there are too few entries", "give at least {min_length}"),
    "too_long": ("there are more entries than the limit", "give at most {max_length}"),
    "string_too_short": ("{value} is too short", "use at least {min_length} characters"),
    "string_too_long": ("{value} is too long", "use at most {max_length} characters"),
    "string_type": ("{value} is not text", "put text in quotes"),
    "literal_error": ("{value} is not a choice here", "use {expected}"),
    **dict.fromkeys(("float_type", "float_parsing"), _NUMBER),
    **dict.fromkeys(("int_type", "int_parsing", "int_from_float"), _WHOLE),
    **dict.fromkeys(("bool_type", "bool_parsing"), _SWITCH),
    **dict.fromkeys(("model_type", "dict_type"), _TABLE),
    **dict.fromkeys(("list_type", "tuple_type", "set_type", "frozen_set_type"), _LIST),
}


def explain(error: ValidationError, data: object, file: object, prefix: str) -> InputError:
    details = error.errors(include_url=False)
    place = _place(details[0], data)
    # Each member of a union complains. The one that got furthest, or has our words, is meant.
    rivals = [each for each in details[:10] if _place(each, data)[: len(place)] == place]
    detail = max(rivals, key=lambda each: (len(_place(each, data)), each["type"] == "value_error"))

    raised = detail.get("ctx", {}).get("error")
    inner = raised.error if isinstance(raised, CarriedError) else InputError(*_words(detail))
    if inner.file:  # about another file, which this one refers to
        return inner
    parts = (prefix, key_path(_place(detail, data)), inner.key)
    key = ".".join(part for part in parts if part).replace(".[", "[")
    return InputError(inner.cause, inner.fix, file=file, key=key or None)


def _place(detail: ErrorDetails, data: object) -> list[str | int]:
    """The error's location, without the labels that pydantic gives to the members of a union."""
    place: list[str | int] = []
    for part in detail["loc"]:
        if isinstance(data, dict):
            data = {fold(str(key)): value for key, value in data.items()}
            if fold(str(part)) in data:
                place.append(part)
                data = data[fold(str(part))]
        elif isinstance(data, list | tuple) and isinstance(part, int) and part < len(data):
            place.append(part)
            data = data[part]
    if detail["type"] == "missing":
        place.append(detail["loc"][-1])
    return place


def _words(detail: ErrorDetails) -> tuple[str, str]:
    value = detail["input"]
    if detail["type"] not in _WORDING:
        return f"{shown(value)}: {detail['msg'].removeprefix('Value error, ')}", "correct the value"
    if detail["type"].endswith("_parsing") and re.fullmatch(r"\s*-?\d+,\d+\s*", str(value)):
        return (
            f"{shown(value)} has a decimal comma, or a comma between thousands",
            "write the number with a decimal point and no commas or quotes",
        )
    bounds = {name: str(bound).removesuffix(".0") for name, bound in detail.get("ctx", {}).items()}
    cause, fix = _WORDING[detail["type"]]
    return cause.format(value=shown(value)), fix.format(**bounds)
