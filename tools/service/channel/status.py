"""What `systemctl status` shows of a channel. Later releases of `npr deploy` read it too."""

from npr.hal.linux.systemd import FEED_EVERY_MS, Notifier

# Proving its relay is part of a working channel's job.
_AT_WORK = ("working", "asking_pause", "paused")
_DOUBTS_ABOUT_PARTNER = frozenset(
    f"fault.{name}"
    for name in ("partner_down", "partner_relay", "cross_link", "disagreement", "no_cover")
)


class StatusNotifier(Notifier):
    """Unlike the records, a datagram needs no disk, and systemd forgets it at each start."""

    def __init__(self) -> None:
        super().__init__()
        self._duty = "standby"
        self._doubts: set[str] = set()
        self._show_at_ms = 0

    def note(self, name: str, value: object) -> None:
        """Take one of the channel's events."""
        if name == "duty":
            self._duty = "working" if value in _AT_WORK else str(value)
        elif name in _DOUBTS_ABOUT_PARTNER:
            (self._doubts.discard if value == "gone" else self._doubts.add)(name)
        else:
            return
        self._show_at_ms = 0

    def show_status(self, now_ms: int) -> None:
        """After a change, and now and then in case that datagram was dropped."""
        if now_ms >= self._show_at_ms:
            self._show_at_ms = now_ms + FEED_EVERY_MS
            self._send(f"STATUS=duty={self._duty} partner={self._partner()}".encode())

    def _partner(self) -> str:
        if self._duty != "working":
            return "unknown"  # only a serving channel reports on its partner
        return "doubtful" if self._doubts else "working"
