"""Which tests a site has, in the order of their numbers."""

from npr.tools.files.site.model import Site
from npr.tools.lab.dossier.sheets import (
    channels,
    commands,
    contacts,
    equipment,
    fittings,
    second_train,
    signals,
    trains,
)
from npr.tools.lab.dossier.sheets.sheet import Sheet
from npr.tools.lab.dossier.sheets.tester import Test

_PARTS = (trains, second_train, signals, contacts, commands, equipment, fittings, channels)


def tests(site: Site) -> list[Test]:
    return [test for part in _PARTS for test in part.tests(site)]


def play_tests(site: Site) -> list[Sheet]:
    return [test.play(site, number) for number, test in enumerate(tests(site), start=1)]
