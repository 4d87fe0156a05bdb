"""One direction of a serial line: its baud rate, and what can go wrong with it."""

from collections.abc import Callable
from functools import partial
from random import Random

from npr.tools.lab.crossing.schedule import Schedule

_LONGEST_BACKLOG_US = 2_000_000  # a transmit buffer does not hold more
_LONGEST_DELAY_US = 3_000_000


class Line:
    def __init__(self, schedule: Schedule, baud: int, seed: str) -> None:
        self.cut = self.noisy = False
        self.bytes_sent = 0
        self.deliver: Callable[[bytes], None] = lambda _: None
        self._schedule = schedule
        self._byte_us = 10_000_000 / baud
        self._seed = seed
        self._random: Random | None = None
        self._free_us = 0

    def transmit(self, data: bytes) -> None:
        schedule = self._schedule
        start_us = self._free_us if self._free_us > schedule.now_us else schedule.now_us
        if self.cut or start_us - schedule.now_us > _LONGEST_BACKLOG_US:
            return
        self.bytes_sent += len(data)
        self._free_us = start_us + int(len(data) * self._byte_us)
        if self.noisy:
            self._garble(data)
        else:
            schedule.at(self._free_us, partial(self.deliver, data))

    def _garble(self, data: bytes) -> None:
        random = self._random = self._random or Random(self._seed)
        arrivals = [(0, data)]
        dice = random.random()
        if dice < 0.15:
            damaged = bytearray(data)
            damaged[random.randrange(len(data))] ^= 1 << random.randrange(8)
            arrivals = [(0, bytes(damaged))]
        elif dice < 0.25:
            arrivals = [(0, data[: random.randrange(len(data))] + random.randbytes(8))]
        elif dice < 0.35:
            arrivals = [(random.randrange(_LONGEST_DELAY_US), data)]
        elif dice < 0.55:
            arrivals.append((random.randrange(_LONGEST_DELAY_US), data))
        for delay_us, arriving in arrivals:
            self._schedule.at(self._free_us + delay_us, partial(self.deliver, arriving))
