"""The way to a site for everything that would run it."""

from pathlib import Path

from npr.tools.site.load import read_site
from npr.tools.site.model import Site


def load_site(name_or_path: str | Path, relative_to: Path | None = None) -> Site:
    return read_site(name_or_path, relative_to)
