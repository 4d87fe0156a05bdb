import sys


def print_any(text: str) -> None:
    """Names and titles hold letters that not every terminal's code page has."""
    encoding = sys.stdout.encoding
    print(text.encode(encoding, "replace").decode(encoding))
