"""Keeps other web pages out: they can neither read the state, send a command nor frame the page."""

import ipaddress
import re
from collections.abc import Iterable

from starlette.requests import Request
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from npr.tools.service.panel.limits import Rate
from npr.tools.service.panel.web import RequestError, client_of

_HOST = re.compile(r"(?:\[([0-9a-f:.]+)\]|([a-z0-9._-]+))(?::\d{1,5})?")
_POLICY = (
    b"default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
    b"connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)
_HEADERS = [
    (b"content-security-policy", _POLICY),
    (b"cross-origin-resource-policy", b"same-origin"),
    (b"x-content-type-options", b"nosniff"),
    (b"referrer-policy", b"same-origin"),
    (b"cache-control", b"no-store"),
]


class Guard:
    def __init__(self, app: ASGIApp, names: Iterable[str], *, loopback: bool) -> None:
        self._app, self._loopback = app, loopback
        self._names = {"localhost", *(name.strip().lower() for name in names)}
        # Enough for fifty panels behind one address.
        self._reads = Rate("requests", per_s=400, burst=1200)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_guarded(message: Message) -> None:
            if message["type"] == "http.response.start":
                message["headers"] = [*message["headers"], *_HEADERS]
            await send(message)

        app = self._app
        try:
            self._check(Request(scope))
        except RequestError as error:
            app = error.response()
        await app(scope, receive, send_guarded)

    def _check(self, request: Request) -> None:
        headers = request.headers
        host = headers.get("host", "").lower()
        if not self._is_ours(host):
            fix = "use its IP address, or start it with --panel-name for that name"
            raise RequestError(403, "the panel does not go by this host name", fix)
        foreign = headers.get("origin", "").lower() not in ("", f"http://{host}", f"https://{host}")
        # A browser sends no Origin for an image or a script, but does say who asked for it.
        asked_by_other = headers.get("sec-fetch-site", "none") not in ("none", "same-origin")
        followed_link = request.scope["path"] == "/" and headers.get("sec-fetch-dest") == "document"
        if foreign or (asked_by_other and not followed_link):
            raise RequestError(403, "another web page sent this request", "open the panel itself")
        if request.method != "POST":
            self._reads.spend(client_of(request))

    def _is_ours(self, host: str) -> bool:
        """A stranger can point a name of theirs at this machine, but cannot own its address."""
        if not (found := _HOST.fullmatch(host)):
            return False
        name = found[1] or found[2]
        try:
            return ipaddress.ip_address(name).is_loopback or not self._loopback
        except ValueError:
            return name in self._names
