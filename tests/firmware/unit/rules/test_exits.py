"""Exit signals, near the road and far from it."""

import pytest
from support.lineside import (
    HIDE_MS,
    HOLD_MS,
    HOUR_MS,
    OPPOSITE,
    WATCH_MS,
    Lineside,
    bits,
    distant_exit,
    held_exit,
)

from npr.firmware.accounts.trains import NOT_INVITED


def send_off(line, route=1, section="far"):
    return line.set_route(route).report(section).report().cancel_route()


def causes(line):
    return [cause for cause, _, _ in line.trains.expected]


def test_a_held_exit_warns_once_its_route_is_set_and_a_train_is_on_its_track(way):
    line = held_exit(way)
    assert line.report("platform").state == ("open", "stop")
    assert line.report().set_route().state == ("open", "stop")
    assert line.report("platform").state == ("warning", "held")
    assert line.report().cancel_route().cross(OPPOSITE[way]).warns
    assert not line.cross(way).warns


def test_a_held_exit_is_for_one_train(way):
    line = held_exit(way).report("platform").set_route().wait(HOLD_MS)
    assert line.state == ("warning", "clear")
    assert line.report("platform", "middle").state == ("warning", "stop")
    line.report("platform", "near").arrive(way).report("platform")
    assert line.leave(way).state == ("warning", "stop")  # what is on its track may be following
    assert line.wait(WATCH_MS - 1).state == ("warning", "stop")
    assert line.wait(1).state == ("open", "stop")
    assert (line.trains.watched, line.cautious) == (0, False)


def test_a_distant_exit_clears_at_once_and_warns_as_the_train_passes_it(way):
    line = distant_exit(way)
    assert line.set_route().state == ("open", "clear")
    assert line.report("far").state == ("warning", "stop")
    assert line.report().wait(HOUR_MS).state == ("warning", "stop")
    assert (line.cancel_route().trains.watched, causes(line)) == (0, [1])
    assert not line.arrive(way).traffic.coming
    assert line.leave(way).set_route().state == ("open", "clear")


def test_a_route_that_is_already_set_at_start_counts_the_train_beyond_its_signal(way):
    line = distant_exit(way, "side").hear(route=1, occupied=bits("far"))
    assert line.state == ("warning", "stop")
    assert send_off(line, 2, "side").trains_awaited(way) == 2


def test_without_the_station_the_train_is_assumed_to_have_left(way):
    line = distant_exit(way).set_route().hear(heard=False)
    assert line.state == ("warning", "stop")
    assert line.wait(HIDE_MS).hear().trains_awaited(way) == 1


def test_where_the_station_shunts_a_move_beyond_a_signal_at_stop_starts_no_warning(way):
    line = distant_exit(way, alarm=False)
    assert not line.report("far").warns
    assert line.report().set_route().state == ("open", "clear")


def test_a_route_set_onto_an_occupied_section_warns_and_keeps_its_signal_at_stop(way):
    line = distant_exit(way, alarm=False).report("far").set_route()
    assert line.state == line.report().state == ("warning", "stop")
    assert line.trains_awaited(way) == 1


@pytest.mark.parametrize(("after_ms", "warns"), [(WATCH_MS - 1, True), (WATCH_MS, False)])
def test_a_train_may_overrun_a_signal_that_was_put_back(way, after_ms, warns):
    line = distant_exit(way, alarm=False).set_route().cancel_route()
    assert (line.warns, line.wakes_in_ms) == (False, WATCH_MS)
    assert line.wait(after_ms).trains.watched == warns
    assert line.report("far").warns is warns
    assert line.trains.watched == 0


@pytest.mark.parametrize(("after_ms", "cause"), [(WATCH_MS - 1, 1), (WATCH_MS, NOT_INVITED)])
def test_a_train_that_had_time_to_stop_was_not_invited(way, after_ms, cause):
    line = distant_exit(way).set_route().cancel_route().wait(after_ms).report("far")
    assert (line.warns, causes(line)) == (True, [cause])


def test_a_train_coming_in_ends_the_watch_only_once_another_would_have_stopped(way):
    line = Lineside().zone(way, ["far"], ["far"], gap=True)
    line.add_signal("distant_exit", way, "far", {"watch_ms": 2 * WATCH_MS}, section="far")
    line.set_route().cancel_route().close_for_train().cross(OPPOSITE[way])
    assert line.wait(WATCH_MS - 1).trains.watched
    assert not line.wait(1).trains.watched


@pytest.mark.parametrize("trains", [1, 2, 3])
def test_every_train_sent_off_is_awaited(way, trains):
    line = distant_exit(way).cross(way)
    for _ in range(2):
        for _ in range(trains):
            send_off(line)
        assert line.cross(OPPOSITE[way]).trains_awaited(way) == trains


def test_signals_that_share_a_section_count_its_train_once(way):
    line = distant_exit(way, "far").set_route(1).set_route(2).report("far").report()
    assert (causes(line), line.trains.watched) == ([2], 0b01)
    assert line.trains_awaited(way) == 1


def test_an_overrun_and_a_signalled_train_are_both_awaited(way):
    line = distant_exit(way, "side").set_route(1).set_route(2).report("far", "side").report()
    assert causes(line) == [1, 2]
    assert line.trains_awaited(way) == 2


def test_an_overrun_train_is_awaited_again_if_it_backs_off_the_road(way):
    line = distant_exit(way).set_route().cancel_route().report("far").report()
    assert not line.arrive(way).traffic.coming
    assert line.back_out(way).trains_awaited(way) == 1


def test_a_second_train_keeps_the_warning_on_while_the_first_crosses(way):
    assert send_off(send_off(distant_exit(way))).arrive(way).traffic.coming


def test_a_reset_forgets_the_trains_sent_off(way):
    line = send_off(send_off(distant_exit(way))).reset()
    assert not line.warns
    assert send_off(send_off(line.latch(0))).trains_awaited(way) == 2


def test_trains_sent_off_each_way_are_awaited_separately(way):
    back = OPPOSITE[way]
    line = distant_exit(way).zone(back, ["side"], ["side"], gap=True)
    line.add_signal("distant_exit", back, "side", section="side")
    send_off(send_off(line), 2, "side")
    assert line.cross(way).warns
    assert not line.cross(back).wait_out_doubt().warns
