"""One line of the self-test's result."""

from typing import Literal, NamedTuple


class Finding(NamedTuple):
    verdict: Literal["ok", "untested", "fault"]
    text: str

    def __str__(self) -> str:
        return f"{self.verdict.upper() if self.verdict == 'fault' else self.verdict:<9} {self.text}"
