"""Exit signals, near the road and far from it."""

import pytest
from support.lineside import OPPOSITE, Lineside

from npr.firmware.link.messages import CAUTIOUS

OVERRUN_MS = 50_000


def distant(way="down", *beyond):
    line = Lineside()
    for number, section in enumerate(["far", *beyond], start=1):
        line.add("distant_exit", way, section=section, overrun_ms=OVERRUN_MS, route_number=number)
    return line


def remembers(line):
    return line.rules[0].remembers()


def send_off(line, route=1, section="far"):
    return line.set_route(route).report(section).report().cancel_route()


def trains_awaited(line, way="down"):
    """How many must pass before the road opens."""
    return next(n for n in range(5) if not (line.cross(way) if n else line).warns)


def test_a_held_exit_warns_once_its_route_is_set_and_a_train_is_on_its_track(way):
    line = Lineside().add("held_exit", way, section="far")
    assert line.report("far").state == ("open", "stop")
    assert line.report().set_route().state == ("open", "stop")
    assert line.report("far").state == ("warning", "held")
    assert line.report().cancel_route().cross(OPPOSITE[way]).warns
    assert not line.cross(way).warns


def test_a_distant_exit_clears_at_once_and_warns_as_the_train_passes_it(way):
    line = distant(way)
    assert line.set_route().state == ("open", "clear")
    assert not remembers(line)
    assert line.report("far").state == ("warning", "stop")
    assert line.report().wait(3_600_000).state == ("warning", "stop")
    assert not remembers(line.cancel_route())
    assert not line.arrive(way).warns
    assert line.leave(way).set_route().state == ("open", "clear")


def test_a_route_that_is_already_set_at_start_counts_the_train_beyond_its_signal():
    line = distant("down", "near").hear(route=1, occupied=0b1000)
    assert line.state == ("warning", "stop")
    assert trains_awaited(send_off(line, 2, "near")) == 2


def test_without_the_station_the_train_is_assumed_to_have_left():
    assert distant().set_route().hear(heard=False).state == ("warning", "clear")


def test_shunting_beyond_a_signal_at_stop_starts_no_warning():
    line = distant()
    assert not line.report("far").warns
    assert line.report().set_route().state == ("open", "clear")


def test_a_route_set_onto_an_occupied_section_warns_and_keeps_its_signal_at_stop():
    line = distant().report("far").set_route()
    assert line.state == ("warning", "stop")
    assert trains_awaited(line) == 1


@pytest.mark.parametrize(("after_ms", "warns"), [(OVERRUN_MS - 1, True), (OVERRUN_MS, False)])
def test_a_train_may_overrun_a_signal_that_was_put_back(after_ms, warns):
    line = distant().set_route().cancel_route()
    assert (line.warns, line.wakes_in_ms) == (False, OVERRUN_MS)
    assert remembers(line.wait(after_ms)) is warns
    assert line.report("far").warns is warns
    assert not remembers(line)


def test_only_a_train_coming_in_or_a_reset_shows_that_none_overran(way):
    line = distant(way).set_route().cancel_route()
    assert remembers(line.cross(way))
    assert not remembers(line.cross(OPPOSITE[way]))
    assert not remembers(line.set_route().cancel_route().reset())


@pytest.mark.parametrize("trains", [1, 2, 3])
def test_every_train_sent_off_is_awaited(way, trains):
    line = distant(way).cross(way)
    for _ in range(2):
        for _ in range(trains):
            send_off(line)
        assert trains_awaited(line.cross(OPPOSITE[way]), way) == trains


def test_signals_that_share_a_section_count_its_train_once():
    line = distant("down", "far").set_route(1).set_route(2).report("far").report()
    assert trains_awaited(line) == 1


def test_an_overrun_and_a_signalled_train_are_both_awaited():
    line = distant("down", "near").set_route(1).set_route(2).report("far", "near").report()
    assert trains_awaited(line) == 2


def test_an_overrun_train_is_awaited_again_if_it_backs_off_the_road():
    line = distant().set_route().cancel_route().report("far").report()
    assert not line.arrive("down").warns
    assert trains_awaited(line.back_out("down")) == 1


def test_a_second_train_keeps_the_warning_on_while_the_first_crosses():
    assert send_off(send_off(distant())).arrive("down").warns


def test_a_reset_forgets_the_trains_sent_off():
    line = send_off(send_off(distant())).reset()
    assert not line.warns
    assert trains_awaited(send_off(send_off(line))) == 2


def test_trains_sent_off_each_way_are_awaited_separately():
    line = distant("down")
    line.add("distant_exit", "up", section="near", overrun_ms=OVERRUN_MS, route_number=2)
    send_off(send_off(line), 2, "near")
    assert line.cross("down").warns
    assert not line.cross("up").warns


@pytest.mark.parametrize("rule", ["distant_exit", "line_signal"])
def test_after_a_reset_even_a_far_signal_is_held_until_the_road_is_closed(rule):
    line = Lineside().add(rule, "up", section="far", overrun_ms=OVERRUN_MS)
    line.scene.latches = CAUTIOUS
    assert line.set_route().state == ("warning", "held")
