"""Refuses a rig that was made for the other kind of interlocking, before any single pin is."""

from npr.firmware.signals import Image
from npr.tools.files.errors import InputError
from npr.tools.files.rig.model import Rig
from npr.tools.files.spelling import fold

SPARE_CONTACTS = ("working", "no_motnja")  # no signal depends on them, so a rig may leave them out

_NEW_RIG = "write a rig for this site with `npr init NEW_FOLDER --from SITE`"


def check_interlocking(rig: Rig, site: Image) -> None:
    kinds = {fold(name).partition(".")[0] for name in rig.station.pins}
    if site.get("external") and "signal" in kinds and "may_clear" not in kinds:
        raise InputError(
            "this rig drives the signals itself, and the site leaves them to an outside "
            "interlocking, which needs other pins",
            f"{_NEW_RIG}, or rename each signal.NAME to may_clear.NAME and add what is missing",
            key="station.pins",
        )
    if (
        site["routes"]
        and not site.get("external")
        and "may_clear" in kinds
        and "signal" not in kinds
    ):
        raise InputError(
            "this rig is wired to an outside interlocking, and the site has none",
            f'put interlocking = "external" at the top of the site file, or {_NEW_RIG}',
            key="station.pins",
        )
