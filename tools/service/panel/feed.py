"""The station's picture, for any number of panels.

Panels ask for it, so nothing is queued for one that does not read, and each can tell the age of
what it shows from its own clock. A snapshot is serialised once, however many ask.
"""

from starlette.requests import Request
from starlette.responses import Response

from npr.tools.service.panel.web import JSON, RequestError, Station, encode
from npr.tools.service.station.snapshot import Snapshot


class Feed:
    def __init__(self, station: Station, edition: str) -> None:
        self._station, self._edition = station, edition
        self._snapshot: Snapshot | None = None
        self._body = b""

    async def get(self, _: Request) -> Response:
        age_ms = self._station.age_ms()  # first, so that it errs on the old side
        snapshot = self._station.snapshot()
        if snapshot is None:
            raise RequestError(503, "the station is not running", "check its process and its log")
        if snapshot is not self._snapshot:
            self._snapshot, self._body = snapshot, encode(snapshot)
        headers = {"Npr-Age-Ms": str(age_ms), "Npr-Edition": self._edition}
        return Response(self._body, headers=headers, media_type=JSON)
