"""Whose train shows between the signals and the road: one coming, or one that has crossed."""

import pytest
from support.lineside import (
    FASTEST_MS,
    FROM_FARTHEST_MS,
    HIDE_MS,
    HOLD_MS,
    HOUR_MS,
    OPPOSITE,
    SLOWEST_MS,
    WATCH_MS,
    Lineside,
    bits,
    counted_entry,
    distant_exit,
    held_exit,
)

from npr.firmware.accounts.trains import BY_ORDER, NOT_INVITED

LEAVING_MS = 15 * 60_000


def causes(line):
    return [cause for cause, _, _ in line.trains.expected]


def cleared(line):
    return line.report("platform").set_route().wait(HOLD_MS)


def test_a_vehicle_that_no_signal_let_in_is_awaited_until_it_crosses(way):
    line = distant_exit(way).report("far")
    assert (causes(line), line.traffic.present) == ([NOT_INVITED], True)
    assert (line.trains.under_way_ms, line.cautious) == (line.clock.now_ms + FASTEST_MS, False)
    assert not line.report().wait(HOUR_MS).traffic.present
    assert line.trains_awaited(way) == 1


def test_a_reset_does_not_open_the_road_before_a_vehicle_that_still_shows(way):
    line = distant_exit(way).report("far").reset()
    assert line.warns
    assert not line.report().warns


def test_a_train_that_passes_a_signal_still_held_was_not_invited_and_spends_the_route(way):
    line = held_exit(way).report("platform").set_route().report("middle")
    assert (causes(line), line.signal) == ([1, NOT_INVITED], "stop")
    assert line.report("near").arrive(way).report().leave(way).state == ("open", "stop")


def test_an_invited_train_is_under_way_for_the_slowest_run_or_until_it_crosses(way):
    line = distant_exit(way).set_route().report("far").report()
    assert line.trains.under_way_ms == line.clock.now_ms + SLOWEST_MS + WATCH_MS
    line.wait(1000).set_route().report("far").report()
    assert line.cross(way).trains.under_way_ms == line.clock.now_ms + SLOWEST_MS + WATCH_MS
    assert line.cross(way).trains.under_way_ms is None


def test_a_train_is_entered_once_as_it_runs_from_section_to_section(way):
    line = cleared(held_exit(way)).report("middle").report("middle", "near").report("near")
    assert (causes(line), line.cautious) == ([1], False)


@pytest.mark.parametrize(("route", "cause"), [(True, 1), (False, NOT_INVITED)])
def test_a_train_that_skips_a_section_is_awaited_and_puts_the_track_in_doubt(way, route, cause):
    line = (cleared(held_exit(way)) if route else held_exit(way)).report("near")
    assert (causes(line), line.cautious, line.signal) == ([cause], True, "stop")


def test_a_late_report_of_the_passing_train_is_no_second_train(way):
    line = held_exit(way, **{f"behind_{way}": ["near"]}).arrive(way).report("near")
    assert (causes(line), line.cautious) == ([], False)
    assert causes(line.report("near", "middle")) == [NOT_INVITED]


def test_a_second_train_that_shows_is_still_awaited_when_the_first_has_crossed(way):
    line = cleared(held_exit(way)).report("middle").report("near").report("near", "middle")
    assert causes(line.arrive(way).report("middle").leave(way)) == [NOT_INVITED]


@pytest.mark.parametrize(("missed", "trains"), [(0, 1), (bits("side"), 2)])
def test_a_section_that_flickered_leaves_no_train_behind_if_all_are_sound_and_clear(
    way, missed, trains
):
    line = held_exit(way).report("middle").report().report("middle").report()
    line.defects.missed = missed
    assert line.trains_awaited(way) == trains


def test_the_next_routes_train_is_still_awaited_when_the_first_has_crossed(way):
    line = cleared(held_exit(way)).report("platform", "middle").set_route().report("platform")
    assert causes(line.cross(way)) == [1]
    assert line.cancel_route().trains.watched == 1


@pytest.mark.parametrize(("cleared_ms", "awaited"), [(0, []), (HOLD_MS, [1])])
def test_a_train_behind_a_signal_put_back_lapses_at_a_passage_unless_it_may_overrun(
    way, cleared_ms, awaited
):
    line = held_exit(way).report("middle").report().report("platform").set_route()
    assert causes(line.wait(cleared_ms).cancel_route().cross(way)) == awaited


def test_a_train_that_has_crossed_runs_on_through_the_far_side_with_no_warning(way):
    line = held_exit(way).arrive(OPPOSITE[way]).report("near").leave(OPPOSITE[way])
    for occupied in (["near"], ["near", "middle"], ["middle"], []):
        assert not line.report(*occupied).wait(HOUR_MS).warns
    assert line.report("middle").warns


