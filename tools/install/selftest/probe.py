"""Drives one unit's board by hand, and keeps what it reads."""

from collections import Counter, defaultdict
from collections.abc import Callable

from npr.firmware.signals import Image
from npr.hal.board import Board
from npr.tools.install.selftest.steps import HIGH, TOGGLING, Levels

_HEARD_BYTES = 4096
_WATCH_EVERY_MS = 500


class Probe:
    def __init__(self, board: Board, image: Image) -> None:
        wiring = image["wiring"]
        self.board = board
        self.inputs = [*wiring["inputs"], *wiring["edges"]]
        self.levels: Levels = {}  # with the board's own health and measurements
        self.changes: Counter[str] = Counter()
        self.changed_ms: dict[str, int] = {}
        self.heard: dict[str, bytes] = defaultdict(bytes)  # the latest, by port
        self.beat_ms = board.now_ms()  # when the heartbeat last changed
        self._outputs = list(wiring["outputs"])
        self._beat_every_ms: int = image["watchdog_ms"] // 3
        self.beating = self._beat_level = False
        self._read()
        self.changes.clear()

    def drive(self, driven: Levels) -> None:
        levels = {name: driven.get(name) == HIGH for name in self._outputs}
        was_beating, self.beating = self.beating, driven.get("heartbeat") == TOGGLING
        if was_beating or self.beating:
            del levels["heartbeat"]  # it stops at whatever level it has, as a hung loop's does
        self._beat_level = levels.get("heartbeat", self._beat_level)
        self.board.write(levels)

    def run(self, limit_ms: int, until: Callable[[], bool] = lambda: False) -> None:
        """The heartbeat comes from this loop, so it stops if the self-test does."""
        board = self.board
        end_ms = board.now_ms() + limit_ms
        while (now_ms := board.now_ms()) < end_ms and not until():
            if self.beating and now_ms >= self.beat_ms + self._beat_every_ms:
                self.beat_ms, self._beat_level = now_ms, not self._beat_level
                board.write({"heartbeat": self._beat_level})
            next_ms = (self.beat_ms if self.beating else now_ms) + self._beat_every_ms
            board.wait(min(end_ms, next_ms))
            self._read()

    def watch(
        self,
        keep_going: Callable[[], bool],
        spell: Callable[[str], str],
        say: Callable[[str], None],
    ) -> None:
        """Name each input as it changes, and drive nothing."""
        while keep_going():
            self.changes.clear()
            self.run(_WATCH_EVERY_MS, until=lambda: bool(self.changes))
            for name in self.changes:
                say(f"{spell(name)} is {'high' if self.levels[name] else 'low'}")

    def _read(self) -> None:
        inputs, edges, received = self.board.read()
        for name, level in [*inputs.items(), *(edge[:2] for edge in edges)]:
            if name in self.inputs and self.levels.get(name) != level:
                self.changes[name] += 1
                self.changed_ms[name] = self.board.now_ms()
            self.levels[name] = level
        for port, data in received.items():
            self.heard[port] = (self.heard[port] + data)[-_HEARD_BYTES:]
