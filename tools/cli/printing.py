"""Standard output that cannot spoil a run, or change its exit status."""

import os
import sys

from npr.tools.files.errors import cannot_write


def say(text: str) -> None:
    """When the reader has gone, as `head` does, the command finishes in silence."""
    try:
        print(encodable(text), flush=True)
    except BrokenPipeError:
        discard_output()
    except OSError as error:
        discard_output()
        raise cannot_write("standard output", error) from None


def encodable(text: str) -> str:
    """Names and titles hold letters that not every terminal's code page has."""
    encoding = sys.stdout.encoding
    return text.encode(encoding, "backslashreplace").decode(encoding)


def discard_output() -> None:
    """Python flushes once more as it exits, and would complain then."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
