"""The real channel, station and head, with the stand-ins fitted. No decision is replaced."""

from __future__ import annotations

from typing import TYPE_CHECKING, TypeVar

from npr.firmware.channel.channel import Channel
from npr.firmware.detection.head import Head
from npr.firmware.link.link import CROSS_PACE_MS, STATION_PACE_MS
from npr.firmware.station.station import Station
from npr.tools.lab.prove.bare import standins
from npr.tools.lab.prove.bare.standins import NEVER_MS, PlainFeed, PlainLink, SteadyHeartbeat

if TYPE_CHECKING:
    from collections.abc import Mapping

    from npr.firmware.loop import Edge, Step
    from npr.firmware.signals import Image

Kind = TypeVar("Kind")


def become(part: object, kind: type[Kind]) -> Kind:
    """Change a part's class where it stands, since others hold it already."""
    part.__class__ = kind
    assert isinstance(part, kind)
    return part


class Bare:
    """What a unit needs of its logic, beyond `step`."""

    ends: Mapping[str, PlainLink | PlainFeed]  # by port
    heartbeat: SteadyHeartbeat

    def connect(self, now_ms: int, port: str, *, connected: bool) -> bool:
        """True if that is news."""
        if self.ends[port].connected == connected:
            return False
        self.ends[port].connect(now_ms, connected=connected)
        return True

    if TYPE_CHECKING:

        def step(
            self, now_ms: int, inputs: dict[str, int], edges: list[Edge], received: dict[str, bytes]
        ) -> Step: ...


class BareChannel(Channel, Bare):
    def __init__(self, image: Image, boot_id: int, now_ms: int, known_clear: bool) -> None:
        super().__init__(image, boot_id, now_ms, known_clear)
        judge, lines = self._judge, self._lines
        self.heartbeat = self._heartbeat = SteadyHeartbeat(beating=False)
        become(judge.clock, standins.ListingClock)
        become(judge.events, standins.NoEvents)
        become(judge.feedback.lamps, standins.SteadyLamps)
        become(judge.feedback.bells, standins.UnjudgedBells)
        become(self._flasher, standins.SteadyFlasher)
        links = {"cross": PlainLink(CROSS_PACE_MS), "station": PlainLink(STATION_PACE_MS)}
        lines.cross, lines.station = links.values()
        self.ends = {**links, **{p: become(f, PlainFeed) for p, f in judge.track.feeds.items()}}

    def connect(self, now_ms: int, port: str, *, connected: bool) -> bool:
        news = super().connect(now_ms, port, connected=connected)
        if news:
            self._lines.due_ms = now_ms
        return news

    def _decide(self, now_ms: int) -> None:
        was_beating = self.heartbeat.beating
        super()._decide(now_ms)
        if was_beating != self.heartbeat.beating:
            self.heartbeat.due_ms = now_ms


class BareStation(Station, Bare):
    def __init__(self, image: Image, boot_id: int, now_ms: int, kept: Mapping[str, str]) -> None:
        super().__init__(image, boot_id, now_ms, kept)
        self.heartbeat = self._heartbeat = SteadyHeartbeat(beating=self._heartbeat.beating)
        become(self._clock, standins.ListingClock)
        self.ends = links = {port: PlainLink(STATION_PACE_MS) for port in self._channels}
        for port, channel in self._channels.items():
            channel.link = links[port]


class BareHead(Head, Bare):
    """It speaks whenever it is stepped, and asks for no step to repeat itself."""

    def __init__(self, image: Image, boot_id: int, _now_ms: int, _known_clear: bool) -> None:
        super().__init__(image["head"], image["baud"], boot_id)
        self.ends = {"line": PlainLink(CROSS_PACE_MS)}

    def step(
        self, now_ms: int, inputs: dict[str, int], edges: list[Edge], received: dict[str, bytes]
    ) -> Step:
        self._send_ms = now_ms
        outputs, frames, deadline_ms = super().step(now_ms, inputs, edges, received)
        return outputs, frames, NEVER_MS if frames else deadline_ms
