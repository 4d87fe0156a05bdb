"""What every signal's rule does with its route: when it may clear, and the watch after that."""

import pytest
from support.lineside import (
    HOLD_MS,
    HOUR_MS,
    OPPOSITE,
    WATCH_MS,
    Lineside,
    bits,
    counted_entry,
    distant_exit,
    held_exit,
    line_signal,
    running_entry,
)

from npr.firmware.link.messages import (
    CAUTIOUS,
    CLOSED_BY_STATION,
    EMERGENCY_OPEN,
    EXCLUSION,
    TRAFFIC_REST,
)
from npr.firmware.rules.catalogue import ROUTE_RULES
from npr.firmware.rules.entries import Entry
from npr.firmware.rules.routes import RouteRule

DOUBTS = {
    "a reset": lambda line: line.reset(),
    "a failed filament": lambda line: setattr(line.defects, "filament", True),
    "a dark lamp": lambda line: setattr(line.defects, "dark", 1),
    "a boom that stayed up": lambda line: setattr(line.defects, "not_down", 1),
    "a section that missed a train": lambda line: setattr(line.defects, "missed", bits("side")),
}


@pytest.fixture(params=[counted_entry, running_entry, distant_exit, line_signal])
def line(request):
    """With a signal that may clear over an open road."""
    return request.param("up")


def test_a_signal_is_at_stop_until_its_own_route_is_set(line):
    assert line.signal == "stop"
    assert line.set_route(2).state == ("open", "stop")
    assert line.set_route(1).state == ("open", "clear")
    assert line.cancel_route().state == ("open", "stop")


@pytest.mark.parametrize("doubt", DOUBTS)
def test_in_doubt_the_road_closes_before_the_signal_clears(line, doubt):
    DOUBTS[doubt](line)
    assert line.set_route().state == ("warning", "held")


def test_doubt_puts_back_a_signal_that_has_cleared_and_its_end_does_not_reopen_the_road(line):
    assert line.set_route().latch(CAUTIOUS).state == ("warning", "held")
    assert line.latch(0).state == ("warning", "held")


def test_a_held_signal_clears_once_the_warning_has_run_for_its_hold_time(line):
    line.reset().set_route().wait(HOLD_MS - 1)
    assert (line.trains.offered, line.wakes_in_ms) == (False, 1)
    assert line.wait(1).trains.offered


def test_a_held_signal_waits_for_the_lamps_and_booms_to_be_proved(line):
    line.booms_jammed = True
    assert line.reset().set_route().wait(HOUR_MS).state == ("warning", "stop")


def test_a_road_closed_for_another_train_does_not_clear_a_signal_with_none_before_it(way):
    assert held_exit(way).close_for_train().set_route().state == ("warning", "stop")


def test_napaka_puts_a_signal_back_for_as_long_as_it_lasts(line):
    line.set_route().napaka = True
    assert (line.wait().signal, line.trains.watched) == ("stop", 1)
    line.napaka = False
    assert line.wait().signal == "clear"


@pytest.mark.parametrize("mode", [TRAFFIC_REST, EXCLUSION, EMERGENCY_OPEN])
def test_no_signal_clears_while_detection_is_suspended(line, mode):
    assert line.set_route().latch(mode).state == ("open", "stop")
    assert line.latch(mode | CAUTIOUS).state == ("open", "stop")
    assert line.latch(0).state == ("open", "clear")


def test_a_train_that_struck_in_during_a_suspension_is_held_after_it(way):
    line = counted_entry(way).set_route().latch(EMERGENCY_OPEN).strike_in(way)
    assert line.latch(0).state == ("warning", "held")


def test_a_train_under_a_road_that_closed_first_ends_the_caution(way):
    line = counted_entry(way).latch(CAUTIOUS | CLOSED_BY_STATION)
    assert line.set_route().state == ("warning", "held")
    line.wait(HOLD_MS).strike_in(way).arrive(way)
    assert line.facts.latches == CAUTIOUS | CLOSED_BY_STATION
    assert line.leave(way).facts.latches == CLOSED_BY_STATION
    assert line.state == ("open", "stop")
    assert line.set_route().state == ("open", "clear")


