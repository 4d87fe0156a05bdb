"""Many clients at once: what they can hold is bounded, and `close` always gets through."""

import socket
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, suppress
from http.client import HTTPConnection

import httpx
import pytest
from support.panel import panel
from support.waiting import wait_for

from npr.tools.service.panel import commands, feed, limits, server
from npr.tools.service.panel.web import RequestError


def address_of(url):
    return httpx.URL(url).host, httpx.URL(url).port


def ask(connection, path="/api/state", body=None):
    connection.request("POST" if body else "GET", path, body, {"Content-Type": "application/json"})
    reply = connection.getresponse()
    reply.read()
    return reply.status


def connect(url):
    return closing(HTTPConnection(*address_of(url), timeout=30))


def test_fifty_panels_share_one_serialisation_and_a_deaf_one_holds_little(station, mocker):
    encode = mocker.spy(feed, "encode")
    with panel(station) as (url, uvicorn), ExitStack() as stack:
        deaf = stack.enter_context(socket.socket())
        deaf.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1024)
        deaf.connect(address_of(url))
        [held] = wait_for(lambda: list(uvicorn.server_state.connections))
        held.transport.get_extra_info("socket").setsockopt(
            socket.SOL_SOCKET, socket.SO_SNDBUF, 1024
        )
        deaf.setblocking(False)
        with suppress(BlockingIOError):
            deaf.sendall(b"GET /api/state HTTP/1.1\r\nHost: localhost\r\n\r\n" * 1000)
        wait_for(lambda: held.flow.write_paused)

        panels = [stack.enter_context(connect(url)) for _ in range(49)]
        for _ in range(3):
            station.advance(0.2)
            assert {ask(each) for each in panels} == {200}

        assert encode.call_count == 1 + 3
        assert held.transport.get_write_buffer_size() < 80_000
        wait_for(lambda: len(uvicorn.server_state.tasks) <= 1)  # the deaf one's next reply
        assert station.commands == []


def test_idle_connections_make_room_for_a_close(station, mocker):
    mocker.patch.object(server, "MOST_CONNECTIONS", 8)
    with panel(station) as (url, uvicorn), ExitStack() as stack:
        for _ in range(30):
            stack.enter_context(socket.create_connection(address_of(url)))
        with connect(url) as dispatcher:
            assert ask(dispatcher, "/api/commands", '{"do": "close"}') == 200
            wait_for(lambda: len(uvicorn.server_state.connections) <= 8)


def test_a_flood_is_limited_and_does_not_lock_out_close(station, mocker):
    mocker.patch.object(limits, "monotonic", return_value=0)
    with panel(station) as (url, _), connect(url) as flood:
        for body in ('{"do": "release"}', '{"do": "close", "crossing": "P5082"}'):
            statuses = [ask(flood, "/api/commands", body) for _ in range(22)]
            assert (statuses[0], statuses[-1]) == (200, 429)
        assert any(ask(flood, "/static/icon.svg") == 429 for _ in range(1300))
        assert ask(flood, "/api/commands", '{"do": "close", "crossing": "P5083"}') == 200


def test_close_waits_behind_at_most_two_commands(station, mocker):
    mocker.patch.object(station, "unanswered", ["release"])
    mocker.patch.object(commands, "ANSWER_PATIENCE_S", 30)

    def post(do):
        with connect(url) as connection:
            return ask(connection, "/api/commands", f'{{"do": "{do}"}}')

    submit = mocker.spy(station, "submit")
    with panel(station) as (url, _), ThreadPoolExecutor() as pool:
        waiting = [pool.submit(post, "release") for _ in range(2)]
        wait_for(lambda: len(submit.spy_return_list) == 2)
        assert (post("release"), post("close")) == (429, 200)
        for future in submit.spy_return_list[:2]:
            future.set_result(commands.Answer(1, "refused", "a test says so"))
        assert [each.result() for each in waiting] == [409, 409]

        mocker.patch.object(commands, "ANSWER_PATIENCE_S", 0.01)
        assert post("release") == 504


def test_an_allowance_comes_back_and_clients_are_not_kept_for_ever(mocker):
    clock = mocker.patch.object(limits, "monotonic", return_value=0)
    rate = limits.Rate("requests", per_s=2, burst=1)
    rate.spend("one")
    with pytest.raises(RequestError):
        rate.spend("one")
    clock.return_value = 0.5
    rate.spend("one")
    for client in range(2 * limits.MOST_CLIENTS):
        rate.spend(client)
    assert len(rate._buckets) == limits.MOST_CLIENTS
