"""What each route and its signal depend on: the site's rules, put into words."""

from typing import NamedTuple

from npr.tools.files.site import rules
from npr.tools.files.site.holds import hold_s
from npr.tools.files.site.model import Crossing, Signal, Site
from npr.tools.lab.dossier.figures import listed, seconds
from npr.tools.lab.dossier.sheets.sheet import Sheet

_MODES = {
    "traffic_rest": "traffic rest", "exclusion": "exclusion", "emergency_open": "emergency opening",
}  # fmt: skip


class Terms(NamedTuple):
    """On which one crossing lets the signal clear."""

    crossing: str
    over_open_road: str
    warning_starts: str
    held: str
    at_stop: str


class Route(NamedTuple):
    signal: Signal
    sections: list[str]
    terms: list[Terms]
    sheets: list[Sheet]


def routes(site: Site, sheets: list[Sheet]) -> list[Route]:
    return [
        Route(
            signal,
            [section.name for section in site.path_of(signal)],
            [
                _terms(site, crossing, rule)
                for crossing in site.crossings
                for rule in crossing.signal_rules
                if rule.signal == signal.name
            ],
            [each for each in sheets if each.subject.move and each.subject.move.signal == signal],
        )
        for signal in site.signals
    ]


def _terms(site: Site, crossing: Crossing, rule: rules.SignalRule) -> Terms:
    over_open_road, warning_starts = _announcing(site, rule)
    closed = "the reds are proved flashing" + ", the booms are proved down" * bool(crossing.booms)
    held = f"{closed} and the warning has run for {seconds(hold_s(site, crossing, rule))}"
    stops = [site.words.napaka, *(word for mode, word in _MODES.items() if crossing.has_rule(mode))]
    if isinstance(rule, rules.LineSignal):
        stops.append("annulment")
    return Terms(crossing.name, over_open_road, warning_starts, held, listed(stops, "or"))


def _announcing(site: Site, rule: rules.SignalRule) -> tuple[str, str]:
    """When the signal may clear over an open road, and what starts the warning."""
    match rule:
        case rules.CountedEntry(section=section):
            return (
                f"while {section} is clear",
                f"at the first axle into {section}, or at the route if {section} is occupied",
            )
        case rules.DistantExit(section=section):
            return (
                f"while {section} is clear",
                f"once the route is set and {section} is occupied; if it already was, the route "
                "must be set afresh",
            )
        case rules.HeldExit(section=section):
            return "never", f"once the route is set and {section} is occupied"
        case rules.RunningEntry(section=section, nearer=nearer, point=point):
            every = [section, *nearer]
            return (
                f"while {listed(every)} {'are' if nearer else 'is'} clear",
                f"once the route is set and {listed(every, 'or')} is occupied"
                + (f", or at the first axle at {point}" if point else ""),
            )
        case _:
            return "yes", "when the train enters the approach section, with or without the route"
