"""The routes, joined into one application."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, Protocol
from zlib import crc32

from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route
from starlette.types import ASGIApp

from npr.tools.files.errors import InputError
from npr.tools.service.panel.access import Access
from npr.tools.service.panel.commands import Commands
from npr.tools.service.panel.feed import Feed
from npr.tools.service.panel.guard import Guard
from npr.tools.service.panel.plan import describe
from npr.tools.service.panel.records import Records
from npr.tools.service.panel.web import JSON, RequestError, Station, encode

_STATIC = Path(__file__).parent / "static"
_TYPES = {
    ".html": "text/html",
    ".js": "text/javascript",
    ".css": "text/css",
    ".svg": "image/svg+xml",
}


class BenchPart(Protocol):
    """What a bench adds to the panel, to act on its simulated world."""

    routes: list[Route]
    choices: dict[str, Any]


def make_app(
    station: Station, access: Access, bench: Callable[[Commands], BenchPart] | None = None
) -> ASGIApp:
    commands, records = Commands(station, access.operators), Records(station.state)
    plan = describe(station.site) | {"credentials": access.operators is not None, "bench": None}
    routes = [
        Route("/api/commands", commands.post, methods=["POST"]),
        Route("/api/operator", commands.whoami),
        Route("/api/records", records.search),
        Route("/api/records.csv", records.export),
    ]
    if bench:
        bench_routes = bench(commands)
        routes += bench_routes.routes
        plan["bench"] = bench_routes.choices
    # A page that was left open must not draw one site's state on another's plan.
    plan["edition"] = edition = f"{crc32(encode(plan)):08x}"
    routes.insert(0, Route("/api/state", Feed(station, edition).get))
    routes.append(_fixed("/api/site", encode(plan), JSON))
    # From memory, so that the page still opens when the disk has stalled.
    for file in _STATIC.iterdir():
        if file.suffix in _TYPES:
            path = "/" if file.name == "index.html" else f"/static/{file.name}"
            routes.append(_fixed(path, file.read_bytes(), _TYPES[file.suffix]))
    handlers = dict.fromkeys((RequestError, InputError, HTTPException), _explain)
    app = Starlette(routes=routes, exception_handlers=handlers)
    return Guard(app, access.names, loopback=access.address.is_loopback)


def _fixed(path: str, body: bytes, media_type: str) -> Route:
    async def get(_: Request) -> Response:
        return Response(body, media_type=media_type)

    return Route(path, get)


async def _explain(_: Request, error: Exception) -> Response:
    if isinstance(error, InputError):
        cause = f"{error.key}: {error.cause}" if error.key else error.cause
        error = RequestError(400, cause, error.fix)
    elif isinstance(error, HTTPException):
        error = RequestError(error.status_code, error.detail.lower(), "check the path and method")
    assert isinstance(error, RequestError)
    return error.response()
