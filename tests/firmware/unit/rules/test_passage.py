"""A train on the crossing itself."""

import pytest
from support.lineside import OPPOSITE, OUTER_POINT, Lineside, bits

from npr.firmware.accounts.trains import DOWN, UP

NOTHING = (None, None, None)


def news(line):
    """The direction of a train that has arrived, has gone, and has backed out."""
    passage, names = line.passage, {UP: "up", DOWN: "down", 0: None}
    return names[passage.arrived], names[passage.gone], names[passage.backed_out]


def test_a_passage_lasts_from_the_first_axle_in_to_the_last_axle_out(way):
    line = Lineside().arrive(way)
    passage = line.passage
    assert news(line) == (way, None, None)
    assert (passage.axle_at_road, passage.entered, passage.occupied) == (True, True, True)
    line.wait(3_600_000)
    assert (passage.axle_at_road, passage.entered, passage.occupied) == (False, False, True)
    assert news(line.arrive(way)) == news(line.leave(way)) == NOTHING
    assert news(line.leave(way)) == (None, way, None)
    assert not passage.occupied
    assert news(line.wait()) == NOTHING


def test_a_train_that_returns_the_way_it_came_has_not_passed(way):
    line = Lineside()
    for _ in range(2):
        assert news(line.arrive(way).back_out(way)) == (None, None, way)
        assert not line.passage.occupied


def test_a_single_axle_over_a_single_point_has_passed(way):
    line = Lineside(points=["R1"], over_road=[])
    assert news(line.roll("R1", way)) == (way, way, None)


def test_the_section_behind_the_road_holds_only_trains_of_its_own_direction(way):
    line = Lineside(**{f"behind_{way}": ["near"]}).report("near")
    assert not line.passage.occupied
    assert line.cross(way).wait(9000).passage.occupied
    assert line.report().passage.gone
    assert line.report("near").cross(OPPOSITE[way]).wait(9000).passage.gone


def test_the_station_is_given_time_to_report_a_short_train(way):
    line = Lineside(over_road=["road"]).strike_in(way).cross(way)
    line.roll(OUTER_POINT[OPPOSITE[way]], way)
    assert line.wakes_in_ms == 1500
    assert line.wait(1499).passage.occupied
    assert line.wait(1).passage.gone


def test_a_silent_station_cannot_show_that_the_tail_has_passed():
    line = Lineside(over_road=["road"]).report("road").cross("up").report().hear(heard=False)
    assert line.wait(9000).passage.occupied
    assert line.hear().passage.gone


def test_counted_sections_need_no_station():
    assert Lineside().hear(heard=False).cross("up").passage.gone


def test_a_train_that_only_the_station_sees_occupies_the_road():
    line = Lineside(over_road=["island", "road"]).report("road")
    passage = line.passage
    assert (passage.entered, passage.reported, passage.occupied) == (True, True, True)
    assert news(line) == NOTHING
    assert not line.wait().passage.entered
    assert not line.report().arrive("up").passage.reported


def test_a_reset_ends_a_passage():
    line = Lineside().arrive("up").reset()
    assert (line.passage.occupied, news(line)) == (False, NOTHING)


def test_a_train_has_passed_even_if_its_last_axle_rolls_back(way):
    line = Lineside(points=["R1"], over_road=["road"]).report("road").roll("R1", way, 4)
    assert line.roll("R1", OPPOSITE[way]).wait(9000).report().passage.gone


def test_an_axle_elsewhere_is_no_passage(way):
    line = Lineside().strike_in(way)
    assert (news(line), line.passage.entered, line.warns) == (NOTHING, False, False)


def test_each_passage_counts_its_own_axles(way):
    line = Lineside().cross(way, 4)
    assert news(line.cross(OPPOSITE[way])) == (None, OPPOSITE[way], None)


def test_the_counted_sections_that_held_a_train_at_the_road_are_noted_until_they_clear():
    line = Lineside().report("far").strike_in("up")
    assert line.trains.reached == 0
    assert line.arrive("up").trains.reached == line.facts.sections(["west", "island", "east"])
    assert line.leave("up").trains.reached == line.facts.sections(["east"])


@pytest.mark.parametrize(("axles", "missed"), [(1, []), (2, ["road", "near"])])
def test_sections_that_never_showed_a_whole_vehicle_have_missed_it(way, axles, missed):
    behind = {f"behind_{way}": ["near"], f"behind_{OPPOSITE[way]}": ["side"]}
    line = Lineside(points=["R1"], over_road=["road", "island"], **behind)
    line.wheels.roll("R1", way, axles)
    assert line.roll("R2", way, axles).wait(1499).defects.missed == 0
    assert line.wait(1).defects.missed == bits(*missed)


def test_a_train_that_the_station_missed_is_on_the_road_until_it_is_counted_out():
    line = Lineside(over_road=["road"]).strike_in("up", 2).cross("up", 2)
    assert line.wait(9000).passage.occupied
    assert line.roll("E", "up", 2).passage.gone
    assert line.report("near").defects.missed == bits("road")
    assert line.report("road").defects.missed == 0


def test_a_section_that_showed_the_train_only_briefly_has_not_missed_it(way):
    line = Lineside(over_road=["road"]).report("road").cross(way, 2).report().wait(1500)
    assert (news(line), line.defects.missed) == ((None, way, None), 0)


def test_a_section_is_not_blamed_for_a_train_that_passed_while_the_station_was_lost(way):
    line = Lineside(over_road=["road"]).hear(heard=False).strike_in(way, 2).cross(way, 2)
    assert line.wait(9000).hear().passage.occupied  # only the counts can tell now
    line.roll("E" if way == "up" else "W", way, 2)
    assert (news(line), line.defects.missed) == ((None, way, None), 0)


def dropped_out(way):
    """Under a train that is passing, while another is expected."""
    line = Lineside(over_road=["road"]).report("road").cross(way, 2).wait(2000)
    return line.close_for_train().report()


@pytest.mark.parametrize(("after_ms", "same_train"), [(9999, True), (10_000, False)])
def test_an_axle_soon_after_a_section_has_cleared_may_be_more_of_that_train(
    way, after_ms, same_train
):
    line = dropped_out(way).wait(after_ms).report("road").cross(way, 2)
    assert line.ordered == line.trains.unsure == bool(line.defects.incidents) == same_train


def test_so_may_one_much_later_if_the_section_has_shown_it_standing_there(way):
    assert dropped_out(way).wait(300).report("road").wait(3_600_000).cross(way, 2).ordered


def test_one_that_comes_the_other_way_is_another_train(way):
    assert not dropped_out(way).report("road").cross(OPPOSITE[way], 2).ordered


def test_so_is_one_that_a_signal_lets_into_that_section(way):
    line = Lineside(over_road=["road"]).zone(way, [], [])
    line.add_signal("running_entry", way, "road", section="far", nearer=[], point=None)
    line.report("road").cross(way, 2).wait(2000).report("far").set_route().wait(1)
    line.facts.warned_since_ms -= 60_000
    assert line.wait().trains.offered
    line.defects.incidents = 0
    assert line.report("far", "road").cross(way, 2).trains.expected == ()
    assert line.defects.incidents == 0


def test_with_no_train_expected_there_is_no_count_to_lose(way):
    line = Lineside(over_road=["road"]).report("road").cross(way, 2).wait(2000).report()
    line.defects.incidents = 0
    assert (line.cross(way).trains.unsure, bool(line.defects.incidents)) == (False, True)