def test_where_no_gap_can_hide_it_a_train_that_shows_nowhere_has_gone(way):
    line = held_exit(way).arrive(OPPOSITE[way]).report("near").leave(OPPOSITE[way]).report()
    assert causes(line.report("near")) == [NOT_INVITED]


@pytest.mark.parametrize("trains", [1, 2])
def test_each_train_that_has_crossed_explains_one_occupation_beyond_a_gap(way, trains):
    line = distant_exit(way)
    for _ in range(trains):
        line.cross(OPPOSITE[way])
    warned = [line.report().report("far").warns for _ in range(trains + 1)]
    assert warned == [False] * trains + [True]


@pytest.mark.parametrize(("after_ms", "warns"), [(LEAVING_MS - 1, False), (LEAVING_MS, True)])
def test_it_does_so_for_a_quarter_of_an_hour_from_the_last_train(way, after_ms, warns):
    line = distant_exit(way).cross(OPPOSITE[way]).wait(9000).cross(OPPOSITE[way])
    assert line.wait(after_ms).report("far").warns is warns


@pytest.mark.parametrize("since", ["backed out", "came back", "reset"])
def test_a_train_that_is_not_running_on_explains_nothing(way, since):
    back = OPPOSITE[way]
    line = distant_exit(way).arrive(back)
    line.back_out(back) if since == "backed out" else line.leave(back)
    if since != "backed out":
        line.cross(way) if since == "came back" else line.reset()
    assert causes(line.report("far")) == [NOT_INVITED]


def test_beyond_a_gap_a_clear_signals_section_holds_the_train_that_is_coming(way):
    line = distant_exit(way, "side").cross(OPPOSITE[way]).set_route(1)
    assert causes(line.report("far")) == [1]
    # That may have been the one that crossed, which then explains no other.
    assert causes(line.report("far", "side")) == [1, NOT_INVITED]


def test_close_for_train_invites_one_move_from_either_side(way):
    line = Lineside().close_for_train().wait(HOUR_MS)
    assert (line.ordered, line.traffic.coming) == (True, False)
    assert not line.arrive(way).ordered
    assert line.back_out(way).ordered
    assert not line.cross(way).warns


@pytest.mark.parametrize("section", ["middle", "near"])
def test_the_move_that_was_ordered_may_pass_a_signal_at_stop_or_leave_a_siding(way, section):
    line = held_exit(way).close_for_train().report(section)
    assert (causes(line), line.cautious) == ([BY_ORDER], False)
    assert line.report().cross(OPPOSITE[way]).ordered
    assert line.trains_awaited(way) == 1


def test_a_signalled_train_does_not_use_up_a_close_for_train(way):
    counted = counted_entry(way).close_for_train().set_route().strike_in(way)
    distant = distant_exit(way).close_for_train().set_route().report("far").report()
    assert (counted.trains_awaited(way), distant.trains_awaited(way)) == (2, 2)


def watched_on_both_sides(way, **other_side):
    line = Lineside(over_road=["island", "road"]).zone(way, ["far"], ["far"], gap=True)
    line.zone(OPPOSITE[way], [], [], **other_side)
    return line.add_signal("distant_exit", way, "far", section="far")


def test_a_vehicle_that_shows_over_the_road_from_nowhere_is_an_intruder_at_once(way):
    line = watched_on_both_sides(way)
    assert not line.traffic.intruder
    assert line.report("road").traffic.intruder
    assert not line.wait().traffic.intruder


@pytest.mark.parametrize(
    "explanation",
    [
        lambda line, _: line.set_route(),
        lambda line, _: line.set_route().cancel_route(),
        lambda line, _: line.set_route().report("far"),
        lambda line, _: line.close_for_train(),
        lambda line, way: line.arrive(way),
    ],
    ids=["signal clear", "signal put back", "past its signal", "ordered", "counted at the road"],
)
def test_one_that_was_let_in_or_is_known_already_is_not(way, explanation):
    assert not explanation(watched_on_both_sides(way), way).report("road").traffic.intruder


def test_nor_is_one_that_may_have_come_from_a_side_with_no_alarm(way):
    assert not watched_on_both_sides(way, alarm=False).report("road").traffic.intruder


def test_whatever_moves_after_a_close_for_train_may_be_that_train_setting_out(way):
    assert Lineside().report("far").strike_in(way).trains.under_way_ms is None
    line = Lineside().close_for_train()
    assert line.trains.under_way_ms is None
    assert line.report("far").trains.under_way_ms == line.clock.now_ms + FROM_FARTHEST_MS
    assert line.wait(9).strike_in(way).trains.under_way_ms == line.clock.now_ms + FROM_FARTHEST_MS


def test_sections_that_show_at_once_are_taken_as_a_train_coming_meets_them(way):
    line = cleared(held_exit(way)).report("near", "middle")
    assert (causes(line), line.cautious) == ([1], False)


