"""How and where a deploy installs."""

import re
from dataclasses import dataclass
from pathlib import PurePosixPath

from npr.tools.files.errors import InputError

# systemd refuses the first three in a program's path, and a virtual environment the last.
_NOT_IN_A_ROOT = "\"'\\:"


@dataclass(frozen=True)
class Settings:
    root: PurePosixPath
    unit_folder: PurePosixPath
    live: bool  # otherwise only files are written
    user: str
    python: str
    reuse_packages: bool
    wheels: str | None
    station_options: tuple[str, ...]
    rejoin_s: float

    def __post_init__(self) -> None:
        root = str(self.root)
        for text in (root, str(self.unit_folder), *self.station_options):
            if not text.isprintable():
                raise InputError(f"{text!r} holds a control character", "remove it")
        if set(root) & set(_NOT_IN_A_ROOT) or ".." in self.root.parts or not self.root.name:
            fix = "choose a folder of its own, with no quotes, backslashes, colons or .."
            raise InputError(f"npr cannot be installed in {root!r}", fix)
        paths = {"--root": root, "--unit-folder": str(self.unit_folder), "--wheels": self.wheels}
        for option, path in paths.items():
            if path is not None and not PurePosixPath(path).is_absolute():
                raise InputError(f"{path!r} is relative", "begin it with /", key=option)
        if not re.fullmatch(r"[A-Za-z_][\w-]{0,30}", self.user, re.ASCII) or self.user == "root":
            cause = f"{self.user!r} cannot be the services' user"
            raise InputError(cause, "name an unprivileged one, such as npr", key="--user")
        if self.reuse_packages and self.wheels:
            raise InputError("--reuse-packages installs no wheels", "give only one of the two")
        if not 0 < self.rejoin_s <= 86_400:
            raise InputError("this is no time to wait", "give 1 to 86400 seconds", key="--wait")
