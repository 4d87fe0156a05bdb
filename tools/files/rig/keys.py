"""The secret that seals a rig's serial links. There is no default one."""

import secrets
from pathlib import Path

from npr.tools.files.errors import InputError
from npr.tools.files.kinds import expecting
from npr.tools.files.rig.model import Rig

KEY_BYTES = 32
_SHORTEST_KEY_BYTES = 16
_MAKE_ONE = "make one with: (umask 077; openssl rand -hex 32 > {})"


def new_key() -> bytes:
    return secrets.token_bytes(KEY_BYTES)


def read_key(rig: Rig, key_file: Path | None = None) -> bytes:
    """From `key_file`, or else from the file that the rig names."""
    path = key_file or (Path(rig.key_file) if rig.key_file else None)
    if path is None:
        raise InputError(
            "the serial links need a key, and there is no default",
            _MAKE_ONE.format("npr.key") + "; then pass --key npr.key, or set key_file in the rig",
        )
    with expecting(path, "key"):
        return _read(path)


def _read(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            text = file.read(1024)
    except OSError as error:
        cause = f"the key cannot be read: {error.strerror}"
        raise InputError(cause, _MAKE_ONE.format(path), file=path) from None
    try:
        encoding = "utf-16" if text[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
        key = bytes.fromhex(text.decode(encoding))
    except ValueError:
        key = b""
    if len(key) < _SHORTEST_KEY_BYTES:
        cause = f"this is not a key of {2 * _SHORTEST_KEY_BYTES} or more hexadecimal digits"
        raise InputError(cause, _MAKE_ONE.format(path), file=path)
    return key
