"""Who is heard on each of a channel's serial ports."""

import os
from collections.abc import Iterator

from npr.firmware.detection.head import HeadFeed
from npr.firmware.link.frames import Unwrapper, wrap
from npr.firmware.link.link import NEWEST_VERSION, STATION_ID, VERSION, channel_id
from npr.firmware.link.seal import SEAL_BYTES
from npr.firmware.signals import Image
from npr.tools.install.selftest.report import Finding

PARTNER = "the other channel"
_STATION = "the station"


def call_sign(port: str) -> bytes:
    """Sent on the port, to come back through a loop-back plug. A link drops it as garbage."""
    return wrap(b"selftest " + port.encode())


def speaker(image: Image, heard: bytes) -> str | None:
    for point in image["crossing"]["points"]:
        if HeadFeed(point, 0).receive(0, heard):
            return f"counting head {point}"
    ids = {name: channel_id(image["crossing_number"], name) for name in "AB"}
    own = ids.pop(image["channel"])
    for body in Unwrapper().feed(heard):
        if len(body) > SEAL_BYTES and VERSION <= body[0] <= NEWEST_VERSION:
            if body[1] == STATION_ID:
                return _STATION if body[2] == own else "the station's line to another channel"
            if body[1] in ids.values():
                return PARTNER
    return None


def check_ports(image: Image, heard: dict[str, bytes]) -> Iterator[Finding]:
    for port, place in image["wiring"]["ports"].items():
        title, data = f"port {port} ({place['device']})", heard.get(port, b"")
        due = {"cross": PARTNER, "station": _STATION}.get(port)
        due = due or f"counting head {port.removeprefix('head.')}"
        found = speaker(image, data)
        if not os.access(place["device"], os.R_OK | os.W_OK):
            fix = "check its boot setting or its adapter, and that this user is in dialout"
            yield Finding("fault", f"{title} cannot be opened: {fix}")
        elif found == due:
            yield Finding("ok", f"{title} hears {due}")
        elif found:
            yield Finding("fault", f"{title} is swapped: it hears {found}, not {due}")
        elif call_sign(port) in data:
            yield Finding("ok", f"{title} hears itself through a loop-back plug")
        elif data:
            yield Finding("fault", f"{title} hears only garbage: check the baud rate and polarity")
        elif port.startswith("head."):
            yield Finding("fault", f"{title} is open: it does not hear {due}")
        else:
            how = "start the station, or fit" if port == "station" else "fit"
            yield Finding("untested", f"{title} is silent: {how} a loop-back plug to test it")
