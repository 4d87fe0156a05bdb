"""When a broken rule is not the controller's fault.

An excuse takes three things: a cause that can physically break that very rule, at that time; that
the station was told; and, in virtual time, that the breach goes when the cause is left out.
"""

from collections.abc import Callable

from npr.tools.lab.monitor.breach import Breach
from npr.tools.lab.monitor.excuses import detection, hardware, people
from npr.tools.lab.monitor.excuses.cause import Cause, Part
from npr.tools.lab.monitor.facts import Facts

_EXCUSES = (*people.EXCUSES, *detection.EXCUSES, *hardware.EXCUSES)


def find_excuse(
    facts: Facts, breach: Breach, stays_without: Callable[[Part], bool] | None
) -> str | None:
    """`stays_without` plays the run again with something left out. Real time cannot."""
    causes = [
        cause
        for excuse in _EXCUSES
        for cause in excuse(facts, breach)
        if cause.shows_s is None or facts.told(breach.time_s, cause.shows_s)
    ]
    for cause in causes:
        if not stays_without or not any(map(stays_without, cause.parts)):
            return cause.text
    # Each of several may be enough alone, as a boom that is both jammed and broken.
    if stays_without and len(causes) > 1:
        for cause in causes:
            others = _all_parts([each for each in causes if each is not cause])
            alone_enough = stays_without(others)
            if alone_enough and not any(stays_without(others | part) for part in cause.parts):
                return cause.text
    return None


def _all_parts(causes: list[Cause]) -> Part:
    return frozenset(trigger for cause in causes for part in cause.parts for trigger in part)
