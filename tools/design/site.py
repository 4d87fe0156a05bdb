"""The designs in a site file. The rest of the site may still be unfinished, and is not read."""

from typing import Self

from pydantic import Field, model_validator

from npr.tools.design.inputs import Design
from npr.tools.errors import InputError
from npr.tools.files.fields import Name
from npr.tools.files.model import FileModel, Versioned, lookup, parse
from npr.tools.files.spelling import fold


class _Excerpt(FileModel):
    @model_validator(mode="before")
    @classmethod
    def _drop_other_keys(cls, data: object) -> object:
        if not isinstance(data, dict):
            return data
        return {key: value for key, value in data.items() if fold(key) in cls.model_fields}


class _Crossing(_Excerpt):
    name: Name
    design: Design


class _Site(_Excerpt, Versioned):
    crossing: tuple[_Crossing, ...] = Field(min_length=1, max_length=100)

    @model_validator(mode="after")
    def _names_differ(self) -> Self:
        names = [fold(each.name) for each in self.crossing]
        for index, name in enumerate(names):
            if name in names[:index]:
                raise InputError(
                    "two crossings have this name", "rename one", key=f"crossing[{index + 1}].name"
                )
        return self


def is_site(data: object) -> bool:
    return isinstance(lookup(data, "crossing"), list | dict)


def designs(data: object, file: object) -> dict[str, Design]:
    """Each crossing's design, by its name."""
    return {each.name: each.design for each in parse(_Site, data, file).crossing}
