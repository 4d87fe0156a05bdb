import csv

import pytest
from support.records import entry, store

from npr.tools.design.checked import load_site
from npr.tools.service.panel.commands import commands_of


def test_state_is_the_stations_snapshot_with_its_age(client, station, mocker):
    mocker.patch.object(station, "age", 120)
    reply = client.get("/api/state")
    assert reply.json() == station.picture
    assert reply.headers["Npr-Age-Ms"] == "120"
    assert reply.headers["Npr-Edition"] == client.get("/api/site").json()["edition"]
    mocker.patch.object(station, "picture", None)
    assert client.get("/api/state").status_code == 503


def test_a_site_offers_only_the_modes_that_it_has_rules_for(client):
    modes = {"traffic_rest", "exclusion", "emergency_open"}
    assert modes <= set(client.get("/api/site").json()["commands"])
    assert modes & set(commands_of(load_site("grosuplje"))) == {"emergency_open"}
    assert not modes & set(commands_of(load_site("tabletop")))


@pytest.mark.parametrize(
    ("body", "later"),
    [
        ({"do": "release"}, "but will not do so later"),
        ({"do": "traffic_rest"}, "but will not do so later"),
        ({"do": "close"}, "or may still do so"),
        ({"do": "traffic_rest", "on": False}, "or may still do so"),
    ],
)
def test_no_answer_says_whether_it_can_still_be_accepted(client, station, mocker, body, later):
    mocker.patch.object(station, "unanswered", [body["do"]])
    mocker.patch("npr.tools.service.panel.commands.ANSWER_PATIENCE_S", 0.01)
    reply = client.post("/api/commands", json=body)
    assert reply.status_code == 504
    assert reply.json()["error"].endswith(f"may have accepted the command, {later}")


def test_names_reach_the_station_in_the_sites_spelling(client, station):
    reply = client.post("/api/commands", json={"do": "Set_Route", "route": " l1", "crossing": None})
    assert (reply.status_code, reply.json()["result"]) == (200, "accepted")
    [command] = station.commands
    assert (command.do, command.route, command.by) == ("set_route", "L1", "dispatcher")


@pytest.mark.parametrize(
    ("body", "told"),
    [
        ({"do": "clsoe"}, 'did you mean "close"'),
        ({"do": "local_close"}, "unknown command"),
        ({"do": "set_route"}, "route: this key is missing"),
        ({"do": "set_route", "route": "A1"}, "unknown route"),
        ({"do": "close", "crossing": "P9"}, "unknown crossing"),
        ({"do": "close", "route": "L1"}, "takes no route"),
        ({"do": "close", "on": False}, "cannot be switched off"),
        ({"do": "reset", "crossing": "P5082"}, "whole site"),
        ({"do": "reset", "reason": "two\nlines"}, "control character"),
        ({"do": "close", "side": "depot"}, "side"),
        ({"do": "close", "force": True}, "force"),
        ({"do": ["close"]}, "not text"),
        (["close"], "not a JSON object"),
    ],
)
def test_a_bad_command_is_explained_and_never_reaches_the_station(client, station, body, told):
    reply = client.post("/api/commands", json=body)
    assert reply.status_code == 400
    assert told in " ".join(reply.json().values())
    assert station.commands == []


@pytest.mark.parametrize(
    ("content", "kind", "status"),
    [
        (b'{"do": "close"}', "text/plain", 415),
        (b"\xff{", "application/json", 400),
        (b"[" * 8000, "application/json", 400),
        (b'{"do": "close"}' + b" " * 9000, "application/json", 413),
    ],
    ids=["a form", "no JSON", "deep", "large"],
)
def test_a_bad_body_is_refused(client, station, content, kind, status):
    reply = client.post("/api/commands", content=iter([content]), headers={"Content-Type": kind})
    assert (reply.status_code, station.commands) == (status, [])


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "elsewhere.test"},
        {"Host": "127.0.0.1.elsewhere.test"},
        {"Origin": "http://elsewhere.test"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "same-site"},
        {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "document"},
    ],
)
def test_another_page_can_neither_read_nor_command(client, station, headers):
    for path in ("/api/state", "/api/site", "/api/records", "/api/records.csv"):
        assert client.get(path, headers=headers).status_code == 403
    assert client.post("/api/commands", json={"do": "close"}, headers=headers).status_code == 403
    assert station.commands == []


def test_a_link_opens_the_page_which_loads_only_its_own_files(client):
    reply = client.get("/", headers={"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "document"})
    assert reply.status_code == 200
    for rule in ("default-src 'none'", "script-src 'self';", "frame-ancestors 'none'"):
        assert rule in reply.headers["Content-Security-Policy"]


def test_the_record_is_searched_and_exported(client, station):
    assert client.get("/api/records?limit=5").status_code == 503  # there is no file yet
    reset = entry("reset", "accepted", hour=1, kind="command", by="Žiga", reason="=1+1")
    store(station.state, [entry("status", "ok"), reset, entry("warning", hour=2)])

    def found(**query):
        return [each["name"] for each in client.get("/api/records", params=query).json()["records"]]

    assert found() == ["warning", "reset", "status"]
    assert found(text="žIGA") == found(kind="command,fault") == ["reset"]
    assert found(since="2026-03-14T13:30Z") == found(limit=1) == ["warning"]
    assert found(text="' OR 1=1 --") == []
    for query in ("limit=-1", "limit=0", "since=noon", "kind=trains", "colour=red"):
        assert client.get(f"/api/records?{query}").status_code == 400

    lines = client.get("/api/records.csv?kind=command").content.decode("utf-8-sig").splitlines()
    [row] = csv.DictReader(lines)
    assert (row["by"], row["reason"]) == ("Žiga", "'=1+1")
