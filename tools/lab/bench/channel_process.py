"""A channel on the bench: a process that can be killed, frozen and booted afresh."""

import signal
import subprocess
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from npr.firmware.signals import Image
from npr.tools.lab.bench.pacer import Pacer
from npr.tools.lab.bench.units import HarnessedUnit
from npr.tools.lab.crossing.unit import OnBytes, OnOutputs
from npr.tools.service.channel.launch import command, launch_file

COMMAND = command("npr.tools.lab.bench.mock_channel")
_STOP_S = 3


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
            from npr.tools.lab.bench.micropython import as_pico

            image = as_pico(image)
        super().__init__(pacer, folder, image, on_outputs, on_bytes)
        self.process: subprocess.Popen[bytes] | None = None
        self._folder, self._state = folder, state
        self._micropython, self._booted = micropython, booted

    def boot(self, *, known_clear: bool) -> None:
        self.kill()
        image, connection = self.image, self.harness.connection() | {"known_clear": known_clear}
        with launch_file(image, self._state, connection=connection) as launch:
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
        from npr.tools.lab.bench.micropython import launch_command

        return launch_command(image, connection, self._folder)
