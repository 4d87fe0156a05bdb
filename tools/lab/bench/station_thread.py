"""The station on the bench: a thread, so that the panel can share its process."""

import threading
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from npr.firmware.signals import Image
from npr.firmware.station.dispatch import Command
from npr.firmware.station.journal import Entry
from npr.tools.files.site.model import Site
from npr.tools.lab.bench.mock_board import mock_board
from npr.tools.lab.bench.pacer import Pacer
from npr.tools.lab.bench.station_service import BenchService, Life
from npr.tools.lab.bench.units import HarnessedUnit
from npr.tools.lab.crossing.picture import Picture
from npr.tools.lab.crossing.unit import OnBytes, OnOutputs
from npr.tools.service.station.snapshot import Snapshot

_STOP_S = 15


class StationThread(HarnessedUnit):
    def __init__(
        self,
        pacer: Pacer,
        folder: Path,
        image: Image,
        on_outputs: OnOutputs,
        on_bytes: OnBytes,
        *,
        site: Site,
        state: Path,
        picture: Callable[[], Picture],
    ) -> None:
        super().__init__(pacer, folder, image, self._pass_outputs, on_bytes)
        self.service: BenchService | None = None
        self._site, self._state, self._picture = site, state, picture
        self._on_outputs = on_outputs
        self._life = Life()
        self._held_back: list[Entry] = []  # of a step that was under way as it froze
        self._thread: threading.Thread | None = None

    def boot(self, *, known_clear: bool) -> None:
        self.kill()
        self._life, self._held_back = Life(), []
        self._on_outputs(dict.fromkeys(self.image["wiring"]["outputs"], False))
        arguments = [self.harness.connection(), self._life, self._thread]
        self._thread = threading.Thread(target=self._run, args=arguments, daemon=True)
        self._thread.start()

    def snapshot(self) -> Snapshot | None:
        return self.service.snapshot() if self.service else None

    def kill(self) -> None:
        self._life.end()

    def freeze(self, frozen: bool) -> None:
        if frozen:
            self._life.thawed.clear()
            return
        self._life.thawed.set()
        if self._held_back:
            self._show(self._life, [])

    def close(self) -> None:
        self.kill()
        if thread := self._thread:
            self._pacer.run(time.monotonic() + _STOP_S, until=lambda: not thread.is_alive())
        self._pacer.unwatch(self.harness.filenos())
        self.harness.close()

    def _pass_outputs(self, outputs: dict[str, bool]) -> None:
        # A thread cannot be killed, and tidies its pins as it ends. The world must not see that.
        if not self._life.over:
            self._on_outputs(outputs)

    def _show(self, life: Life, entries: list[Entry]) -> None:
        if life.over:
            return
        self._held_back += entries
        if life.thawed.is_set():
            entries, self._held_back = self._held_back, []
            self._picture().take(entries)

    def _note_command(self, command: Command, taken: bool) -> None:
        picture = self._picture()
        self._pacer.post(partial(picture.await_verdict if taken else picture.refuse, command))

    def _run(self, connection: dict[str, Any], life: Life, last: threading.Thread | None) -> None:
        if last:
            last.join()  # for its ports and its record file
        if life.over:
            return
        try:
            board = mock_board(connection)
            if self.service:
                self.service.reboot(board, life)
            else:
                self.service = BenchService(
                    self._site, self.image, board, self._state, life, self._note_command
                )
            self.service.on_entries = lambda entries: self._pacer.post(
                partial(self._show, life, entries)
            )
            self.service.run()
        except (Exception, SystemExit) as error:
            # The next boot takes the wires away, perhaps before this one has seen its end.
            if not life.over:
                self._pacer.fail(error)
