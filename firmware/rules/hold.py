"""The rule `hold`: an outer section keeps a warning running for a second train."""

from __future__ import annotations

from npr.firmware.rules.approach import Counted


class Hold(Counted):
    """It starts none. A road that opened for a few seconds would invite drivers onto the track."""

    def follow(self) -> None:
        if self._count()[0]:
            self._trains.holding |= self.section
