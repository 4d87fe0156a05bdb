"""What a chart shows of a trace: the injected faults, and nothing that the site lacks."""

from collections import Counter
from collections.abc import Iterable, Iterator

from npr.tools.files.site.cables import cables_of
from npr.tools.files.site.model import Site
from npr.tools.lab.trace import Change


def fault_states(changes: Iterable[Change]) -> Iterator[Change]:
    """Each injected fault as a state that is on while it lasts."""
    seen = set()
    for t, crossing, name, value in changes:
        if name == "fault" and isinstance(value, dict):
            key = (crossing, f"injected.{value['fault']} {value['target'] or ''}".strip())
            if key not in seen and t > 0:
                yield Change(0, *key, False)
            seen.add(key)
            yield Change(t, *key, value["on"])


def fitted_only(changes: Iterable[Change], site: Site) -> list[Change]:
    absent: set[tuple[str | None, str]] = set() if site.signals else {(None, "route")}
    for crossing in site.crossings:
        if not crossing.booms:
            absent.add((crossing.name, "boom_lights"))
        if not crossing.has_rule("white_light"):
            absent.add((crossing.name, "white"))
    return [change for change in changes if (change.crossing, change.name) not in absent]


def moving_contacts(changes: list[Change], site: Site) -> Iterator[Change]:
    """An interlocking's contact has a row only if it moves. Its kind comes first in its name."""
    names = {}
    for cable in cables_of(site):
        at, way = cable.prefix, cable.direction
        names[cable.timing] = f"timing.{at}{way}"
        for channel in "AB":
            names[cable.no_demand(channel)] = f"no_demand.{at}{channel} {way}"
            for answer in ("healthy", "confirmed"):
                names[cable.answer(channel, answer)] = f"{answer}.{at}{channel}"
    counts = Counter(change.name for change in changes)
    for change in changes:
        kind, _, contact = change.name.partition(".")
        if kind != "contact":
            yield change
        elif counts[change.name] > 1:
            yield change._replace(name=names.get(contact, contact))
