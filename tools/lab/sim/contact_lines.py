"""The contacts of an outside interlocking that a timeline tells. The rest repeat other lines."""

from typing import NamedTuple

from npr.tools.files.site.cables import cables_of
from npr.tools.files.site.model import Site


class ContactLine(NamedTuple):
    opened: str | None
    closed: str | None
    crossing: str | None = None
    channel: str | None = None  # where each has such a contact


def contact_lines(site: Site) -> dict[str, ContactLine]:
    """By their names in a trace."""
    lines = {
        f"may_clear.{name}": ContactLine(
            f"station: signal {name} may no longer clear", f"station: signal {name} may clear"
        )
        for name in (signal.name for signal in site.signals)
    }
    for cable in cables_of(site):
        at, way = cable.crossing.name, cable.direction
        lines[cable.timing] = ContactLine(f"interlocking: {way} hold timer has run out", None, at)
        for channel in "AB":
            lines[cable.no_demand(channel)] = ContactLine(
                f"interlocking: {way} demand on", f"interlocking: {way} demand off", at, channel
            )
            lines[cable.answer(channel, "confirmed")] = ContactLine(
                None, "warning confirmed to the interlocking", at, channel
            )
    return {f"contact.{name}": line for name, line in lines.items()}
