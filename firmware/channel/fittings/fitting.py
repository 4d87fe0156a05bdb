"""What every fitting has. One reads the decisions, and none can open the road."""

from __future__ import annotations

from typing import TYPE_CHECKING

from npr.firmware.signals import output_names

if TYPE_CHECKING:
    from npr.firmware.channel.judge import Judge
    from npr.firmware.signals import Image


class Fitting:
    # Its first output is high at rest, and takes every live channel. One that joins keeps it so.
    HOLDS = False

    def __init__(self, settings: Image, crossing: Image, judge: Judge) -> None:
        """`settings` name its `outputs` and `inputs`, in the order of their bits."""
        self._judge = judge
        self.inputs = judge.inputs.group(settings["inputs"])
        names = settings["outputs"]
        self._first = 1 << output_names(crossing).index(names[0]) if names else 0
        self.held = self._first * self.HOLDS

    def look(self) -> None:
        """In each round, before the trains are followed."""

    def list_faults(self, faults: dict[str, int]) -> None:
        """After each round."""

    def outputs(self) -> int:
        return self._first * self._levels()

    def _levels(self) -> int:
        return 0
