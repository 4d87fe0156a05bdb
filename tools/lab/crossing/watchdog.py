"""A watchdog relay: a charge pump that only a changing heartbeat keeps up."""

from collections.abc import Callable

from npr.tools.lab.crossing.schedule import Schedule


class WatchdogRelay:
    def __init__(self, schedule: Schedule, drop_us: int, switched: Callable[[], None]) -> None:
        self.up = False
        self._schedule, self._drop_us, self._switched = schedule, drop_us, switched
        self._drops_at_us = -1

    def edge(self) -> None:
        # One edge is too little charge, so a process that starts or thaws cannot pull it in.
        charged = self._schedule.now_us < self._drops_at_us
        self._drops_at_us = self._schedule.now_us + self._drop_us
        if charged and not self.up:
            self.up = True
            self._schedule.at(self._drops_at_us, self._look)
            self._switched()

    def _look(self) -> None:
        if self._schedule.now_us < self._drops_at_us:
            self._schedule.at(self._drops_at_us, self._look)
        else:
            self.up = False
            self._switched()
