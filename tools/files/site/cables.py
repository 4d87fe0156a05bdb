"""The cables by which an outside interlocking demands the warning of a crossing's channels."""

from typing import NamedTuple

from npr.tools.files.site.holds import hold_s
from npr.tools.files.site.model import Crossing, Site
from npr.tools.files.site.rules import Direction, HeldExit, RunningEntry

_DIRECTIONS: tuple[Direction, ...] = ("up", "down")


class Cable(NamedTuple):
    """One direction's. Its contacts are named as in a trace."""

    crossing: Crossing
    direction: Direction
    rules: tuple[HeldExit | RunningEntry, ...]  # these need no section but the interlocking's own
    hold_s: float  # the setting of the interlocking's timer
    prefix: str  # the crossing's name and a dot, where the site has several

    @property
    def timing(self) -> str:
        return f"{self.prefix}timing.{self.direction}"

    def no_demand(self, channel: str) -> str:
        return f"{self.prefix}{channel}.no_demand.{self.direction}"

    def answer(self, channel: str, output: str) -> str:
        """`healthy` or `confirmed`, which both directions share."""
        return f"{self.prefix}{channel}.{output}"


def cables_of(site: Site) -> list[Cable]:
    cables = []
    for crossing in site.crossings:
        prefix = f"{crossing.name}." if len(site.crossings) > 1 else ""
        for direction in _DIRECTIONS if site.external and crossing.has_rule("demand_proof") else ():
            rules = tuple(
                rule
                for rule in crossing.rules
                if isinstance(rule, HeldExit | RunningEntry)
                if site.signal(rule.signal).direction == direction
            )
            if rules:
                longest_s = max(hold_s(site, crossing, rule) for rule in rules)
                cables.append(Cable(crossing, direction, rules, longest_s, prefix))
    return cables
