"""Deadlines, and the two time relays."""

import pytest

from npr.firmware.clock import Clock, OffDelay, OnDelay


def played(relay_type, steps):
    """What a 100 ms relay gives for each (time, condition)."""
    clock, outputs = Clock(0), []
    relay = relay_type(clock, 100)
    for now_ms, condition in steps:
        clock.begin(now_ms)
        outputs.append(relay(condition))
    return outputs


def test_a_new_clock_is_due_at_once_and_an_idle_one_in_a_minute():
    clock = Clock(7)
    assert (clock.now_ms, clock.deadline_ms) == (7, 7)
    clock.begin(10)
    assert (clock.now_ms, clock.deadline_ms) == (10, 60_010)


def test_the_earliest_moment_still_to_come_is_the_deadline():
    clock = Clock(0)
    clock.begin(10)
    assert [clock.reached(ms) for ms in (30, 11, 20, 10, 9)] == [False, False, False, True, True]
    assert clock.deadline_ms == 11


def test_a_slow_to_operate_relay_starts_again_after_any_break():
    steps = [(0, 1), (99, 1), (99, 0), (100, 1), (199, 1), (200, 1), (900, 1), (900, 0)]
    assert played(OnDelay, steps) == [False] * 5 + [True, True, False]


def test_a_slow_to_release_relay_holds_from_the_last_time_that_it_was_fed():
    steps = [(0, 0), (1, 1), (500, 1), (500, 0), (599, 1), (600, 0), (699, 0), (700, 0), (701, 0)]
    assert played(OffDelay, steps) == [False] + [True] * 6 + [False, False]


@pytest.mark.parametrize("cancelled", [False, True])
def test_a_pulse_holds_it_unless_it_is_cancelled(cancelled):
    relay = OffDelay(Clock(0), 100)
    relay.pulse()
    if cancelled:
        relay.cancel()
    assert relay(False) is not cancelled
