"""Packs the npr that is running, from a checkout or an install. No index is ever asked for it."""

import io
import os
import re
import zipfile
from collections.abc import Iterator
from importlib import metadata
from pathlib import Path

from npr.tools.files import shipped


def pack(key: bytes) -> bytes:
    """A zip file to unpack in site-packages. The same files give the same bytes.

    Everyone may read it there, so a copy of the key that lies beside a rig is left out.
    """
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, content in (*_files(), _metadata_file()):
            if key.hex().encode() not in content.lower().replace(b"\0", b""):
                archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return packed.getvalue()


def requirements(*, for_pi: bool) -> list[str]:
    """Their other markers are left for the target's pip to judge."""
    found = []
    for requirement in metadata.requires("npr") or ():
        extra = re.search(r"""extra == ['"](.+?)['"]""", requirement)
        if extra is None:
            found.append(requirement)
        elif for_pi and extra[1] == "pi":
            found.append(requirement.partition(";")[0].strip())
    return found


def _metadata_file() -> tuple[str, bytes]:
    version = metadata.version("npr")
    lines = ["Metadata-Version: 2.1", "Name: npr", f"Version: {version}"]
    lines += [f"Requires-Dist: {each}" for each in metadata.requires("npr") or ()]
    return f"npr-{version}.dist-info/METADATA", "\n".join([*lines, ""]).encode()


def _files() -> Iterator[tuple[str, bytes]]:
    package = shipped.PACKAGE
    for folder, folders, names in os.walk(package, followlinks=True):  # a checkout has links
        folders[:] = sorted(name for name in folders if _belongs(name))
        for name in sorted(filter(_belongs, names)):
            path = Path(folder, name)
            yield path.relative_to(package.parent).as_posix(), path.read_bytes()


def _belongs(name: str) -> bool:
    return not (name.startswith(".") or name.endswith(("__pycache__", ".key", "~")))
