"""What a reset, a join and a passage do to each part of the two accounts."""

import pytest

from npr.firmware.accounts.defects import Defects
from npr.firmware.accounts.table import JOIN, PASSAGE, RESET
from npr.firmware.accounts.trains import Trains

both = pytest.mark.parametrize("kind", [Trains, Defects])

ROUTE = {"route", "setting", "clearance", "offered", "entered"}
WATCH = {"watched", "watched_closed", "watch_ends_ms"}
OWN_EQUIPMENT = {"cables",
    "blind", "stuck_on", "stuck_off", "lamp_proofs", "up_switches", "down_switches", "welded",
    "proof_due",
}  # fmt: skip
SHARED = {
    Trains: {
        "no_annulment", "leaving_up", "leaving_down", "reported", "outbound", "watched",
        "watched_closed", "let_in", "let_in_trains", "followed", "struck_in",
    },
    Defects: {"missed", "suspect", "dark", "filament", "not_down", "incidents", "bell_out"},
}  # fmt: skip


def parts(kind):
    public = {name: value for name, value in vars(kind).items() if not name.startswith("_")}
    return [name for name, value in public.items() if name.islower() and not callable(value)]


def full(kind, first=100):
    """With a value of its own in every part."""
    account = kind()
    for value, name in enumerate(parts(kind), start=first):
        setattr(account, name, value)
    return account


def alike(one, other):
    return {name for name in parts(type(one)) if getattr(one, name) == getattr(other, name)}


def kept(kind, event):
    account = full(kind)
    account.undergo(event)
    assert alike(account, full(kind)) | alike(account, kind()) == set(parts(kind))
    return alike(account, full(kind))


@both
def test_the_table_names_each_part_once_and_nothing_else(kind):
    assert sorted(row[0] for row in kind.TABLE) == sorted(parts(kind))


@both
def test_a_new_account_is_empty(kind):
    assert not any(kind().values())
    timers = [name for name in parts(kind) if getattr(kind, name) is None]
    assert {name for name in parts(kind) if name.endswith("_ms")} - {*timers} <= {
        "passing_since_ms",
        "astride_ends_ms",
        "last_axle_ms",
        "soonest_ms",
    }


def test_a_reset_keeps_the_route_the_watch_and_what_the_station_shows():
    shown = {"reported", "outbound", "unheard_since_ms"}
    assert kept(Trains, RESET) == ROUTE | WATCH | shown | {
        "resting",
        "behind",
        "followed",
        "followed_ends_ms",
    }


def test_a_reset_drops_only_the_faults_that_the_next_closing_would_find_again():
    dropped = {"not_up", "stuck_off", "lamp_proofs", "up_switches", "down_switches"}
    assert kept(Defects, RESET) == set(parts(Defects)) - dropped


def test_a_passage_drops_only_what_belongs_to_its_own_train():
    dropped = {
        "on_road", "struck_in", "passing", "passed_axles", "passing_since_ms", "tail_seen",
        "tail_unheard", "precaution", "last_axle_ms",
    }  # fmt: skip
    assert kept(Trains, PASSAGE) == set(parts(Trains)) - dropped


def test_a_passage_ends_only_the_doubt_of_a_filament():
    assert kept(Defects, PASSAGE) == set(parts(Defects)) - {"filament"}


def test_a_join_keeps_what_came_from_the_partner_and_the_faults_of_its_own_equipment():
    assert kept(Trains, JOIN) == SHARED[Trains]
    assert kept(Defects, JOIN) == SHARED[Defects] | OWN_EQUIPMENT


@both
def test_a_channel_takes_from_its_partner_only_what_they_share(kind):
    own, partners = full(kind), full(kind, first=200)
    own.take(partners)
    assert alike(own, partners) == SHARED[kind]
    assert alike(own, full(kind)) == set(parts(kind)) - SHARED[kind]


@both
def test_all_that_outlives_a_join_can_be_handed_over(kind):
    received = kind()
    received.add(full(kind).pack())
    joined = full(kind)
    joined.undergo(JOIN)
    assert received.values() == joined.values()
    assert kind().pack() == b""


def test_what_is_handed_back_adds_to_what_is_known():
    own, before = Defects(), Defects()
    own.blind, own.dark, before.blind, before.welded = 0b011, 4, 0b110, True
    own.add(before.pack())
    assert (own.blind, own.dark, own.welded) == (0b111, 4, True)


@both
def test_a_copy_is_equal_and_then_goes_its_own_way(kind):
    account = full(kind)
    twin = account.copy()
    assert type(twin) is kind
    assert sorted(twin.values()) == list(range(100, 100 + len(parts(kind))))
    assert {account.values(): "found"}[twin.values()] == "found"
    twin.undergo(RESET)
    assert twin.values() != account.values() == full(kind).values()
