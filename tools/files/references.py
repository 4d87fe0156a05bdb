"""Names that refer to something else in a file, checked and respelt in one pass."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from npr.tools.files.errors import InputError
from npr.tools.files.fields import match
from npr.tools.files.model import FileModel
from npr.tools.files.spelling import fold


@dataclass(frozen=True)
class Refers:
    """`Annotated[Name, Refers("section")]`; also for an optional name or a list of names."""

    to: str


def resolve(model: FileModel, known: Mapping[str, Iterable[str]], prefix: str = "") -> None:
    """Give every reference, in `model` and below it, the spelling of what it refers to."""
    keys = model.file_keys()
    for name, field in type(model).model_fields.items():
        key, value = prefix + keys[name], getattr(model, name)
        kind = next((each.to for each in field.metadata if isinstance(each, Refers)), None)
        if kind and isinstance(value, tuple):
            amend(model, name, tuple(match(v, known[kind], what=kind, key=key) for v in value))
        elif kind and value is not None:
            amend(model, name, match(value, known[kind], what=kind, key=key))
        elif isinstance(value, FileModel):
            resolve(value, known, f"{key}.")
        elif isinstance(value, tuple):
            for number, item in enumerate(value, start=1):
                if isinstance(item, FileModel):
                    resolve(item, known, f"{key}[{number}].")


def amend(model: FileModel, name: str, value: object) -> None:
    """Settle a field while its file is being loaded. After that, models do not change."""
    object.__setattr__(model, name, value)


def refuse_repeats(names: Iterable[str], *, what: str, key: str) -> None:
    seen = set()
    for name in names:
        if fold(name) in seen:
            raise InputError(f'there are two {what}s named "{name}"', "rename one", key=key)
        seen.add(fold(name))
