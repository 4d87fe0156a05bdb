"""Entry signals, and what every signal's rule does with its route."""

import pytest
from support.lineside import OPPOSITE, Lineside

from npr.firmware.link.messages import CAUTIOUS, CLOSED_BY_STATION
from npr.firmware.rules.routes import RouteRule


@pytest.fixture
def counted():
    return Lineside().add("counted_entry", "up", section="west")


def running(way="down", point=None):
    return Lineside().add(
        "running_entry", way, section="far", nearer=["near", "middle"], point=point
    )


def test_a_signal_is_at_stop_until_its_own_route_is_set(counted):
    assert counted.signal == "stop"
    assert counted.set_route(2).state == ("open", "stop")
    assert counted.set_route(1).state == ("open", "clear")
    assert counted.cancel_route().state == ("open", "stop")


def test_with_the_route_set_first_the_first_axle_starts_the_warning(counted):
    assert counted.set_route().roll("W", "up").state == ("warning", "clear")
    assert not counted.cross("up").warns


def test_a_train_before_a_signal_at_stop_leaves_the_road_open_until_its_route_is_set(counted):
    assert counted.roll("W", "up").state == ("open", "stop")
    assert counted.set_route().state == ("warning", "held")


def test_cancelling_does_not_open_the_road_ahead_of_a_counted_train(counted):
    assert counted.set_route().roll("W", "up").cancel_route().wait(3_600_000).warns
    assert not counted.roll("W", "down").warns


def test_after_a_reset_a_train_needs_a_route_again(counted):
    counted.set_route().roll("W", "up").cancel_route()
    counted.rules[0].forget()
    assert not counted.wait().warns


def test_the_first_route_after_a_reset_closes_the_road_before_its_signal_clears(counted):
    counted.scene.latches = CAUTIOUS | CLOSED_BY_STATION
    assert counted.set_route().state == ("warning", "held")
    counted.roll("W", "up").arrive("up")
    assert counted.scene.latches == CAUTIOUS | CLOSED_BY_STATION
    counted.leave("up")
    assert counted.scene.latches == CLOSED_BY_STATION
    assert counted.state == ("open", "stop")
    assert counted.set_route().state == ("open", "clear")


@pytest.mark.parametrize("earlier", ["nothing", "a cautious train", "a cautious route, reset"])
def test_a_train_without_a_route_does_not_end_the_caution(earlier):
    line = running()
    if earlier != "nothing":
        line.scene.latches = CAUTIOUS
        line.set_route().cancel_route()
        line.cross("down") if earlier == "a cautious train" else line.reset()
    line.scene.latches = CAUTIOUS
    assert line.cross("down").scene.latches == CAUTIOUS


def test_entry_on_the_run_keeps_its_signal_clear_as_the_warning_starts():
    line = running()
    assert line.set_route().state == ("open", "clear")
    assert line.report("far").state == ("warning", "clear")
    assert line.report("near").state == ("warning", "clear")
    assert line.arrive("down").state == ("open", "stop")


def test_only_an_axle_towards_the_road_at_the_strike_in_point_starts_the_warning(way):
    line = running(way, "E").set_route()
    assert line.roll("E", OPPOSITE[way]).state == ("open", "clear")
    assert line.roll("E", way).state == ("warning", "clear")


def test_without_the_station_a_running_train_is_assumed():
    assert running().set_route().hear(heard=False).state == ("warning", "clear")


@pytest.mark.parametrize("section", ["near", "middle"])
def test_a_train_that_appears_nearer_puts_the_signal_back(section):
    assert running().set_route().report(section).state == ("warning", "held")


@pytest.mark.parametrize("section", ["near", "middle", "far"])
def test_a_train_already_in_the_approach_is_held(section):
    line = running().report(section)
    assert line.state == ("open", "stop")
    assert line.set_route().state == ("warning", "held")


@pytest.mark.parametrize("change", [{"route_serial": 9}, {"station_boot_id": 9}])
def test_a_route_warns_once_for_each_setting(change):
    line = running().set_route().report("far").report().cross("down").wait()
    assert line.report("far").state == ("open", "stop")
    assert line.hear(**change).state == ("warning", "held")


@pytest.mark.parametrize(
    ("occupied", "another"),
    [
        ((), False),
        (("near",), False),
        (("near", "middle", "far"), False),
        (("near", "far"), True),
        (("middle",), True),
    ],
)
def test_a_gap_behind_the_passing_train_shows_that_another_follows(occupied, another):
    line = running().set_route().report("near").arrive("down")
    assert line.report(*occupied).warns is another


def test_what_is_still_in_the_approach_once_the_train_has_gone_is_another_train():
    line = running().set_route().report("near").cross("down")
    assert line.cancel_route().wait(3_600_000).warns
    assert not line.reset().warns


def test_a_signals_rule_that_does_not_say_when_to_warn_raises_at_its_route():
    line = Lineside()
    line.rules.append(RouteRule({"route_number": 1, "direction": "up", "hold_ms": 0}, line.scene))
    with pytest.raises(NotImplementedError):
        line.set_route()
