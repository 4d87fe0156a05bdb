"""A channel's serial lines, and the station's order by whichever path brings the newer one."""

from __future__ import annotations

import struct
from binascii import unhexlify
from typing import TYPE_CHECKING

from npr.firmware.link.link import (
    CROSS_PACE_MS,
    NEWEST_VERSION,
    STATION_ID,
    STATION_PACE_MS,
    Identity,
    Link,
    channel_id,
    is_newer,
)
from npr.firmware.link.messages import EVENT_CURSOR, ORDER_BYTES, Order

if TYPE_CHECKING:
    from npr.firmware.channel.partner import Partner
    from npr.firmware.detection.head import HeadFeed
    from npr.firmware.signals import Image


class Lines:
    def __init__(
        self, image: Image, boot_id: int, feeds: dict[str, HeadFeed], partner: Partner, now_ms: int
    ) -> None:
        number, channel, bauds = image["crossing_number"], image["channel"], image["bauds"]
        key = unhexlify(image["key"])
        own = Identity(channel_id(number, channel), boot_id, image["checksum"], key, NEWEST_VERSION)
        partner_id = channel_id(number, "B" if channel == "A" else "A")
        self.cross = Link(own, partner_id, bauds["cross"], CROSS_PACE_MS, now_ms)
        self.station = Link(own, STATION_ID, bauds["station"], STATION_PACE_MS, now_ms)
        self.due_ms = now_ms
        self.order = Order()  # the last one stands while the station is lost
        self.station_heard = False  # by either path
        self.direct_order = self.direct_added = b""
        self.kept_defects = b""  # this channel's own, as the station last heard them
        self.next_event = 0  # the first that the station lacks
        self._boot_id = boot_id
        self._feeds = feeds
        self._partner = partner

    def receive(self, now_ms: int, received: dict[str, bytes]) -> bool:
        """True if there is news."""
        news = False
        for port, data in received.items():
            if port == "cross":
                news |= self.cross.receive(now_ms, data) and self._hear_partner()
            elif port == "station":
                news |= self.station.receive(now_ms, data) and self._hear_station()
            else:
                news |= self._feeds[port].receive(now_ms, data)
        self.due_ms = min(self.due_ms, self.cross.due_ms, self.station.due_ms)
        return news

    def expire(self, now_ms: int) -> bool:
        """True if a line has just timed out."""
        news = self.cross.expire(now_ms) and self._hear_partner()
        news |= self.station.expire(now_ms) and self._hear_station()
        for feed in self._feeds.values():
            news |= feed.expire(now_ms)
        return news

    def tend(self, now_ms: int) -> list[tuple[str, bytes]]:
        frames = []
        for port, link in (("cross", self.cross), ("station", self.station)):
            if now_ms >= link.due_ms:
                frame = link.tend(now_ms)
                if frame:
                    frames.append((port, frame))
        self.due_ms = min(self.cross.due_ms, self.station.due_ms)
        for feed in self._feeds.values():
            if feed.expires_ms < self.due_ms:
                self.due_ms = feed.expires_ms
        return frames

    def _hear_partner(self) -> bool:
        self._partner.hear(self.cross.message, self.cross.added)
        self._choose_order()
        return True

    def _hear_station(self) -> bool:
        message = self.station.message
        self.direct_order = message[:ORDER_BYTES] if message else b""
        self.direct_added = self.station.added or b""
        if message:
            boot_id, next_event = struct.unpack_from(EVENT_CURSOR, message, ORDER_BYTES)
            self.next_event = next_event if boot_id == self._boot_id else 0
        self._choose_order()
        return True

    def _choose_order(self) -> None:
        direct, relayed = self.direct_order, self._partner.relayed_order
        was_heard, self.station_heard = self.station_heard, bool(direct or relayed)
        if direct:
            order = Order.unpack(direct, self.direct_added)
            self.kept_defects = order.your_defects
            self._consider(order, trusted=True, was_heard=was_heard)
        if relayed and relayed != direct:
            order = Order.unpack(relayed, self._partner.said.order_added)
            self._consider(order, trusted=not direct, was_heard=was_heard)

    def _consider(self, order: Order, *, trusted: bool, was_heard: bool) -> None:
        """Serials order nothing across a restart of the station, or after a long silence."""
        comparable = was_heard and order.station_boot_id == self.order.station_boot_id
        if is_newer(order.serial, self.order.serial) if comparable else trusted:
            self.order = order