def test_or_as_a_train_that_has_crossed_does(way):
    line = Lineside().zone(way, ["near", "middle"], ["near"]).arrive(OPPOSITE[way])
    assert (causes(line.report("near", "middle")), line.cautious) == ([], False)
    assert not line.leave(OPPOSITE[way]).warns


def test_vehicles_that_show_at_once_on_different_tracks_are_each_awaited(way):
    line = distant_exit(way, "road", "side").report("road", "far", "side").report()
    assert line.trains_awaited(way) == 3


def test_a_train_at_the_road_leaves_the_signal_clear_for_the_one_after_it(way):
    line = distant_exit(way).set_route().report("far").report().set_route()
    assert line.cross(way).state == ("open", "clear")


@pytest.mark.parametrize(("lost_ms", "warns"), [(14_999, False), (15_000, True)])
def test_a_train_that_has_crossed_explains_nothing_after_a_long_loss_of_the_station(
    way, lost_ms, warns
):
    line = held_exit(way).arrive(OPPOSITE[way]).report("near").leave(OPPOSITE[way])
    assert line.hear(heard=False).wait(lost_ms).hear().warns == warns


def test_the_time_to_stop_ends_when_the_train_reaches_the_road(way):
    line = cleared(distant_exit(way)).report("far")
    assert line.trains.under_way_ms > line.clock.now_ms + SLOWEST_MS
    assert line.arrive(way).trains.under_way_ms <= line.clock.now_ms + SLOWEST_MS


@pytest.mark.parametrize("invited", [True, False])
def test_only_an_invited_train_that_moves_on_gets_its_slowest_run_afresh(way, invited):
    line = distant_exit(way).set_route() if invited else distant_exit(way)
    line.report("far").wait(HOUR_MS).report()
    assert (line.trains.under_way_ms == line.clock.now_ms + SLOWEST_MS) is invited


@pytest.mark.parametrize(("lost_ms", "cautious"), [(HIDE_MS - 1, False), (HIDE_MS, True)])
def test_a_leaving_train_that_may_have_gone_unseen_puts_the_track_in_doubt(way, lost_ms, cautious):
    line = distant_exit(way).close_for_train().cross(OPPOSITE[way])
    assert line.hear(heard=False).wait(lost_ms).cautious is cautious


@pytest.mark.parametrize(
    ("after_ms", "awaited"), [(LEAVING_MS - 1, []), (LEAVING_MS, [NOT_INVITED])]
)
def test_two_trains_that_left_by_one_section_do_not_explain_it_for_ever(way, after_ms, awaited):
    line, away = held_exit(way), OPPOSITE[way]
    line.close_for_train().arrive(away).report("near").leave(away)
    line.close_for_train().cross(away).report("near", "middle").report("near")
    assert causes(line.wait(after_ms).report("near", "middle")) == awaited


@pytest.mark.parametrize(("lost", "awaited"), [(False, []), (True, [NOT_INVITED])])
def test_a_leaving_train_may_stand_for_ever_only_while_it_is_in_view(way, lost, awaited):
    line, away = held_exit(way), OPPOSITE[way]
    line.close_for_train().arrive(away).report("near").leave(away).hear(heard=not lost).hear()
    assert causes(line.wait(LEAVING_MS).report("near", "middle")) == awaited


def test_a_train_that_no_entrance_showed_makes_each_route_close_first_until_its_own_has(way):
    line = distant_exit(way, "side").close_for_train().cross(way)
    assert line.set_route(1).state == ("warning", "held")
    line.wait(HOLD_MS).report("far").report().cross(way).wait(WATCH_MS)
    assert line.defects.suspect == bits("side")
    assert line.set_route(1).state == ("open", "clear")


def test_a_train_that_is_on_the_road_when_a_route_is_set_ends_no_doubt(way):
    line = distant_exit(way).reset().close_for_train().arrive(way).set_route()
    assert line.leave(way).cautious


def test_a_signal_put_back_over_a_suspect_section_may_have_let_its_train_go(way):
    line = distant_exit(way).close_for_train().cross(way).set_route().wait(HOLD_MS).cancel_route()
    assert (line.trains.unsure, bool(line.trains.past(line.trains.expected[0][1]))) == (True, True)


def test_the_sections_are_suspect_though_the_station_is_lost_as_that_train_arrives(way):
    assert distant_exit(way).hear(heard=False).cross(way).defects.suspect == bits("far")


@pytest.mark.parametrize(("after_ms", "lost"), [(27_999, True), (28_000, False)])
def test_a_train_is_too_early_by_when_it_set_out_however_long_the_road_was_closed(
    way, after_ms, lost
):
    line = distant_exit(way, secured_ms=30_000).reset().set_route().wait(HOUR_MS)
    assert line.report("far").report().wait(after_ms).arrive(way).trains.unsure is lost
