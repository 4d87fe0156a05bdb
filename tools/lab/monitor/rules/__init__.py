"""What must hold at every crossing, whatever the firmware thinks."""

from npr.tools.lab.monitor.breach import Breach
from npr.tools.lab.monitor.facts import Facts
from npr.tools.lab.monitor.rules import (
    availability,
    commands,
    fittings,
    passages,
    picture,
    protection,
    signals,
)

_RULES = (
    *protection.RULES, *passages.RULES, *signals.RULES,
    *commands.RULES, *picture.RULES, *availability.RULES, *fittings.RULES,
)  # fmt: skip


def find_breaches(facts: Facts) -> list[Breach]:
    return [breach for rule in _RULES for breach in rule(facts)]
