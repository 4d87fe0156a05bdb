"""Opening the road in spite of detection."""

import pytest
from support.lineside import Lineside, distant_exit

from npr.firmware.link.messages import CAUTIOUS, EMERGENCY_OPEN
from npr.firmware.rules.emergency import EmergencyOpening

LIMIT_MS = 30_000


@pytest.fixture
def line():
    line = Lineside().latch(CAUTIOUS)  # which must stay as it is
    line.opening = EmergencyOpening(LIMIT_MS, line.facts)
    return line


def is_open(line, key_turned=False, *, allowed=True, called_off=False):
    line.opening.turn_key(turned=key_turned, allowed=allowed)
    line.opening.update(called_off=called_off)
    return {CAUTIOUS: False, CAUTIOUS | EMERGENCY_OPEN: True}[line.facts.latches]


def test_it_ends_by_itself_at_the_limit(line):
    assert not is_open(line)
    line.opening.switch(on=True)
    assert is_open(line.wait(LIMIT_MS - 1))
    assert line.wakes_in_ms == 1
    assert not is_open(line.wait(1))


def test_it_ends_for_good_when_a_detection_or_a_closing_calls_it_off(line):
    line.opening.switch(on=True)
    assert not is_open(line, called_off=True)
    assert not is_open(line.wait(1))


def test_it_ends_by_command_and_then_books_no_wake_up(line):
    line.opening.switch(on=True)
    line.opening.switch(on=False)
    assert (is_open(line), line.wakes_in_ms) == (False, None)


def test_it_ends_as_the_station_is_lost_but_the_key_still_works_after_that(line):
    line.opening.switch(on=True)
    assert not is_open(line.hear(heard=False))
    assert is_open(line.wait(1), key_turned=True)


def test_the_key_opens_the_road_once_for_each_turn(line):
    assert [is_open(line, key) for key in (True, False, True)] == [True, False, True]
    assert not is_open(line.wait(LIMIT_MS), key_turned=True)
    assert not is_open(line.wait(1), key_turned=True)


def test_a_key_turned_while_that_was_not_allowed_is_no_order(line):
    assert not is_open(line, key_turned=True, allowed=False)
    assert [is_open(line, key) for key in (True, False, True)] == [False, False, True]


def test_it_forgets_no_train(way):
    line = distant_exit(way).set_route().report("far").report().close_for_train()
    EmergencyOpening(LIMIT_MS, line.facts).switch(on=True)
    assert (line.ordered, line.wait().trains_awaited(way)) == (True, 2)
