"""The file of named operators. It holds only a hash of each one's credential."""

import hashlib
import hmac
import json
import re
import secrets
from pathlib import Path
from typing import Self

from pydantic import Field, model_validator

from npr.tools.files import model
from npr.tools.files.errors import InputError
from npr.tools.files.fields import Text
from npr.tools.files.model import FileModel, Versioned
from npr.tools.files.outputs import Output, check_suffix
from npr.tools.files.references import refuse_repeats
from npr.tools.files.writing import save
from npr.tools.service.station.control import Side

MAKE_ONE = "npr station --operators FILE --add-operator NAME"

# Too many to guess, so a quick hash is enough, and a wrong credential costs the station nothing.
_CREDENTIAL_BYTES = 16


class Operator(FileModel):
    name: Text
    side: Side = "station"
    sha256: Text

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if not self.name:
            raise InputError("the name is empty", "give the name for the record", key="name")
        if not re.fullmatch("[0-9a-f]{64}", self.sha256):
            fix = f"remove this operator, and run: {MAKE_ONE}"
            raise InputError("this is not a credential's hash", fix, key="sha256")
        return self


class Operators(Versioned):
    operators: tuple[Operator, ...] = Field(default=(), alias="operator", max_length=1000)

    @model_validator(mode="after")
    def _names_differ(self) -> Self:
        refuse_repeats((each.name for each in self.operators), what="operator", key="operator")
        return self

    def holder_of(self, credential: str) -> Operator | None:
        digest = _digest(credential)
        holders = (each for each in self.operators if hmac.compare_digest(each.sha256, digest))
        return next(holders, None)


def read_operators(path: Path) -> Operators:
    if not path.exists():
        raise InputError("there is no such file", f"make it with: {MAKE_ONE}", file=path)
    operators = model.load(Operators, path)
    if not operators.operators:
        raise InputError("it names no operator", f"add one with: {MAKE_ONE}", file=path)
    return operators


def add_operator(path: Path, name: str, side: str) -> str:
    """Returns the new credential, which is kept nowhere."""
    credential = secrets.token_hex(_CREDENTIAL_BYTES)
    new = model.parse(Operator, {"name": name, "side": side, "sha256": _digest(credential)}, None)
    if not path.exists():
        check_suffix(Output("--operators", path, ".toml"))
    known = model.load(Operators, path).operators if path.exists() else ()
    tables = [each.model_dump() for each in (*known, new)]
    model.parse(Operators, {"operator": tables}, path)
    lines = [
        "# Who may give commands. To withdraw one, delete their table and restart.",
        "format = 1",
    ]
    for table in tables:
        lines += ["", "[[operator]]"]
        lines += [f"{key} = {json.dumps(text, ensure_ascii=False)}" for key, text in table.items()]
    save(path, "\n".join(lines) + "\n", over="itself")
    return credential


def _digest(credential: str) -> str:
    return hashlib.sha256(credential.strip().lower().encode()).hexdigest()
