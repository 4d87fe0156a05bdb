"""Takes a bench from switched off to in service: booms up, track clear, status ok."""

import time
from collections.abc import Callable
from typing import Protocol

from npr.firmware.station.dispatch import Command
from npr.tools.files.errors import InputError
from npr.tools.files.site.model import Site
from npr.tools.lab.bench.channel_process import ChannelProcess
from npr.tools.lab.bench.commissioning import NotInService, Operator
from npr.tools.lab.bench.pacer import Pacer
from npr.tools.lab.crossing.world import World
from npr.tools.lab.sim.stage import Stage
from npr.tools.lab.trace.trace import Trace
from npr.tools.service.station.service import StationService
from npr.tools.service.station.snapshot import Snapshot

_START_S = 30


class Built(Protocol):
    """A bench that is put together, and not yet switched on."""

    site: Site
    world: World
    trace: Trace
    pacer: Pacer
    stage: Stage
    channels: list[ChannelProcess]
    stopped: bool

    @property
    def station(self) -> StationService: ...


class StartUp:
    def __init__(self, bench: Built, snapshot: Callable[[], Snapshot | None]) -> None:
        self._bench, self._snapshot = bench, snapshot
        self._site, self._world = bench.site, bench.world
        self._trace, self._pacer = bench.trace, bench.pacer

    def known_clear(self) -> None:
        """For the bench's own channels, which are told that the track is clear."""
        self._world.switch_on()
        self._await(self._is_well, "the channels did not start")
        self._world.put_in_service()
        # The station has rightly noted that the channels were silent before they started.
        self._bench.station.submit(Command("acknowledge", by="bench", reason="started"))
        names = [crossing.name for crossing in self._site.crossings]
        self._await(
            lambda: all(self._trace.state[name, "status"] == "ok" for name in names),
            "the crossing did not come into service",
        )
        self._pacer.run(time.monotonic() + 0.1)  # for the verdict on that command, and the white

    def as_an_operator(self) -> None:
        """Nobody can vouch for the track to a real channel but an operator."""
        self._world.switch_on()
        self._world.put_in_service()
        self._await(lambda: self._faults() is not None, "the station did not start")
        operator = Operator(
            self._site, self._trace, ask=self._ask, wait=self._wait, send=self._world.railway.send,
            look=self._snapshot, play=self._bench.stage.play,
        )  # fmt: skip
        try:
            operator.put_in_service()
        except NotInService as error:
            raise InputError(
                "\n  ".join(
                    [f"the rig did not come into service: {error}", *(self._faults() or [])]
                ),
                "start both channels with this site, rig and key, and check the wires named"
                " against npr wiring",
            ) from None

    def _ask(self, command: Command) -> str | None:
        answer = self._bench.station.submit(command)
        return answer.result().reason if self._wait(_START_S, answer.done) else "no answer came"

    def _wait(self, limit_s: float, condition: Callable[[], bool]) -> bool:
        """An operator's start takes minutes, so Ctrl-C does not wait for its end."""
        bench = self._bench
        came = self._pacer.run(time.monotonic() + limit_s, lambda: bench.stopped or condition())
        if bench.stopped:
            raise KeyboardInterrupt
        return came

    def _faults(self) -> list[str] | None:
        snapshot = self._snapshot()
        if snapshot is None:
            return None
        faults = [fault for crossing in snapshot["crossings"] for fault in crossing["faults"]]
        return [f"{fault['place']}: {fault['cause']}" for fault in faults if fault["present"]]

    def _is_well(self) -> bool:
        return self._faults() == [] and self._world.relay_room.connected

    def _await(self, condition: Callable[[], bool], failure: str) -> None:
        def over() -> bool:
            return condition() or not all(channel.running for channel in self._bench.channels)

        self._pacer.run(time.monotonic() + _START_S, until=over)
        if not condition():
            raise InputError(
                " ".join([f"{failure}.", *(self._faults() or [])]),
                "see any message above; on a very busy machine, try again",
            )
