"""The station's service on the bench: one object for the panel, through freezes and reboots."""

from __future__ import annotations

import threading
from collections.abc import Callable
from concurrent.futures import Future
from pathlib import Path
from typing import TYPE_CHECKING

from npr.firmware.signals import Image
from npr.firmware.station.dispatch import Command
from npr.hal.linux import LinuxBoard
from npr.tools.files.site.model import Site
from npr.tools.lab.crossing.picture import NOT_RUNNING
from npr.tools.service.station.desk import Answer
from npr.tools.service.station.service import StationService
from npr.tools.service.station.standing import last_standing

if TYPE_CHECKING:
    from npr.firmware.loop import Edge, Step


class Life:
    """From one boot of the station to its death. The world's thread changes it."""

    def __init__(self) -> None:
        self.over = False
        self.thawed = threading.Event()
        self.thawed.set()

    def end(self) -> None:
        self.over = True
        self.thawed.set()


class BenchService(StationService):
    def __init__(
        self,
        site: Site,
        image: Image,
        board: LinuxBoard,
        state: Path,
        life: Life,
        on_command: Callable[[Command, bool], None],
    ) -> None:
        """`on_command` is told of each, and whether the station took it."""
        self._boot_ids: set[int] = set()
        self._just_thawed = False
        self._life, self._on_command = life, on_command
        super().__init__(site, image, board, state)

    def reboot(self, board: LinuxBoard, life: Life) -> None:
        """Once `run` has ended."""
        self._boot(board)
        self._life = life

    def submit(self, command: Command) -> Future[Answer]:
        running = self._life.thawed.is_set() and not self._life.over
        self._on_command(command, running)
        if running:
            return super().submit(command)
        refused: Future[Answer] = Future()
        refused.set_result(Answer(0, "refused", NOT_RUNNING))
        return refused

    def step(
        self, now_ms: int, inputs: dict[str, int], edges: list[Edge], received: dict[str, bytes]
    ) -> Step:
        stepped = super().step(now_ms, inputs, edges, received)
        if self._just_thawed and self.on_entries:
            self.on_entries([])  # its picture is seen again, though nothing in it may have changed
        return stepped

    def _keep_going(self) -> bool:
        self._just_thawed = not self._life.thawed.is_set()
        self._life.thawed.wait()
        return not self._life.over and super()._keep_going()

    def _recall(self, boot_id: int) -> dict[str, str]:
        """A bench starts in service, whatever an earlier run left in the same folder."""
        names = [crossing.name for crossing in self.site.crossings]
        kept = last_standing(self.state, names, self._boot_ids) if self._boot_ids else {}
        self._boot_ids.add(boot_id)
        return kept
