"""The designs in a site file."""

from pathlib import Path

from npr.tools.files.errors import InputError
from npr.tools.files.model import lookup
from npr.tools.files.site.design_inputs import Design
from npr.tools.files.site.load import read_site


def is_site(data: object) -> bool:
    return any(isinstance(lookup(data, key), list | dict) for key in ("crossing", "point"))


def designs(path: Path) -> dict[str, Design]:
    """By crossing. The site must be well formed, but need not pass its check."""
    site = read_site(path.absolute())  # or a file with a shipped site's name would lose to it
    if found := {each.name: each.design for each in site.crossings if each.design}:
        return found
    fix = "add [crossing.design] to a crossing"
    raise InputError("this model has no design to calculate", fix, file=path)
