"""Entry signals, with a counted section or a chain of reported ones before them."""

import pytest
from support.lineside import (
    HOUR_MS,
    OPPOSITE,
    OUTER_POINT,
    WATCH_MS,
    bits,
    counted_entry,
    running_entry,
)


@pytest.fixture
def counted(way):
    return counted_entry(way)


def test_with_the_route_set_first_the_first_axle_starts_the_warning(counted, way):
    assert counted.set_route().strike_in(way).state == ("warning", "clear")
    assert counted.cross(way).state == ("open", "stop")
    assert counted.trains.watched == 0


def test_a_train_before_a_signal_at_stop_leaves_the_road_open_until_its_route_is_set(counted, way):
    assert counted.strike_in(way).state == ("open", "stop")
    assert counted.set_route().state == ("warning", "held")


def test_cancelling_does_not_open_the_road_ahead_of_a_counted_train(counted, way):
    assert counted.set_route().strike_in(way).cancel_route().wait(HOUR_MS).warns
    assert not counted.roll(OUTER_POINT[way], OPPOSITE[way]).warns


def test_after_a_reset_a_train_needs_a_route_again(counted, way):
    counted.set_route().strike_in(way).cancel_route().wait(WATCH_MS).reset()
    assert not counted.strike_in(way).warns


def test_a_train_counted_in_behind_another_keeps_the_road_closed_and_may_not_stop(way):
    line = counted_entry(way)
    line.add_signal("held_exit", OPPOSITE[way], "side", section="platform")
    line.set_route().strike_in(way, 4).cross(way, 2)
    assert (line.state, line.trains.watched) == (("warning", "stop"), 0b01)
    assert line.wakes_in_ms == WATCH_MS
    assert line.trains.watched_closed == 0b01
    assert line.arrive(way, 2).trains.on_road[0] == 1
    assert not line.leave(way, 2).warns


def test_a_single_axle_left_behind_keeps_the_road_closed_but_is_no_train_to_watch_for(counted, way):
    counted.set_route().strike_in(way, 3).cross(way, 2)
    assert (counted.state, counted.trains.watched) == (("warning", "stop"), 0)
    assert counted.wait(HOUR_MS).warns


def strikes_in(line, way):
    """For either kind of entry."""
    return line.strike_in(way).report("far")


@pytest.mark.parametrize("entry", [counted_entry, running_entry])
@pytest.mark.parametrize(
    ("overruns_ms", "after_ms", "warns"), [(0, 0, False), (9000, 8999, True), (9000, 9000, False)]
)
def test_on_a_short_approach_a_train_cannot_stop_for_a_signal_just_put_back(
    way, entry, overruns_ms, after_ms, warns
):
    line = entry(way, overruns_ms=overruns_ms).set_route().cancel_route().wait(after_ms)
    assert not line.warns
    assert strikes_in(line, way).warns is warns


@pytest.mark.parametrize("entry", [counted_entry, running_entry])
@pytest.mark.parametrize("overruns_ms", [0, 9000])
def test_nor_for_one_that_went_back_behind_the_train_before_it(way, entry, overruns_ms):
    line = strikes_in(entry(way, overruns_ms=overruns_ms).set_route(), way).report()
    assert line.arrive(way).trains.watched == 0
    assert not line.leave(way).wait(8999).warns
    assert strikes_in(line, way).warns is bool(overruns_ms)


@pytest.mark.parametrize("entry", [counted_entry, running_entry])
@pytest.mark.parametrize(("passage_ms", "watched"), [(WATCH_MS - 1, 1), (WATCH_MS, 0)])
def test_a_passage_that_outlasts_the_time_to_stop_leaves_no_watch(way, entry, passage_ms, watched):
    line = strikes_in(entry(way, overruns_ms=9000).set_route(), way).report()
    assert line.arrive(way).wait(passage_ms).leave(way).trains.watched == watched


def test_that_time_does_not_run_while_the_station_is_lost(way):
    line = running_entry(way, overruns_ms=9000).set_route().cancel_route().hear(heard=False)
    assert line.wait(HOUR_MS).report("far").warns


def test_a_short_approach_whose_signal_never_cleared_does_not_warn(way):
    assert not counted_entry(way, overruns_ms=9000).strike_in(way).warns


def test_a_reset_does_not_open_the_road_ahead_of_a_train_that_cannot_stop(way):
    line = counted_entry(way, overruns_ms=9000).set_route().cancel_route().strike_in(way).reset()
    assert line.wait(WATCH_MS - 1).warns
    assert not line.wait(1).warns


def test_entry_on_the_run_keeps_its_signal_clear_as_the_warning_starts(way):
    line = running_entry(way)
    assert line.set_route().state == ("open", "clear")
    assert line.report("far").state == ("warning", "clear")
    assert line.report("middle").report("near").state == ("warning", "clear")
    assert (line.arrive(way).signal, line.traffic.coming) == ("stop", False)
    assert not line.report("road").report().leave(way).warns
    assert not line.cautious


