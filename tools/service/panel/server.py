"""uvicorn in a thread of the station's process, with a bound on what its clients can hold."""

import asyncio
import os
import socket
import sys
import threading
import webbrowser
from collections.abc import Iterator
from contextlib import contextmanager

import uvicorn
from starlette.types import ASGIApp
from uvicorn.protocols.http.h11_impl import H11Protocol

# Well inside the usual 1024 descriptors, which the serial ports and the recorder also need.
MOST_CONNECTIONS = 256
_BACKLOG = 128
_STOP_S = 3


@contextmanager
def serve(app: ASGIApp, listener: socket.socket) -> Iterator[uvicorn.Server]:
    config = uvicorn.Config(
        app, http=_bounded_protocol(), ws="none", loop="asyncio", lifespan="off", backlog=_BACKLOG,
        log_config=None, log_level="error", access_log=False, proxy_headers=False,
        server_header=False,
    )  # fmt: skip
    server = uvicorn.Server(config)

    async def run() -> None:
        serving = asyncio.create_task(server.serve([listener]))
        while not (server.should_exit or serving.done()):
            await asyncio.wait([serving], timeout=0.1)
        # uvicorn would wait for ever for a client that does not read.
        await asyncio.wait([serving], timeout=0.5)
        for connection in list(server.server_state.connections):
            connection.transport.abort()
        await serving

    thread = threading.Thread(target=lambda: asyncio.run(run()), name="panel", daemon=True)
    thread.start()
    try:
        yield server
    finally:
        server.should_exit = True
        thread.join(_STOP_S)


def show_in_browser(url: str) -> None:
    """Only on a desktop: without one, a text browser would take over the terminal."""
    if sys.platform == "darwin" or os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"):
        threading.Thread(target=webbrowser.open, args=[url], daemon=True).start()


def _bounded_protocol() -> type[asyncio.Protocol]:
    by_last_word: dict[H11Protocol, None] = {}  # the longest silent comes first

    class Bounded(H11Protocol):
        """Makes room for a newcomer. Turning it away could be turning away a `close`."""

        def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
            super().connection_made(transport)
            # asyncio does this only for a listener that it made; without it replies wait 40 ms.
            transport.get_extra_info("socket").setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            by_last_word[self] = None
            if len(by_last_word) > MOST_CONNECTIONS:
                quietest = next(iter(by_last_word))
                del by_last_word[quietest]
                quietest.transport.abort()

        def data_received(self, data: bytes) -> None:
            by_last_word[self] = by_last_word.pop(self, None)
            super().data_received(data)

        def connection_lost(self, exc: Exception | None) -> None:
            by_last_word.pop(self, None)
            super().connection_lost(exc)

    return Bounded
