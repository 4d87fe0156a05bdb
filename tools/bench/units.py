"""The bench's units: each channel a process and the station a thread, behind a harness each."""

import signal
import subprocess
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from npr.firmware.signals import Image
from npr.firmware.station.journal import Entry
from npr.tools.bench.harness import Harness
from npr.tools.bench.mock_board import mock_board
from npr.tools.bench.pacer import Pacer
from npr.tools.channel.launch import COMMAND, launch_file
from npr.tools.crossing.unit import OnBytes, OnOutputs
from npr.tools.site.model import Site
from npr.tools.station.service import StationService

_STOP_S = 3


class HarnessedUnit:
    def __init__(
        self, pacer: Pacer, folder: Path, image: Image, on_outputs: OnOutputs, on_bytes: OnBytes
    ) -> None:
        self.image = image
        self.harness = Harness(
            image["wiring"], folder, lambda name, level: on_outputs({name: level}), on_bytes
        )
        self._pacer = pacer
        for fd in self.harness.filenos():
            pacer.watch(fd, self.harness.pump)

    def set_input(self, name: str, level: int) -> None:
        # Stamped with the world's time, so that a late world does not squeeze a wheel's edges.
        self.harness.set_input(name, level, self._pacer.schedule.now_us)

    def deliver(self, port: str, data: bytes) -> None:
        self.harness.send(port, data)

    def upset_bus(self, *, stuck: bool, browned_out: bool) -> None:
        self.harness.chips.stuck, self.harness.chips.browned_out = stuck, browned_out


class ChannelProcess(HarnessedUnit):
    def __init__(
        self,
        pacer: Pacer,
        folder: Path,
        image: Image,
        on_outputs: OnOutputs,
        on_bytes: OnBytes,
        *,
        state: Path,
        micropython: bool,
        booted: Callable[[], None],
    ) -> None:
        if micropython:
            from npr.tools.bench.micropython import as_pico

            image = as_pico(image)
        super().__init__(pacer, folder, image, on_outputs, on_bytes)
        self.process: subprocess.Popen[bytes] | None = None
        self._folder, self._state, self._micropython, self._booted = (
            folder,
            state,
            micropython,
            booted,
        )

    def boot(self, *, known_clear: bool) -> None:
        self.kill()
        image, connection = self.image | {"known_clear": known_clear}, self.harness.connection()
        with launch_file(image, self._state, connection) as launch:
            # In a session of its own, so that Ctrl-C reaches only the bench, which then stops it.
            self.process = subprocess.Popen(
                self._command(image, connection), stdin=launch, start_new_session=True
            )
        self._booted()

    def kill(self) -> None:
        self._signal(signal.SIGKILL)

    def freeze(self, frozen: bool) -> None:
        self._signal(signal.SIGSTOP if frozen else signal.SIGCONT)

    def ask_to_stop(self) -> None:
        self._signal(signal.SIGTERM)
        self._signal(signal.SIGCONT)

    def close(self) -> None:
        self._pacer.run(time.monotonic() + _STOP_S, until=lambda: not self.running)
        self.kill()
        if self.process:
            self.process.wait()
        self._pacer.unwatch(self.harness.filenos())
        self.harness.close()

    @property
    def running(self) -> bool:
        """Asking also reaps one that was killed from outside."""
        return self.process is not None and self.process.poll() is None

    def _signal(self, number: signal.Signals) -> None:
        if self.process:
            self.process.send_signal(number)

    def _command(self, image: Image, connection: dict[str, Any]) -> list[str]:
        if not self._micropython:
            return COMMAND
        from npr.tools.bench.micropython import launch_command

        return launch_command(image, connection, self._folder)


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

    def kill(self) -> None:
        if self.service:
            self.service.stop()

    def freeze(self, frozen: bool) -> None:
        raise NotImplementedError("no fault freezes the station")

    def close(self) -> None:
        self.kill()
        if thread := self._thread:
            self._pacer.run(time.monotonic() + 5 * _STOP_S, until=lambda: not thread.is_alive())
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
