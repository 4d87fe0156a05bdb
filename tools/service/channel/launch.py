"""Hands a compiled image to a fresh interpreter, which then carries none of the tools."""

import json
import sys
import tempfile
from pathlib import Path
from typing import IO, Any


def command(module: str = "npr.tools.service.channel") -> list[str]:
    # -P keeps a folder called `npr` or `serial` in the working directory from being imported.
    return [sys.executable, "-P", "-m", module]


def launch_file(image: dict[str, Any], state: Path | None, **more: object) -> IO[bytes]:
    """The new process's standard input. It has no name, since the image holds the key."""
    file = tempfile.TemporaryFile()  # noqa: SIM115 - the caller closes it
    folder = str(state.absolute()) if state else None
    file.write(json.dumps({"image": image, "state": folder, **more}).encode())
    file.seek(0)
    return file
