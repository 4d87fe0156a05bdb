"""What a chart shows of a trace: the injected faults, and nothing that the site lacks."""

from collections.abc import Iterable, Iterator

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
