"""Two ends of a link, with the test playing the line between them."""

from npr.firmware.link.link import CROSS_PACE_MS, Identity, Link

KEY = b"a key for tests"
SITE = 0x5173


def end(unit_id, peer_id, *, boot_id=None, key=KEY, site=SITE, now_ms=0, baud=115_200, version=1):
    own = Identity(unit_id, boot_id or 100 + unit_id, site, key, version)
    return Link(own, peer_id, baud, CROSS_PACE_MS, now_ms)


class Pair:
    """Their clocks differ, as real ones do."""

    def __init__(self, sender=None, receiver=None, now_ms=0, skew_ms=77_000):
        self.now_ms, self.skew_ms = now_ms, skew_ms
        self.sender = sender or end(1, 2, now_ms=now_ms)
        self.receiver = receiver or end(2, 1, now_ms=now_ms + skew_ms)
        self.sender.say(now_ms, b"hello")

    def run(self, duration_ms, *, forth=True, back=True):
        for _ in range(duration_ms // 10):
            self.now_ms += 10
            self.sender.expire(self.now_ms)
            self.receiver.expire(self.now_ms + self.skew_ms)
            if (frame := self.sender.tend(self.now_ms)) and forth:
                self.hear(frame)
            if (frame := self.receiver.tend(self.now_ms + self.skew_ms)) and back:
                self.sender.receive(self.now_ms, frame)
        return self

    def intercept(self, message):
        """The frame that carries `message`, which the receiver has not seen."""
        self.now_ms += 40
        self.sender.say(self.now_ms, message)
        return self.sender.tend(self.now_ms)

    def hear(self, frame):
        return self.receiver.receive(self.now_ms + self.skew_ms, frame)
