"""The trains that a crossing's channels know of, merged so that none is left out."""

import struct
from collections.abc import Sequence
from itertools import zip_longest
from typing import Any

from npr.firmware.accounts.trains import BY_ORDER, DIRECTIONS, NOT_INVITED
from npr.firmware.link.messages import EXPECTED_TRAIN, Report
from npr.firmware.signals import Image

PLACES = ("waiting", "unseen", "past", "at_road")  # by wire code, from the farthest
_CAUSES = {BY_ORDER: "close_for_train", NOT_INVITED: "uninvited"}
_DIRECTIONS = {code: name for name, code in DIRECTIONS.items()}


def known_trains(
    reports: list[Report], routes: Sequence[str], sections: Sequence[str]
) -> dict[str, Any]:
    known = {
        "expected": _expected(reports, routes),
        "announced": _named(sections, [report.announced for report in reports]),
        "watched": _named(routes, [report.watched for report in reports]),
        "no_annulment": any(report.no_annulment for report in reports),
    }
    # A channel of protocol version 1 tells none of this, so "nothing" would be a guess.
    all_tell = bool(reports) and all(report.asked_id is not None for report in reports)
    return known if all_tell else {key: value or None for key, value in known.items()}


def coming_trains(
    reports: list[Report], crossing: Image, tracks: Sequence[str]
) -> list[dict[str, Any]]:
    """Each section of an `approach` or `hold` rule that has a train coming, with its track."""
    sections = [section["name"] for section in crossing["sections"]]
    with_train = _named(sections, [report.announced for report in reports])
    return [
        {
            "track": name,
            "direction": rule["direction"],
            "section": rule["section"],
            "outer": rule["rule"] == "hold",
        }
        for name, track in zip_longest(tracks, crossing.get("tracks", [crossing]))
        for rule in track["rules"]
        if rule["rule"] in ("approach", "hold") and rule["section"] in with_train
    ]


def _named(names: Sequence[str], sets: list[int]) -> list[str]:
    return [name for bit, name in enumerate(names) if any(each >> bit & 1 for each in sets)]


def _expected(reports: list[Report], routes: Sequence[str]) -> list[dict[str, str | None]]:
    """A train that the channels place differently is one train, at the nearer place."""
    accounts = [list(struct.iter_unpack(EXPECTED_TRAIN, report.expected)) for report in reports]
    trains = []
    for kind in dict.fromkeys(train[:2] for account in accounts for train in account):
        nearest_first = [
            sorted((train[2] for train in account if train[:2] == kind), reverse=True)
            for account in accounts
        ]
        cause, direction = kind
        for places in zip_longest(*nearest_first, fillvalue=0):
            train = {
                "cause": _CAUSES.get(cause, "route"),
                "route": None if cause in _CAUSES else routes[cause - 1],
                "direction": _DIRECTIONS.get(direction),
                "place": PLACES[max(places)],
            }
            trains.append(train)
    return trains
