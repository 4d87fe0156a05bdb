"""The station's loop, with its recorder. Other threads read its picture and give it commands."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import Future
from pathlib import Path
from typing import TYPE_CHECKING

from npr.firmware import loop
from npr.firmware.signals import Image
from npr.firmware.station.dispatch import Command
from npr.firmware.station.journal import Entry, Journal
from npr.firmware.station.station import Station
from npr.hal.linux import LinuxBoard
from npr.hal.linux.systemd import Notifier
from npr.tools.files.site.model import Site
from npr.tools.service.process import new_boot_id
from npr.tools.service.recorder import Recorder
from npr.tools.service.station.charge import ChargeCounter
from npr.tools.service.station.control import Control
from npr.tools.service.station.desk import Answer, Desk
from npr.tools.service.station.snapshot import Snapshot, take_snapshot
from npr.tools.service.station.standing import last_standing
from npr.tools.service.station.wires import Wires

if TYPE_CHECKING:
    from npr.firmware.loop import Edge, Step

SNAPSHOT_EVERY_MS = 200
STALE_AFTER_MS = 1000


class StationService:
    def __init__(self, site: Site, image: Image, board: LinuxBoard, state: Path) -> None:
        self.site = site
        self.state = state  # the folder of its records
        self.on_entries: Callable[[list[Entry]], None] | None = None  # called in the loop
        self._image = image
        self._boot(board)

    def _boot(self, board: LinuxBoard) -> None:
        boot_id = new_boot_id()
        kept = self._recall(boot_id)
        self.recorder = Recorder(self.state, "station", boot_id)
        self._board = board
        self._station = Station(self._image, boot_id, board.now_ms(), kept)
        self._wires = Wires(self._image["wiring"])
        self._proceeding: list[str] = []
        self._fittings = Journal()  # apart from the station's, since a trace has the world's own
        self._desk = Desk(self._record, board.wake, board.now_ms)
        self._latest: tuple[int, Snapshot | None] = (-STALE_AFTER_MS, None)
        self._charges = [ChargeCounter(each.supply.battery_ah) for each in self.site.crossings]
        self._clock_jumps = 0
        self._stopping = False
        self._control = Control()
        self._record(self._control.entry("the station has started"))

    def snapshot(self) -> Snapshot | None:
        """Not to be changed. None once the loop has stalled or ended, never an old picture."""
        taken_ms, snapshot = self._latest
        return snapshot if self._board.now_ms() - taken_ms < STALE_AFTER_MS else None

    def age_ms(self) -> int:
        """Of the latest snapshot."""
        return self._board.now_ms() - self._latest[0]

    def submit(self, command: Command) -> Future[Answer]:
        """Its route and crossing must be spelt as in the site. Answered within 6 s."""
        return self._desk.submit(command)

    def run(self, notifier: Notifier | None = None) -> None:
        """Until `stop`. An exception ends it with every signal at stop."""

        def keep_going() -> bool:
            if notifier:
                notifier.feed_watchdog()
            return self._keep_going()

        try:
            loop.run(self, self._board, keep_going)
        except Exception as error:
            self._record(Entry("system", None, "crashed", repr(error)))
            raise
        finally:
            self._latest = (0, None)
            self.recorder.close()
            self._desk.close()

    def stop(self) -> None:
        self._stopping = True

    def step(
        self, now_ms: int, inputs: dict[str, int], edges: list[Edge], received: dict[str, bytes]
    ) -> Step:
        station = self._station
        inputs = self._wires.believe(now_ms, inputs)
        station.set_own_faults(self._own_faults())
        self._desk.update(self._give, station.journal.entries)
        outputs, frames, deadline_ms = station.step(now_ms, inputs, edges, received)
        entries = station.journal.drain()
        for entry in entries:
            if entry.kind == "command":
                self._desk.conclude(entry)
            elif self.site.external and entry.name == "route" and entry.value != "none":
                self._record(entry._replace(detail={"by": "interlocking"}))
            else:
                self._record(entry)
        for name, level in outputs.items():
            if name.startswith("may_clear."):
                self._record(Entry("state", None, name, level))
        new_aspect = bool(inputs or outputs) and self._record_aspects()
        if entries or outputs or new_aspect or now_ms >= self._latest[0] + SNAPSHOT_EVERY_MS:
            drawn_ah = self._count_charge(now_ms)
            snapshot = take_snapshot(self.site, station, now_ms, self._control.side, drawn_ah)
            self._latest = (now_ms, snapshot)
            self._record_fittings(snapshot)
        if entries and self.on_entries:
            self.on_entries(entries)
        deadline_ms = min(deadline_ms, self._latest[0] + SNAPSHOT_EVERY_MS)
        return self._wires.pass_on(outputs), frames, deadline_ms

    def _record_aspects(self) -> bool:
        """True if one has changed."""
        before, now = self._proceeding, self._station.proceeding
        for aspect, names, others in (("stop", before, now), ("proceed", now, before)):
            for name in names:
                if name not in others:
                    self._record(Entry("state", None, f"signal.{name}", aspect))
        self._proceeding = now
        return now != before

    def _record_fittings(self, snapshot: Snapshot) -> None:
        for crossing in snapshot["crossings"]:
            for name, value in crossing["fittings"].items():
                self._fittings.show(crossing["name"], name, "unknown" if value is None else value)
        for entry in self._fittings.drain():
            self._record(entry)

    def _count_charge(self, now_ms: int) -> dict[str, float | None]:
        drawn_ah = {}
        for view, counter in zip(self._station.crossings, self._charges, strict=True):
            counter.update(now_ms, next((each for each in view.serving if each.battery_dv), None))
            drawn_ah[view.name] = counter.drawn_ah
        return drawn_ah

    def _keep_going(self) -> bool:
        return not self._stopping

    def _recall(self, boot_id: int) -> dict[str, str]:
        return last_standing(self.state, [crossing.name for crossing in self.site.crossings])

    def _give(self, command: Command, given_ms: int) -> None:
        side_before = self._control.side
        views = [each for each in self._station.crossings if command.crossing in (None, each.name)]
        blind_points = list(dict.fromkeys(name for view in views for name in view.blind_points))
        if verdict := self._control.decide(command, self._board.now_ms() - given_ms, blind_points):
            self._station.journal.entries.append(verdict)
        else:
            self._station.give(command, given_ms)
        if self._control.side != side_before:
            self._record(self._control.entry(f"handed over by {command.by}"))

    def _own_faults(self) -> list[str]:
        faults = ["recorder"] if self.recorder.problem else []
        if self._wires.bus_lost:
            faults.append("i2c_bus")
        if self.recorder.clock_jumps != self._clock_jumps:
            self._clock_jumps = self.recorder.clock_jumps
            faults.append("clock")
        return faults

    def _record(self, entry: Entry, done: Callable[[bool], None] | None = None) -> None:
        self.recorder.record(
            entry.kind, entry.name, entry.value, crossing=entry.crossing,
            uptime_ms=self._board.now_ms(), detail=dict(entry.detail or {}), done=done,
        )  # fmt: skip
