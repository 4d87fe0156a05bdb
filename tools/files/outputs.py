"""What a command may write to. `writing` asks here before it replaces any file."""

import os
import re
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from npr.tools.files.errors import InputError
from npr.tools.files.reading import MAX_BYTES


class Output(NamedTuple):
    option: str
    path: Path | None
    suffix: str  # of the format that it gets
    or_else: str = ""  # another way out of a wrong suffix


_FORMATS = {
    ".svg": "SVG", ".vcd": "VCD", ".jsonl": "JSON Lines", ".csv": "CSV", ".txt": "text",
    ".toml": "TOML", ".html": "HTML",
}  # fmt: skip
_SAME_FORMAT = {".jsonl": {".json", ".ndjson"}, ".svg": {".xml"}, ".html": {".htm"}}
# Every output is text, so .txt and .log contradict none.
_NAMES_A_FORMAT = re.compile(
    r"\.(svgz?|vcd|jsonl?|ndjson|[ct]sv|toml|xml|html?|ya?ml|key|sqlite3?|db|lock|parquet"
    r"|png|jpe?g|gif|bmp|tiff?|webp|pdf|e?ps|emf|xlsx?|ods|docx?|odt|fst|sr|gtkw"
    r"|zip|tar|t?gz|bz2|xz|zst|7z|uf2|hex|img|whl|deb)"
)
_KEPT_NAMES = {
    r"\.toml": "a site, rig, scenario, design or operators file",
    r"\.key": "a key file",
    r"\.sqlite(-wal|-shm|-journal|-lock)?": "a record file",
}
# Read by pattern, since a file with a mistake in it is as much the user's work as any other.
_STARTS_AS_TOML = re.compile(r"""(?:\s*+#[^\n]*+)*+\s*+(\[|[\w"'. -]++\s*=)""")
_KEPT_KEYS = {
    "an operators file": "operator",
    "a scenario file": "duration_s|train|event|expect",
    "a rig file": "channel|key_file",
    "a site file": "point|section|crossing",
    "a design file": "rules|line_speed_kmh",
    "a file of npr's settings": "format|site",
}


def check_outputs(*outputs: Output, inputs: Iterable[Path | str | None] = ()) -> None:
    """Before the work begins, so that a refusal wastes none of it."""
    read = {_identity(path) for path in inputs if path and os.path.isfile(path)}
    taken: dict[object, str] = {}
    for output in outputs:
        if (path := output.path) is None:
            continue
        refuse_kept(path, output.option)
        if _identity(path) in read:
            cause = "this run reads that file, so it is never overwritten"
            raise InputError(cause, "name another file", file=path, key=output.option)
        _check_place(path, output.option)
        if os.path.isfile(path) or not os.path.exists(path):
            check_suffix(output)
            if (first := taken.setdefault(_identity(path), output.option)) != output.option:
                cause = f"{first} writes the same file"
                raise InputError(cause, "give each its own", file=path, key=output.option)


def check_suffix(output: Output) -> None:
    typed = output.path.suffix.casefold() if output.path else ""
    fitting = {output.suffix, *_SAME_FORMAT.get(output.suffix, ())}
    if _NAMES_A_FORMAT.fullmatch(typed) and typed not in fitting:
        cause = f"it writes {_FORMATS[output.suffix]}, and {typed} names another format"
        fix = f"end the name in {output.suffix}{output.or_else}"
        raise InputError(cause, fix, file=output.path, key=output.option)


def check_folder(folder: Path, option: str | None) -> None:
    """For a command that fills a folder, which need not exist yet."""
    nearest = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
    if not os.path.isdir(nearest):
        cause = f"cannot write there: {nearest} is not a folder"
        raise InputError(cause, "name a folder", file=folder, key=option)
    if nearest != folder and _NAMES_A_FORMAT.fullmatch(folder.suffix.casefold()):
        cause = f"it writes a folder of files, and {folder.suffix} names a file's format"
        fix = f"name a folder, such as {folder.with_suffix('')}"
        raise InputError(cause, fix, file=folder, key=option)


def refuse_kept(path: Path, option: str | None = None) -> None:
    """A user's own file is known by its name, by the name that it links to, or by its content."""
    fix = "name another file"
    for pattern, kind in _KEPT_NAMES.items():
        for name in (str(path), os.path.realpath(path)):
            if re.search(pattern + "$", name, re.IGNORECASE):
                cause = f"that is the name of {kind}, which is never overwritten"
                raise InputError(cause, fix, file=path, key=option)
    if held := _kind_by_content(path):
        raise InputError(f"that is {held}, which is never overwritten", fix, file=path, key=option)


def _kind_by_content(path: Path) -> str | None:
    raw = b""
    if os.path.isfile(path):
        with suppress(OSError), open(path, "rb") as file:
            raw = file.read(MAX_BYTES)
    if raw.startswith(b"SQLite format 3\0"):
        return "a record file"
    # What is looked for is ASCII, and this finds it in every encoding that npr reads.
    text = raw.replace(b"\0", b"").replace(b"\r", b"\n").decode("ascii", "ignore")
    if re.fullmatch(r"(\s*+[0-9a-fA-F]{2}){16,512}\s*", text):
        return "a key file"
    if _STARTS_AS_TOML.match(text):
        for kind, keys in _KEPT_KEYS.items():
            if re.search(rf"""(?im)^[ \t\["']*+({keys})["' \t]*[=\]]""", text):
                return kind
    return None


def _check_place(path: Path, option: str) -> None:
    place = path if os.path.exists(path) else Path(os.path.realpath(path)).parent
    is_folder_as_needed = os.path.isdir(place) == (place is not path)
    if not is_folder_as_needed or not os.access(place, os.W_OK):
        fix = "name a file in a folder that exists and is yours"
        raise InputError("cannot write there", fix, file=path, key=option)


def _identity(path: Path | str) -> object:
    try:
        found = os.stat(path)
    except OSError:
        return os.path.realpath(path)
    return found.st_dev, found.st_ino


def numbered_scenario(folder: Path, stem: str, what: str, first: int = 1) -> Path:
    """A name that is free in the folder of `--out`, which is made if need be."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        cause = f"cannot keep {what} here: {error.strerror}"
        raise InputError(cause, "name another folder with --out", file=folder) from None
    number = first
    while os.path.lexists(path := folder / f"{stem}-{number}.toml"):
        number += 1
    return path
