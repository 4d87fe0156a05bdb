"""One line of a check, and the ways to arrive at one."""

from dataclasses import dataclass
from typing import Literal

from npr.tools.design.calculation import figure

Unit = Literal["m", "s", "Ah", "VA", "km/h"]

_PLACES = {"m": 1, "s": 2, "Ah": 2, "VA": 2, "km/h": 2}


@dataclass(frozen=True)
class Finding:
    crossing: str
    verdict: Literal["pass", "FAIL", "note"]
    subject: str
    text: str
    fix: str = ""

    @property
    def failed(self) -> bool:
        return self.verdict == "FAIL"


def amount(value: float, unit: Unit) -> str:
    return f"{figure(round(value, _PLACES[unit]) + 0.0, _PLACES[unit])} {unit}"


def lacks(spare: float, unit: Unit) -> bool:
    """A shortfall too small to print is none: the designs go no finer either."""
    return round(spare, _PLACES[unit]) < 0


class Findings:
    """Words the findings for one crossing."""

    def __init__(self, crossing: str) -> None:
        self._name = crossing

    def note(self, subject: str, text: str) -> Finding:
        return Finding(self._name, "note", subject, text)

    def fail(self, subject: str, text: str, *, fix: str) -> Finding:
        return Finding(self._name, "FAIL", subject, text, fix)

    def judge(self, subject: str, text: str, *, failed: bool, fix: str) -> Finding:
        if failed:
            return self.fail(subject, text, fix=fix)
        return Finding(self._name, "pass", subject, text)

    def at_least(
        self, subject: str, has: float, needs: float, unit: Unit, *, fix: str, rounding: float = 0
    ) -> Finding:
        """`rounding` is a shortfall that is only the design's way of writing its figures."""
        spare = has - needs
        failed = lacks(spare, unit) and -spare >= rounding
        margin = f"{amount(abs(spare), unit)} {'short' if lacks(spare, unit) else 'to spare'}"
        if lacks(spare, unit) and not failed:
            margin = "the same, at the design's precision"
        text = f"{amount(has, unit)}, needs {amount(needs, unit)}: {margin}"
        return self.judge(subject, text, failed=failed, fix=fix)

    def at_most(self, subject: str, has: float, limit: float, unit: Unit, *, fix: str) -> Finding:
        failed = lacks(limit - has, unit)
        margin = f"{amount(abs(limit - has), unit)} {'over' if failed else 'to spare'}"
        text = f"{amount(has, unit)}, at most {amount(limit, unit)}: {margin}"
        return self.judge(subject, text, failed=failed, fix=fix)

    def agrees(self, key: str, stated: str, real: str, *, same: bool, safe: bool) -> Finding:
        """A design's input beside the site's own figure. Erring on the safe side is a note."""
        subject, text = f"design.{key}", f"{stated} in the design, {real} in the site"
        if safe and not same:
            return self.note(subject, f"{text}: they differ, on the safe side")
        return self.judge(subject, text, failed=not same, fix="correct whichever is wrong")
