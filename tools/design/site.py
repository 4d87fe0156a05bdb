"""The designs in a site file."""

from pathlib import Path

from npr.tools.design import Calculation, calculate, fittings
from npr.tools.files.errors import InputError
from npr.tools.files.model import lookup
from npr.tools.files.site.load import read_site
from npr.tools.files.site.model import Site


def is_site(data: object) -> bool:
    return any(isinstance(lookup(data, key), list | dict) for key in ("crossing", "point"))


def calculations(site: Site) -> dict[str, Calculation]:
    """By crossing, for those that have a design."""
    sheets = {}
    for crossing in site.crossings:
        if crossing.design:
            sheets[crossing.name] = calculate(crossing.design)
            fittings.add_distances(sheets[crossing.name], crossing)
    return sheets


def calculate_file(path: Path) -> dict[str, Calculation]:
    """The site must be well formed, but need not pass its check."""
    site = read_site(path.absolute())  # or a file with a shipped site's name would lose to it
    if found := calculations(site):
        return found
    fix = "add [crossing.design] to a crossing"
    raise InputError("this model has no design to calculate", fix, file=path)
