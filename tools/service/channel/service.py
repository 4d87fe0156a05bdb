"""One channel as a process: its control loop, and what happens beside that."""

import logging
import sys
from collections.abc import Callable
from typing import Any

from npr.firmware import loop
from npr.firmware.channel.channel import Channel
from npr.firmware.channel.events import KEPT_EVENTS
from npr.firmware.station.journal import read_events
from npr.hal.linux import HardwareError, LinuxBoard
from npr.tools.service.channel.status import StatusNotifier
from npr.tools.service.channel.window import Window
from npr.tools.service.process import new_boot_id, on_stop_signal, prefer_this_thread
from npr.tools.service.recorder import Recorder

log = logging.getLogger("npr")


class Service:
    """What happens beside the control loop: systemd, the records, and the order to stop."""

    def __init__(
        self, image: dict[str, Any], board: LinuxBoard, state: str | None, known_clear: bool
    ) -> None:
        boot_id = new_boot_id()
        self._board = board
        self._crossing: str = image["crossing"]["name"]
        self._channel = Channel(image, boot_id, board.now_ms(), known_clear)
        unit = f"channel-{self._crossing}-{image['channel']}"
        self._recorder = Recorder(state, unit, boot_id) if state else None
        self._notifier = StatusNotifier(board.missing_ports)
        self._window = Window(image, self._inspect)
        if state:
            self._window.open(state, unit)
        self._recorded = 0
        self._problem: str | None = None
        self._stopping = False

    def run(self) -> None:
        on_stop_signal(self._stop)
        self._notifier.ready()
        try:
            loop.run(self._channel, self._board, self._keep_going)
        except Exception as error:
            self._record("system", "crashed", repr(error))
            raise
        finally:
            self._window.close()
            if self._recorder:
                self._recorder.close(timeout_s=2)

    def _stop(self) -> None:
        self._stopping = True

    def _keep_going(self) -> bool:
        events = self._channel.events
        if self._recorded != events.count:
            for event in read_events(events.since(self._recorded, KEPT_EVENTS)):
                self._record("channel", event.name, event.value)
                self._notifier.note(event.name, event.value)
            self._recorded = events.count
        self._notifier.feed_watchdog()
        if self._recorder and self._recorder.problem != self._problem:
            self._problem = self._recorder.problem
            log.warning(self._problem or "recording again")
        self._window.tend()
        return not self._stopping

    def _inspect(self) -> dict[str, Any]:
        beside = {"missing_ports": self._board.missing_ports(), "recorder": self._problem}
        return self._channel.inspect() | beside

    def _record(self, kind: str, name: str, value: bool | int | float | str | None) -> None:
        if self._recorder:
            now_ms = self._board.now_ms()
            self._recorder.record(kind, name, value, crossing=self._crossing, uptime_ms=now_ms)


def serve(
    image: dict[str, Any],
    state: str | None,
    open_board: Callable[[], LinuxBoard],
    *,
    known_clear: bool = False,
) -> None:
    """Until it is told to stop. `known_clear` skips the cold start, on simulated track only."""
    logging.basicConfig(format=f"npr channel {image['channel']}: %(message)s")
    prefer_this_thread()
    try:
        board = open_board()
    except HardwareError as error:
        print(f"npr: {error.cause}\n  Fix: {error.fix}", file=sys.stderr)
        sys.exit(2)
    Service(image, board, state, known_clear).run()
