"""The one way that a command writes a file: whole or not at all, and never over a user's own."""

import errno
import os
import shutil
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Literal

from npr.tools.files.errors import InputError, cannot_write
from npr.tools.files.outputs import refuse_kept

# What may be there already: an earlier output, nothing, or a file that the caller has read and
# now gives back with more in it.
Over = Literal["output", "nothing", "itself"]

_MOST_LINKS = 40


def save(
    path: Path | str,
    content: str | bytes | Iterable[str],
    *,
    over: Over = "output",
    private: bool = False,
) -> None:
    """Text is written as UTF-8, with its line ends as they are."""
    path = Path(path)
    parts = [content] if isinstance(content, str | bytes) else content
    if over == "output":
        refuse_kept(path)
    with _blamed_on(path), _stream(path) or _whole(path, over, private) as file:
        file.writelines(part.encode() if isinstance(part, str) else part for part in parts)


@contextmanager
def growing(path: Path) -> Iterator[Callable[[str], None]]:
    """A file to be followed, which takes whole lines. An earlier one stays until the first."""
    refuse_kept(path)
    with _blamed_on(path):
        stream = _stream(path)
    file, size = stream, 0

    def write(lines: str) -> None:
        nonlocal file, size
        data = lines.encode()
        with _blamed_on(path):
            file = file or path.open("wb")
            try:
                rest = data
                while rest:
                    rest = rest[os.write(file.fileno(), rest) :]
            except OSError:
                if not stream:
                    file.truncate(size)
                raise
        size += len(data)

    try:
        yield write
    finally:
        if file:
            with _blamed_on(path):
                file.close()


def _stream(path: Path) -> IO[bytes] | None:
    """A pipe, a device or an open descriptor, none of which may be renamed over."""
    hop = path
    for _ in range(_MOST_LINKS):
        if hop.name.isdecimal() and os.path.realpath(hop.parent) == os.path.realpath("/dev/fd"):
            # Opened anew, a redirected /dev/stdout would lose what is already in it.
            return os.fdopen(os.dup(int(hop.name)), "wb")
        if not hop.is_symlink():
            return path.open("wb") if path.exists() and not path.is_file() else None
        hop = hop.parent / hop.readlink()
    raise OSError(errno.ELOOP, os.strerror(errno.ELOOP))


@contextmanager
def _whole(path: Path, over: Over, private: bool) -> Iterator[IO[bytes]]:
    target = Path(os.path.realpath(path))  # a link stays a link
    if over == "output" and target.exists() and not os.access(target.parent, os.W_OK):
        # Nothing can be put beside it, so it is at least left alone until all is ready.
        with tempfile.TemporaryFile() as ready:
            yield ready
            ready.seek(0)
            with target.open("wb") as in_place:
                shutil.copyfileobj(ready, in_place)
        return
    draft = target.with_name(f".npr-{os.urandom(6).hex()}.part")
    try:
        flags = os.O_WRONLY | os.O_CREAT | os.O_EXCL
        with open(os.open(draft, flags, 0o600 if private else 0o666), "wb") as file:
            _inherit(draft, target, private)
            yield file
            file.flush()
            os.fsync(file.fileno())
        if over == "nothing" and os.path.lexists(path):
            raise InputError("this file is already there", "move it away", file=path)
        draft.replace(target)
    finally:
        with suppress(OSError):
            draft.unlink()


def _inherit(draft: Path, target: Path, private: bool) -> None:
    """The owner and the permissions, as far as this user and this file system allow."""
    with suppress(OSError):
        earlier = target.stat()
        if not private:
            draft.chmod(earlier.st_mode)
        os.chown(draft, earlier.st_uid, earlier.st_gid)


@contextmanager
def _blamed_on(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise cannot_write(path, error) from error
