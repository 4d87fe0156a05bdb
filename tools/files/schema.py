"""Fits the rules for users' files onto a model's pydantic schema, so no field can forget them."""

from collections.abc import Callable
from functools import partial
from typing import Any

from pydantic_core import core_schema

from npr.tools.files.errors import InputError
from npr.tools.files.fields import match
from npr.tools.files.spelling import fold, printable, shown

_CHILDREN = ("schema", "items_schema", "keys_schema", "values_schema", "choices")


class CarriedError(ValueError):
    """An InputError in the form to which pydantic adds a location."""

    def __init__(self, error: InputError):
        super().__init__(str(error))
        self.error = error


class Located:
    """A validator whose InputError comes out with its place in the file."""

    def __init__(self, validator: Callable[..., object]):
        self.validator = validator

    def __call__(self, *arguments: object) -> object:
        try:
            return self.validator(*arguments)
        except InputError as error:
            raise CarriedError(error) from None


class _Guard(Located):
    """A check added here. Pydantic shows a model's schema again wherever the model is used."""


def adapt(node: Any) -> None:
    """Change a core schema, and all below it, in place."""
    if isinstance(node, list | tuple):
        for each in node:
            adapt(each)
    elif isinstance(node, dict):
        call = node.get("function")
        if isinstance(call, dict) and not isinstance(call["function"], Located):
            node["function"] = call | {"function": Located(call["function"])}
        elif isinstance(call, dict) and isinstance(call["function"], _Guard):
            return
        adapt([node.get(child) for child in _CHILDREN])
        if node["type"] == "model-fields":
            adapt(list(node["fields"].values()))
        _guard(node)


def _guard(node: dict[str, Any]) -> None:
    check: Callable[[Any], object]
    match node["type"]:
        case "int" | "float":
            check = _refuse_bool
        case "literal":
            check = partial(_respell_choice, node["expected"])
        case "dict":
            check = refuse_twins
        case "list" | "tuple":
            node["fail_fast"] = True  # only the first complaint is shown
            return
        case _:
            return
    guarded = core_schema.no_info_before_validator_function(_Guard(check), dict(node))
    node.clear()
    node.update(guarded)


def refuse_twins(table: object) -> object:
    seen: dict[str, str] = {}
    for typed in map(str, table if isinstance(table, dict) else ()):
        if (first := seen.setdefault(fold(typed), typed)) != typed:
            raise InputError(
                f"this key is given twice, as {shown(first)} and {shown(typed)}",
                "keep one of the two",
                key=printable(first.strip()),
            )
    return table


def _refuse_bool(value: object) -> object:
    if isinstance(value, bool):
        raise InputError(f"{shown(value)} is not a number", "write a number")
    return value


def _respell_choice(choices: list[object], value: object) -> object:
    words = [choice for choice in choices if isinstance(choice, str)]
    if words and isinstance(value, str):
        return match(value, words, what="choice")
    return value if any(isinstance(each, bool) for each in choices) else _refuse_bool(value)
