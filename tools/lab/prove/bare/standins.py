"""What takes the place of each thing that ticks: heartbeats, flashes, keep-alives and records."""

from npr.firmware.channel.events import EventLog
from npr.firmware.channel.feedback import Bells, Lamps
from npr.firmware.channel.outputs import Flasher, Heartbeat
from npr.firmware.clock import Clock
from npr.firmware.detection.head import TIMEOUT_MS, HeadFeed
from npr.firmware.link.link import NEWEST_VERSION, SILENCE, STAMP_WRAP_MS, Link
from npr.tools.lab.crossing.watchdog import WatchdogRelay

# A unit's clock starts here, so that a moment can be told from a duration by its size.
EPOCH_MS = 1 << 40
NEVER_MS = 1 << 50

_FRAMING = bytes(36)  # so that a message takes as long on its line as a sealed frame would
_HANDSHAKE_MS = 100


class ListingClock(Clock):
    """It lists every moment that the decisions wait for, and has no longest sleep."""

    awaited_ms: tuple[int, ...] = ()

    def begin(self, now_ms: int) -> None:
        self.now_ms, self.deadline_ms, self.awaited_ms = now_ms, NEVER_MS, ()

    def reached(self, at_ms: int) -> bool:
        if self.now_ms >= at_ms:
            return True
        self.awaited_ms += (at_ms,)
        if at_ms < self.deadline_ms:
            self.deadline_ms = at_ms
        return False


class SteadyHeartbeat(Heartbeat):
    """Its output is high for as long as a real one would toggle."""

    def __init__(self, *, beating: bool) -> None:
        self.beating, self.due_ms = beating, 0
        self.stalled = False

    def missed(self, now_ms: int) -> bool:
        stalled, self.stalled = self.stalled, False
        return stalled

    def tick(self, now_ms: int, changes: dict[str, bool]) -> None:
        changes["heartbeat"], self.due_ms = self.beating, NEVER_MS


class SteadyRelay(WatchdogRelay):
    """Each edge starts or ends a heartbeat."""

    _fed = False

    def edge(self) -> None:
        self._fed = not self._fed
        # It pulls in at the second toggle. The last one was half a toggle ago, on average.
        delay_us = self._drop_us // 3 if self._fed else self._drop_us * 5 // 6
        self._drops_at_us = self._schedule.now_us + delay_us
        self._schedule.at(self._drops_at_us, self._look)

    def _look(self) -> None:
        if self._schedule.now_us >= self._drops_at_us and self.up != self._fed:
            self.up = self._fed
            self._switched()


class SteadyFlasher(Flasher):
    def restart(self, now_ms: int) -> None:
        pass

    def lag_ms(self, now_ms: int, partner_position_ms: int) -> int:
        return 0

    def shape(self, now_ms: int, wanted: int) -> tuple[int, int]:
        return wanted, NEVER_MS


class SteadyLamps(Lamps):
    """A lamp that is lit counts as flashing. A window that could show nothing new never ends."""

    _seen: tuple[bool, int] | None = None

    def update(self, *, flashing: bool, predictable: bool) -> None:
        clock, proofs, ends_ms = self._clock, self._proofs, self._window_ends_ms
        if ends_ms == NEVER_MS and self._seen != (flashing, proofs.high):
            self._window_ends_ms = None
        proofs.changed |= proofs.high
        before = dict(vars(clock)) if ends_ms and ends_ms <= clock.now_ms else None
        super().update(flashing=flashing, predictable=predictable)
        if before and self._window_ends_ms and (self.lit == proofs.high or not flashing):
            self._window_ends_ms, self._seen = NEVER_MS, (flashing, proofs.high)
            vars(clock).update(before)  # take back the next window's wake-up
        proofs.urgent = proofs.urgent or self._window_ends_ms == NEVER_MS


class UnjudgedBells(Bells):
    """A steady bell has no strokes to prove, and no decision reads their proof."""

    def update(self, *, flashing: bool, new_window: bool, predictable: bool) -> None:
        pass


class NoEvents(EventLog):
    def add(self, kind: int, code: int, value: int = 0) -> None:
        pass

    def note_faults(self, faults: dict[str, int]) -> None:
        pass


class PlainLink(Link):
    """It sends a message once, unsealed, and is told when keep-alives would stop and start."""

    def __init__(self, pace_ms: tuple[int, int]) -> None:
        self.message = self.added = None
        self.version, self.trouble, self.peer_boot_id = NEWEST_VERSION, SILENCE, 0
        self.connected = False
        self.due_ms = self._send_ms = self._expires_ms = NEVER_MS
        self._silence_ms = pace_ms[1] - pace_ms[0] // 2
        self._outgoing = b""

    def connect(self, now_ms: int, *, connected: bool) -> None:
        self.connected = connected
        self._send_ms = now_ms + _HANDSHAKE_MS if connected else NEVER_MS
        if not connected and self.message is not None:
            self._expires_ms = min(self._expires_ms, now_ms + self._silence_ms)
        self.due_ms = min(self._send_ms, self._expires_ms)

    def peer_clock_ms(self, now_ms: int) -> int:
        return now_ms % STAMP_WRAP_MS

    def say(self, now_ms: int, message: bytes, added: bytes = b"") -> None:
        outgoing = bytes((len(added),)) + added + message
        if outgoing != self._outgoing:
            self._outgoing = outgoing
            if self.connected and self._send_ms == NEVER_MS:
                self._send_ms = self.due_ms = now_ms

    def receive(self, now_ms: int, data: bytes) -> bool:
        before = (self.message, self.added)
        self._take(data[len(_FRAMING) :])
        self._expires_ms = NEVER_MS if self.connected else now_ms + self._silence_ms
        self.due_ms = min(self._send_ms, self._expires_ms)
        return (self.message, self.added) != before

    def expire(self, now_ms: int) -> bool:
        if now_ms < self._expires_ms:
            return False
        self.message = self.added = None
        self._expires_ms = NEVER_MS
        return True

    def tend(self, now_ms: int) -> bytes | None:
        due = now_ms >= self._send_ms
        if due:
            self._send_ms = NEVER_MS
        self.due_ms = min(self._send_ms, self._expires_ms)
        return _FRAMING + self._outgoing if due else None


class PlainFeed(HeadFeed):
    """It times out only when it is told that its head's keep-alives have stopped."""

    connected = False

    def connect(self, now_ms: int, *, connected: bool) -> None:
        self.connected = connected
        if not (connected or self.silent):
            self.expires_ms = min(self.expires_ms, now_ms + TIMEOUT_MS * 5 // 6)

    def receive(self, now_ms: int, data: bytes) -> bool:
        news = super().receive(now_ms, data)
        if self.connected:
            self.expires_ms = NEVER_MS
        return news

    def expire(self, now_ms: int) -> bool:
        news = super().expire(now_ms)
        if self.silent:
            self.expires_ms = NEVER_MS
        return news