def test_only_an_axle_towards_the_road_at_the_strike_in_point_starts_the_warning(way):
    line = running_entry(way, "E").set_route()
    assert line.roll("E", OPPOSITE[way]).state == ("open", "clear")
    assert line.roll("E", way).state == ("warning", "clear")


def test_a_train_that_struck_in_before_its_route_was_set_is_held(way):
    assert running_entry(way, "E").roll("E", way).set_route().state == ("warning", "held")


def test_a_train_that_struck_in_and_went_back_is_not_awaited(way):
    line = running_entry(way, "E").roll("E", way).roll("E", OPPOSITE[way])
    assert line.set_route().state == ("open", "clear")


def test_a_vehicle_at_the_strike_in_point_must_show_in_the_section_behind_it(way):
    line = running_entry(way, "E")
    assert line.roll("E", way).defects.missed == 0
    assert line.roll("E", way).defects.missed == bits("far")
    assert line.report("far").roll("E", way).defects.missed == 0


def test_without_the_station_no_section_is_blamed(way):
    assert running_entry(way, "E").hear(heard=False).roll("E", way, 2).defects.missed == 0


@pytest.mark.parametrize("section", ["near", "middle"])
def test_a_train_that_appears_nearer_puts_the_signal_back(way, section):
    assert running_entry(way).set_route().report(section).state == ("warning", "held")


@pytest.mark.parametrize(("after_ms", "signal"), [(8999, "held"), (9000, "clear")])
def test_so_does_one_that_comes_out_of_a_siding_too_soon_after_a_strike_in(way, after_ms, signal):
    line = running_entry(way, nearer={"near": 9000}).set_route().report("far")
    assert line.wait(after_ms).report("far", "near").state == ("warning", signal)


@pytest.mark.parametrize("section", ["near", "middle", "far"])
def test_a_train_already_in_the_approach_is_held(way, section):
    line = running_entry(way).report(section)
    assert line.state == ("open", "stop")
    assert line.set_route().state == ("warning", "held")


@pytest.mark.parametrize(
    ("before", "after", "vanished"),
    [
        (["near"], [], True), (["middle"], [], True), (["near"], ["far"], True),
        (["near"], ["road"], False), (["near"], ["middle"], False), (["middle"], ["far"], False),
        (["middle"], ["near"], False), (["near", "middle"], [], False), (["far"], [], False),
        (["side"], [], False),
    ],
)  # fmt: skip
def test_a_train_that_vanishes_from_the_approach_puts_the_track_in_doubt(
    way, before, after, vanished
):
    assert running_entry(way).report(*before).report(*after).cautious is vanished


@pytest.mark.parametrize(("after", "vanished"), [([], True), (["middle"], False)])
def test_a_train_that_was_counted_in_cannot_leave_outwards_uncounted(way, after, vanished):
    line = running_entry(way, "E").report("far").roll("E", way, 2).report(*after)
    assert (line.cautious, line.trains.struck_in) == (vanished, 0)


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
def test_a_gap_behind_the_passing_train_shows_that_another_follows(way, occupied, another):
    line = running_entry(way).set_route().report("far").report("middle").report("near")
    line.arrive(way).report(*occupied).wait(1000)
    assert line.traffic.coming is another
    assert line.trains.watched == line.trains.watched_closed == another
    assert line.wakes_in_ms == WATCH_MS - 1000
    assert line.wait(WATCH_MS - 1001).trains.watched == another
    assert (line.wait(1).trains.watched, line.wakes_in_ms) == (0, None)


def test_what_is_still_in_the_approach_once_the_train_has_gone_is_another_train(way):
    line = running_entry(way).set_route().report("near").cross(way)
    assert line.cancel_route().wait(HOUR_MS).warns
    assert not line.reset().warns


def test_without_the_station_the_signal_goes_back_until_the_approach_is_seen_again(way):
    assert running_entry(way).set_route().hear(heard=False).state == ("warning", "stop")
    assert running_entry(way).set_route().hear(heard=False).hear().state == ("open", "clear")
    line = running_entry(way).set_route().hear(heard=False).report("far")
    assert (line.state, line.report().trains_awaited(way)) == (("warning", "clear"), 1)


@pytest.mark.parametrize(
    ("steps", "cautious"), [(["near"], True), (["far", "far middle", "middle near"], False)]
)
def test_only_a_train_that_has_come_all_the_way_ends_the_doubt(way, steps, cautious):
    line = running_entry(way).reset().set_route()
    for step in steps:
        line.report(*step.split())
    assert line.wait(26_000).report("road").cross(way).cautious == cautious
