"""An exit section that has missed one train must not let a second onto an open road."""

import pytest
from support.plays import do, fault, play, route, stop, train

pytestmark = pytest.mark.slow

MISSES = fault(1, "section_stuck_clear", "K9")
SHORT = {"length_m": 30, "axles": 4}


def leaves(at_s, track, **keys):
    return train(at_s, 132.4, "down", track=track, **SHORT, **keys)


@pytest.mark.parametrize(
    "first",
    [
        [do(2, "close_for_train"), leaves(3, "1", obeys_signals=False)],
        [leaves(3, "1", obeys_signals=False), route(70, "31"), leaves(71, "3")],
    ],
    ids=["ordered", "uninvited, and then another route"],
)
def test_whatever_the_first_train_was_taken_for(first):
    ends = do(60, "acknowledge"), do(61, "cancel_route"), do(180, "acknowledge")
    second = route(190, "21"), leaves(191, "2")
    run = play("grosuplje", 300, MISSES, *first, *ends, *second, safe=False)
    last = run.verdict.passages[-1]
    assert (last.arrived_s > 190, last.warning_s > 32) == (True, True)


def test_a_train_that_may_have_passed_its_signal_over_it_needs_a_passage_of_its_own():
    first = do(2, "close_for_train"), leaves(3, "1", obeys_signals=False)
    unseen = route(70, "21"), leaves(110, "2", stops=[stop(131.8, 460)]), do(130, "cancel_route")
    seen = route(630, "31"), train(631, 132.25, "down", 30, track="3", **SHORT)
    run = play("grosuplje", 740, MISSES, *first, *unseen, *seen)
    assert [each.warning_s > 32 for each in run.verdict.passages] == [True] * 3


def test_a_vehicle_that_comes_too_early_is_not_the_routes_train_though_the_road_was_closed():
    unknown = train(60, 131.7, "down", 60, **SHORT)
    run = play(
        "grosuplje",
        125,
        do(0, "close"),
        route(58, "11"),
        leaves(59, "1"),
        unknown,
        do(80, "release"),
    )
    assert run.verdict.passages[1].warning_s > 32
