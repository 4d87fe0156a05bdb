"""The base of every file's model: forgiving about spelling, strict about meaning."""

from pathlib import Path
from typing import Any, ClassVar, TypeVar, get_args, overload

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    GetCoreSchemaHandler,
    GetPydanticSchema,
    TypeAdapter,
    ValidationError,
    ValidationInfo,
    model_validator,
)
from pydantic_core import CoreSchema, core_schema

from npr.tools.files import complaints, kinds, schema
from npr.tools.files.errors import InputError, suggest
from npr.tools.files.fields import match
from npr.tools.files.reading import read_toml
from npr.tools.files.spelling import fold, printable, shown

T = TypeVar("T")

_FROM_FILE = {"from_file": True}


class FileModel(BaseModel):
    """A table in a user's file. Its validators may raise InputError, with a key relative to it."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    @classmethod
    def __get_pydantic_core_schema__(
        cls, source: type[BaseModel], handler: GetCoreSchemaHandler, /
    ) -> CoreSchema:
        built = handler(source)
        schema.adapt(handler.resolve_ref_schema(built))
        return built

    @classmethod
    def file_keys(cls) -> dict[str, str]:
        """Each field's key in a file."""
        return {
            name: field.validation_alias if isinstance(field.validation_alias, str) else name
            for name, field in cls.model_fields.items()
        }

    def written(self, *keys: str) -> str:
        """Of keys that disagree, the first that the file gives: a default is never to blame."""
        return next((key for key in keys if key in self.model_fields_set), keys[0])

    @model_validator(mode="before")
    @classmethod
    def _respell_keys(cls, data: object, info: ValidationInfo) -> object:
        if not isinstance(data, dict):
            return data
        keys = cls.file_keys()
        known = {fold(key): key for key in keys.values()}
        if info.context != _FROM_FILE:
            known |= keys  # Python code may also call a field by its own name
        schema.refuse_twins(data)
        for typed in data:
            if fold(typed) not in known:
                raise _unknown_key(typed, list(keys.values()))
        return {known[fold(typed)]: value for typed, value in data.items()}


class Versioned(FileModel):
    """The top of a file. A newer format is refused first: its keys may be unknown here."""

    newest_format: ClassVar[int] = 1

    format: int = Field(default=1, ge=1)

    @model_validator(mode="before")
    @classmethod
    def _format_first(cls, data: object) -> object:
        cls.refuse_newer(data)
        return data

    @classmethod
    def refuse_newer(cls, data: object) -> None:
        typed = lookup(data, "format")
        if isinstance(typed, str) and typed.strip().isdecimal():
            typed = int(typed.strip()[:18])
        if isinstance(typed, int | float) and typed > cls.newest_format:
            raise InputError(
                f"format {shown(typed)} is newer than this npr, which reads {cls.newest_format}",
                "upgrade npr to read this file",
                key="format",
            )


def tagged(key: str) -> GetPydanticSchema:
    """`Annotated[A | B, tagged("do")]` picks the model whose Literal field `do` fits the table."""

    def build(union: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
        models = get_args(union) or (union,)
        by_tag = {tag: each for each in models for tag in _tags(each, key)}

        def validate(data: object, _: object, info: ValidationInfo) -> object:
            if isinstance(data, models):
                return data
            return _choose(data, key, by_tag).model_validate(data, context=info.context)

        return core_schema.with_info_wrap_validator_function(
            schema.Located(validate), handler(union)
        )

    return GetPydanticSchema(build)


@overload
def parse(model: type[T], data: object, file: object, *, key: str = "") -> T: ...
@overload
def parse(model: object, data: object, file: object, *, key: str = "") -> Any: ...
def parse(model: Any, data: object, file: object, *, key: str = "") -> Any:
    """Check `data` against a model or a tagged union. `key` is where it stands in the file."""
    try:
        return TypeAdapter(model).validate_python(data, context=_FROM_FILE)
    except ValidationError as error:
        raise complaints.explain(error, data, file, key) from None


def load(model: type[T], path: Path | str) -> T:
    """The model is named after its kind of file."""
    with kinds.expecting(path, model.__name__.lower()):
        return parse(model, read_toml(path), path)


def lookup(data: object, key: str) -> Any:
    """The value of `key`, however it is spelt, in a table that is not checked yet; or None."""
    table = data if isinstance(data, dict) else {}
    return next((value for typed, value in table.items() if fold(typed) == fold(key)), None)


def _unknown_key(typed: str, known: list[str]) -> InputError:
    key = printable(typed.strip()) or '""'
    return InputError("unknown key", suggest(key, known), key=key)


def _tags(model: type[FileModel], key: str) -> tuple[str, ...]:
    names = {file_key: name for name, file_key in model.file_keys().items()}
    return get_args(model.model_fields[names[key]].annotation)


def _choose(data: object, key: str, by_tag: dict[str, type[FileModel]]) -> type[FileModel]:
    if not isinstance(data, dict):
        raise InputError(f"{shown(data)} is not a table", f"write a table with the key {key}")
    if versioned := [each for each in by_tag.values() if issubclass(each, Versioned)]:
        versioned[0].refuse_newer(data)
    if (tag := lookup(data, key)) is not None:
        return by_tag[match(str(tag), by_tag, what="choice", key=key)]
    known = {fold(each) for model in by_tag.values() for each in model.file_keys().values()}
    for typed in list(data)[:100]:  # a search for near matches is slow
        if fold(typed) not in known and suggest(printable(typed), [key]).endswith("?"):
            raise _unknown_key(typed, [key])
    raise InputError("this key is missing", f"add it, as one of {', '.join(by_tag)}", key=key)
