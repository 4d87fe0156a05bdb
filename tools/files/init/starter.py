"""Copies a shipped site, its rig and a scenario into a folder, and makes a key for them."""

import os
import re
import tomllib
from contextlib import ExitStack
from pathlib import Path

from npr.tools.files import shipped
from npr.tools.files.errors import InputError
from npr.tools.files.outputs import check_folder
from npr.tools.files.rig.keys import new_key
from npr.tools.files.writing import save

SITE, RIG, SCENARIO = "site.toml", "rig.toml", "scenario.toml"


def start_site(folder: Path, source: str) -> list[Path]:
    """Writes all the files or none, and never over anything."""
    check_folder(folder, None)
    rig = _relinked("rig", source, source)
    texts = {
        SITE: _relinked("site", source, source),
        RIG: rig,
        SCENARIO: _relinked("scenario", f"{source}-entry", source),
    }
    key_name = tomllib.loads(rig)["key_file"]
    texts[key_name] = new_key().hex() + "\n"
    if taken := [name for name in texts if os.path.lexists(folder / name)]:
        raise InputError(
            f"{', '.join(taken)} would be overwritten, so nothing was written",
            "name a new folder, or move what is there",
            file=folder.absolute(),
        )
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        fix = "name a folder that you can write to"
        raise InputError(f"cannot be written: {error.strerror}", fix, file=folder) from None
    with ExitStack() as undo:
        for name, text in texts.items():
            save(folder / name, text, over="nothing", private=name == key_name)
            undo.callback((folder / name).unlink, missing_ok=True)
        undo.pop_all()
    return [folder / name for name in texts]


def _relinked(kind: shipped.Kind, name: str, source: str) -> str:
    """Edited as text, so that the comments stay."""
    text = shipped.locate(kind, name).read_text("utf-8")
    text = re.sub(rf'^site = "{source}"', f'site = "{SITE}"', text, flags=re.MULTILINE)
    text = re.sub(rf"--site {source}(?![\w-])", f"--site {SITE}", text)
    return re.sub(rf"--rig {source}(?![\w-])", f"--rig {RIG}", text)
