"""Searching and exporting the station's record, away from the server's own thread."""

import asyncio
from collections.abc import Iterator
from datetime import datetime
from itertools import islice
from pathlib import Path
from time import monotonic
from typing import Any

from starlette.concurrency import run_in_threadpool
from starlette.datastructures import QueryParams
from starlette.requests import Request
from starlette.responses import Response, StreamingResponse
from starlette.types import ASGIApp, Receive, Scope, Send

from npr.tools.files.errors import InputError
from npr.tools.files.fields import match
from npr.tools.service.panel.limits import Rate, Slots
from npr.tools.service.panel.web import JSON, RequestError, client_of, encode
from npr.tools.service.recorder import KINDS, Record, csv_lines, read_records

USUAL_ROWS = 100
MOST_ROWS = 1000
_SHARED_FOR_S = 1.0
_LINES_A_PIECE = 200
_KEYS = ("text", "kind", "crossing", "since", "until", "limit")


class Records:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._rate = Rate("searches", per_s=10, burst=30)
        self._exports = Slots("exports", 4)
        self._one_search = asyncio.Lock()
        self._last = ("", -_SHARED_FOR_S, b"")  # every open panel asks the same: query, time, reply

    async def search(self, request: Request) -> Response:
        query, filters = str(request.query_params), _filters(request.query_params)
        filters["limit"] = min(filters["limit"] or USUAL_ROWS, MOST_ROWS)
        async with self._one_search:
            if query != self._last[0] or monotonic() - self._last[1] > _SHARED_FOR_S:
                self._rate.spend(client_of(request))
                self._last = (query, monotonic(), await run_in_threadpool(self._find, filters))
            return Response(self._last[2], media_type=JSON)

    async def export(self, request: Request) -> ASGIApp:
        filters = _filters(request.query_params)
        self._rate.spend(client_of(request))
        headers = {"Content-Disposition": 'attachment; filename="npr-record.csv"'}

        async def stream(scope: Scope, receive: Receive, send: Send) -> None:
            with self._exports.take():
                records = await run_in_threadpool(self._read, filters)
                response = StreamingResponse(_pieces(records), 200, headers, "text/csv")
                await response(scope, receive, send)

        return stream

    def _read(self, filters: dict[str, Any]) -> Iterator[Record]:
        try:
            return read_records(self._folder, unit="station", on_error=_unreadable, **filters)
        except InputError:
            fix = "check the disk of its state folder"
            raise RequestError(503, "the station has no record file", fix) from None

    def _find(self, filters: dict[str, Any]) -> bytes:
        records = self._read(filters | {"newest_first": True})
        return encode({"records": [{"time": each.time, **each._asdict()} for each in records]})


def _unreadable(error: InputError) -> None:
    raise RequestError(503, f"the record cannot be read: {error.cause}", error.fix)


def _pieces(records: Iterator[Record]) -> Iterator[str]:
    yield "\ufeff"  # or a spreadsheet guesses at the encoding
    lines = csv_lines(records)
    while piece := "".join(islice(lines, _LINES_A_PIECE)):
        yield piece


def _filters(query: QueryParams) -> dict[str, Any]:
    given = {match(key, _KEYS, what="parameter"): text for key, text in query.items() if text}
    limit = given.get("limit")
    if limit and not (limit.isdecimal() and len(limit) < 10 and int(limit)):
        raise InputError("this is not a count", "give a whole number from 1", key="limit")
    kinds = filter(None, given.get("kind", "").split(","))
    return {
        "text": given.get("text"),
        "crossing": given.get("crossing"),
        "kinds": {match(kind, KINDS, what="kind", key="kind") for kind in kinds},
        "limit": int(limit) if limit else None,
        **{key: _moment(given[key], key) for key in ("since", "until") if key in given},
    }


def _moment(text: str, key: str) -> datetime:
    try:
        return datetime.fromisoformat(text)
    except ValueError:
        raise InputError("this is not a time", "write it as 2026-03-01T14:30Z", key=key) from None