def test_a_train_that_backs_out_ends_the_caution_only_when_it_does_cross(way):
    line = running_entry(way).reset().set_route().wait(HOLD_MS)
    assert line.arrive(way).back_out(way).cautious
    assert not line.cross(way).cautious


@pytest.mark.parametrize("earlier", ["nothing", "a cautious train", "a cautious route, reset"])
def test_a_train_without_a_route_does_not_end_the_caution(way, earlier):
    line = running_entry(way)
    if earlier != "nothing":
        line.latch(CAUTIOUS).set_route().cancel_route()
        line.cross(way) if earlier == "a cautious train" else line.reset()
    assert line.latch(CAUTIOUS).cross(way).cautious


def test_doubt_that_arises_after_the_road_closed_outlasts_that_train(way):
    line = running_entry(way).reset().set_route().wait(HOLD_MS).report("middle").report()
    assert line.cross(way).cautious


@pytest.mark.parametrize(
    "change", [{"route_serial": 9}, {"station_boot_id": 1}, {"station_boot_id": 0xFFE0_0000}]
)
def test_a_route_warns_once_for_each_setting(way, change):
    line = running_entry(way).set_route().report("far").report().cross(way).wait()
    assert line.report("far").state == ("open", "stop")
    assert line.hear(**change).state == ("warning", "held")


def test_a_setting_stays_a_small_number_for_micropython():
    line = counted_entry("up").hear(route=1, route_serial=255, station_boot_id=0xFFFF_FFFF)
    assert line.trains.setting == 2**30 - 1


def test_a_signal_that_never_cleared_needs_no_watch(line):
    assert line.reset().set_route().cancel_route().trains.watched == 0


def test_the_watch_outlives_a_reset_and_ends_on_time(line):
    line.set_route().cancel_route()
    assert line.wakes_in_ms == WATCH_MS
    assert line.reset().wait(WATCH_MS - 1).trains.watched == 1
    assert (line.wait(1).trains.watched, line.wakes_in_ms) == (0, None)


def test_the_watch_starts_afresh_after_a_loss_of_the_station(way):
    line = counted_entry(way).set_route().cancel_route().wait(WATCH_MS - 1).hear(heard=False)
    assert line.wait(HOUR_MS).hear().wait(WATCH_MS - 1).trains.watched == 1
    assert line.wait(1).trains.watched == 0


def test_signals_put_back_are_all_watched_for_the_longest_of_their_times(way):
    line = distant_exit(way)
    for watch_ms in (9000, 55_000):
        line.add_signal("distant_exit", way, "far", {"watch_ms": watch_ms}, section="far")
    assert line.set_route(2).set_route(1).wakes_in_ms == 9000
    line.wait(1000).set_route(2).wait(1000).cancel_route()
    assert (line.trains.watched, line.wakes_in_ms) == (0b011, WATCH_MS)


def test_a_signal_put_back_before_a_near_train_keeps_the_road_closed_through_a_reset(way):
    line = held_exit(way).report("platform").set_route().wait(HOLD_MS).cancel_route().reset()
    assert line.wait(WATCH_MS - 1).warns
    assert not line.wait(1).warns


def test_a_train_from_the_other_side_does_not_end_such_a_closing_early(way):
    line = held_exit(way).report("platform").set_route().wait(HOLD_MS).cancel_route().reset()
    assert line.cross(OPPOSITE[way]).warns
    assert not line.wait(WATCH_MS).warns


@pytest.mark.parametrize("far_signal", [distant_exit, line_signal])
def test_a_far_signal_put_back_does_not_since_its_train_would_be_seen_in_time(way, far_signal):
    line = far_signal(way).reset().set_route().wait(HOLD_MS).cancel_route().reset()
    assert (line.warns, line.trains.watched) == (False, 1)


@pytest.mark.parametrize("unfinished", [RouteRule, Entry])
def test_a_signals_rule_that_does_not_say_when_to_warn_raises_at_its_route(mocker, unfinished):
    mocker.patch.dict(ROUTE_RULES, unfinished=unfinished)
    line = Lineside().add_signal("unfinished", "up", "far")
    with pytest.raises(NotImplementedError):
        line.set_route()
