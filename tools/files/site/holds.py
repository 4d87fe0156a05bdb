"""How long the warning must have run before a signal clears over a closed road."""

import math

from npr.tools.files.site.model import Crossing, Site
from npr.tools.files.site.rules import HeldExit, RunningEntry, SignalRule


def hold_s(site: Site, crossing: Crossing, rule: SignalRule) -> float:
    if rule.hold_s is not None:
        return rule.hold_s
    # The others hold a train only when it may be anywhere, even past the signal.
    if not isinstance(rule, HeldExit | RunningEntry):
        return crossing.secured_s
    run_s = abs(crossing.km - site.signal(rule.signal).km) * 3600 / site.line_speed_kmh
    return max(0, math.ceil(round(crossing.secured_s - run_s, 6)))
