"""The account of trains."""

import pytest

from npr.firmware.accounts.trains import (
    BY_ORDER,
    DOWN,
    NEXT_MOVE,
    NOT_INVITED,
    PAST,
    UNSEEN,
    UP,
    WAITING,
    Trains,
)


def expecting(*expected):
    trains = Trains()
    for train in expected:
        trains.expect(train)
    return trains


def test_of_trains_that_are_alike_the_oldest_ends_first():
    first, second = (1, UP, PAST), (2, UP, PAST)
    trains = expecting(NEXT_MOVE, first, second, first)
    trains.end(first)
    assert trains.expected == (NEXT_MOVE, second, first)


@pytest.mark.parametrize("place", [WAITING, UNSEEN])
def test_a_routes_train_is_waiting_until_it_is_seen_past_its_signal(place):
    trains = expecting((1, UP, PAST), (2, UP, PAST), (3, UP, place), (2, UP, place))
    assert [trains.waiting(route) for route in (1, 2)] == [None, (2, UP, place)]


def test_an_invited_train_past_its_signal_is_the_next_at_the_road():
    trains = expecting((1, UP, WAITING), (2, DOWN, UNSEEN), (NOT_INVITED, UP, PAST), (3, UP, PAST))
    assert (trains.past(UP), trains.past(DOWN)) == ((3, UP, PAST), None)
    assert trains.past(DOWN, UNSEEN) == (2, DOWN, UNSEEN)


@pytest.mark.parametrize("way", [UP, DOWN])
@pytest.mark.parametrize(("count", "kept"), [(-1, 0), (0, 0), (8, 8), (9, 8)])
def test_trains_running_on_are_counted_for_each_way_within_bounds(way, count, kept):
    trains = Trains()
    trains.set_leaving(way, count)
    assert (trains.leaving(way), trains.leaving(-way)) == (kept, 0)
    assert trains.leaving(UP) == trains.leaving_up


def test_the_slowest_invited_train_sets_the_time_allowed():
    trains, allowed_ms = Trains(), []
    for until_ms in (500, 499, 501):
        trains.allow(until_ms)
        allowed_ms.append(trains.under_way_ms)
    assert allowed_ms == [500, 500, 501]


def test_a_flickering_section_cannot_fill_the_account_or_keep_out_an_invited_train():
    flicker = (NOT_INVITED, UP, PAST)
    trains = expecting(*[flicker] * 20, NEXT_MOVE)
    assert trains.expected == (*[flicker] * 8, NEXT_MOVE)
    assert [trains.count(cause) for cause in (NOT_INVITED, BY_ORDER, 1)] == [8, 1, 0]


def test_even_invited_trains_cannot_outgrow_a_message():
    assert len(expecting(*[(1, UP, PAST)] * 20).expected) == 16
