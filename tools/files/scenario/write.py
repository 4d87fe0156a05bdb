"""Writes a scenario as a file that reads back the same."""

import json

from npr.tools.files.scenario.model import Scenario


def scenario_text(scenario: Scenario, comments: list[str]) -> str:
    lines = [f"# {comment}" for comment in comments]
    fields = scenario.model_dump(mode="json", by_alias=True, exclude_defaults=True)
    tables = {key: fields.pop(key, []) for key in ("train", "event", "expect")}
    lines += _pairs({"format": scenario.format, **fields})
    for key, parts in tables.items():
        for part in parts:
            lines += ["", f"[[{key}]]", *_pairs(part)]
    return "\n".join(lines) + "\n"


def _pairs(table: dict[str, object]) -> list[str]:
    return [f"{key} = {_value(value)}" for key, value in table.items()]


def _value(value: object) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(_pairs(value)) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(_value, value)) + "]"
    return json.dumps(value, ensure_ascii=False)  # TOML spells these as JSON does
