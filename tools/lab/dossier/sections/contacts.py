"""The contacts at which the crossing meets an outside interlocking."""

from typing import NamedTuple

from npr.tools.files.scenario.faults import contact_names
from npr.tools.files.site.model import Site
from npr.tools.lab.dossier.sheets.sheet import Sheet

_OURS, _THEIRS = "npr", "the interlocking"
# By kind: who gives it, and what is so while it is closed.
_KINDS = {
    "unset": (_THEIRS, "route {} is not set"),
    "stop": (_THEIRS, "signal {} shows stop"),
    "clear": (_THEIRS, "section {} is clear"),
    "may_clear": (_OURS, "signal {} may show proceed"),
    "working": (_OURS, "every crossing has a channel in service"),
    "no_motnja": (_OURS, "every crossing's status is ok"),
    "no_napaka": (_OURS, "no crossing has {napaka}"),
    "no_demand": (_THEIRS, "no warning is demanded of this channel for {} trains"),
    "timing": (_THEIRS, "the hold timer for {} trains has not run out"),
    "healthy": (_OURS, "this channel is in service, and there is no {napaka}"),
    "confirmed": (_OURS, "this channel's warning runs, with every road signal proved flashing"),
}


class Contact(NamedTuple):
    name: str
    given_by: str
    closed_while: str
    sheets: list[Sheet]  # the first that sees it open, and any that breaks its wire


def contacts(site: Site, sheets: list[Sheet]) -> list[Contact]:
    if not site.external:
        return []
    opening = {name: f"{name} opens" for name in contact_names(site)}
    opening |= {f"clear.{s.name}": f"section {s.name} occupied" for s in site.reported_sections}
    found = []
    for name, text in opening.items():
        first = next((sheet for sheet in sheets if sheet.expects(text)), None)
        tests = [sheet for sheet in sheets if sheet is first or _breaks(sheet, name)]
        found.append(Contact(name, *_meaning(site, name), tests))
    return found


def _meaning(site: Site, name: str) -> tuple[str, str]:
    """A cable's contact has its crossing and channel before its kind."""
    kind, _, item = name.partition(".")
    if kind not in _KINDS:
        *_, kind, item = (name if name.endswith((".up", ".down")) else f"{name}.").split(".")
    given_by, meaning = _KINDS[kind]
    return given_by, meaning.format(item, napaka=site.words.napaka)


def _breaks(sheet: Sheet, contact: str) -> bool:
    faults = (each.value for each in sheet.outcome.changes if each.name == "fault")
    return any(isinstance(fault, dict) and fault["target"] == contact for fault in faults)
