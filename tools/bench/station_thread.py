"""The station on the bench: a thread, so that the panel can share its process."""

import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from npr.firmware.signals import Image
from npr.firmware.station.journal import Entry
from npr.tools.bench.mock_board import mock_board
from npr.tools.bench.pacer import Pacer
from npr.tools.bench.units import HarnessedUnit
from npr.tools.crossing.unit import OnBytes, OnOutputs
from npr.tools.site.model import Site
from npr.tools.station.service import StationService
from npr.tools.station.snapshot import Snapshot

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
        on_entries: Callable[[list[Entry]], None],
    ) -> None:
        super().__init__(pacer, folder, image, on_outputs, on_bytes)
        self.service: StationService | None = None
        self._site, self._state, self._on_entries = site, state, on_entries
        self._thread: threading.Thread | None = None

    def boot(self, *, known_clear: bool) -> None:
        connection = self.harness.connection()
        self._thread = threading.Thread(target=self._run, args=[connection], daemon=True)
        self._thread.start()

    def snapshot(self) -> Snapshot | None:
        return self.service.snapshot() if self.service else None

    def kill(self) -> None:
        if self.service:
            self.service.stop()

    def freeze(self, frozen: bool) -> None:
        raise NotImplementedError("no fault freezes the station")

    def close(self) -> None:
        self.kill()
        if thread := self._thread:
            self._pacer.run(time.monotonic() + _STOP_S, until=lambda: not thread.is_alive())
        self._pacer.unwatch(self.harness.filenos())
        self.harness.close()

    def _run(self, connection: dict[str, Any]) -> None:
        try:
            service = StationService(self._site, self.image, mock_board(connection), self._state)
            service.on_entries = lambda entries: self._pacer.post(lambda: self._on_entries(entries))
            self.service = service
            service.run()
        except Exception as error:
            self._pacer.fail(error)
