"""What every route shares: the station it serves, JSON in and out, and refusing a request."""

import asyncio
import json
from concurrent.futures import Future
from pathlib import Path
from typing import Protocol, TypeVar

from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response

from npr.firmware.station.dispatch import Command
from npr.tools.files import model
from npr.tools.files.site.model import Site
from npr.tools.service.station.desk import Answer
from npr.tools.service.station.snapshot import Snapshot

T = TypeVar("T")

MAX_BODY_BYTES = 8192
BODY_PATIENCE_S = 5
JSON = "application/json"


class Station(Protocol):
    site: Site
    state: Path

    def snapshot(self) -> Snapshot | None: ...
    def age_ms(self) -> int: ...
    def submit(self, command: Command) -> Future[Answer]: ...


class RequestError(Exception):
    def __init__(self, status: int, cause: str, fix: str) -> None:
        super().__init__(cause)
        self.status, self.cause, self.fix = status, cause, fix

    def response(self) -> Response:
        headers = {401: {"WWW-Authenticate": "Bearer"}, 429: {"Retry-After": "1"}}.get(self.status)
        return Response(encode({"error": self.cause, "fix": self.fix}), self.status, headers, JSON)


def encode(content: object) -> bytes:
    return json.dumps(content, separators=(",", ":")).encode()


def reply(content: object, status: int = 200) -> Response:
    return Response(encode(content), status, media_type=JSON)


def client_of(request: Request) -> str:
    return request.client.host if request.client else ""


async def read_body(request: Request, shape: type[T]) -> T:
    # No form can send this type, and another page's script may not without asking first.
    if request.headers.get("content-type", "").split(";")[0].strip().lower() != JSON:
        raise RequestError(415, "the body is not marked as JSON", f"send Content-Type: {JSON}")
    body = b""
    try:
        async with asyncio.timeout(BODY_PATIENCE_S):
            async for piece in request.stream():
                body += piece
                if len(body) > MAX_BODY_BYTES:
                    fix = f"send at most {MAX_BODY_BYTES} bytes"
                    raise RequestError(413, "the body is too large", fix)
    except (TimeoutError, ClientDisconnect):
        raise RequestError(408, "the body did not arrive", "send it again") from None
    try:
        data = json.loads(body)
    except (ValueError, RecursionError):
        data = None
    if not isinstance(data, dict):
        raise RequestError(400, "the body is not a JSON object", 'send one, as {"do": "close"}')
    return model.parse(shape, {key: data[key] for key in data if data[key] is not None}, None)


async def outcome_of(future: Future[T], patience_s: float, silent: RequestError) -> T:
    """Wait for another thread, without holding up this one."""
    try:
        return await asyncio.wait_for(asyncio.wrap_future(future), patience_s)
    except TimeoutError:
        raise silent from None
