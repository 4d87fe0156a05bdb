"""A train on the crossing itself, and one that is expected there."""

import pytest
from support.lineside import CROSSING, OPPOSITE, REPORTED, Lineside

from npr.firmware.clock import Clock
from npr.firmware.detection.track import Track
from npr.firmware.rules.passage import Passage
from npr.firmware.rules.scene import DIRECTIONS, EITHER, ExpectedTrain, Rule, Scene


def news(line):
    scene = line.scene
    return scene.train_arrived, scene.train_gone, scene.train_backed_out


def test_at_start_no_train_is_known_and_the_station_is_unheard():
    image = {"crossing": CROSSING, "reported_sections": REPORTED}
    scene = Scene(image, Clock(0), Track(CROSSING, [], 0))
    passage = Passage(dict.fromkeys(["points", "over_road", "behind_up", "behind_down"], ()), scene)
    assert (scene.station_heard, scene.annulled, scene.latches) == (False, False, 0)
    assert (scene.train_arrived, scene.train_gone, scene.train_backed_out) == (None, False, False)
    assert all(section.clear for section in scene.sections([*REPORTED, "island"]))
    assert [passage.axle_at_road, passage.entered] == [False, False]
    assert [passage.occupied, passage.reported] == [False, False]


@pytest.mark.parametrize("name", REPORTED)
def test_each_reported_section_follows_its_own_bit(name):
    sections = Lineside().report(name).scene.sections(REPORTED)
    assert [section.clear for section in sections] == [each != name for each in REPORTED]


def test_the_last_report_stands_while_the_station_is_lost():
    scene = Lineside().report("near").scene
    scene.hear(scene.order, heard=False)
    assert (scene.station_heard, scene.sections(["near"])[0].clear) == (False, False)


def test_a_passage_lasts_from_the_first_axle_in_to_the_last_axle_out(way):
    line = Lineside().arrive(way)
    passage = line.passage
    assert news(line) == (DIRECTIONS[way], False, False)
    assert (passage.axle_at_road, passage.entered, passage.occupied) == (True, True, True)
    line.wait(3_600_000)
    assert (passage.axle_at_road, passage.entered, passage.occupied) == (False, False, True)
    assert news(line.arrive(way)) == news(line.leave(way)) == (None, False, False)
    assert news(line.leave(way)) == (None, True, False)
    assert not passage.occupied
    assert news(line.wait()) == (None, False, False)


def test_a_train_that_returns_the_way_it_came_has_not_passed(way):
    line = Lineside()
    for _ in range(2):
        assert news(line.arrive(way).back_out(way)) == (None, False, True)
        assert not line.passage.occupied


def test_a_single_axle_over_a_single_point_has_passed(way):
    line = Lineside(points=["R1"], over_road=[])
    assert news(line.roll("R1", way)) == (DIRECTIONS[way], True, False)


def test_the_section_behind_the_road_holds_only_trains_of_its_own_direction(way):
    line = Lineside(**{f"behind_{way}": ["near"]}).report("near")
    assert not line.passage.occupied
    assert line.cross(way).wait(9000).passage.occupied
    assert line.report().scene.train_gone
    assert line.report("near").cross(OPPOSITE[way]).wait(9000).scene.train_gone


def test_the_station_is_given_time_to_report_a_short_train(way):
    line = Lineside(over_road=["road"]).cross(way)
    assert line.wakes_in_ms == 1500
    assert line.wait(1499).passage.occupied
    assert line.wait(1).scene.train_gone


def test_a_silent_station_cannot_show_that_the_tail_has_passed():
    line = Lineside(over_road=["road"]).cross("up").hear(heard=False)
    assert line.wait(9000).passage.occupied
    assert line.hear().scene.train_gone


def test_counted_sections_need_no_station():
    assert Lineside().hear(heard=False).cross("up").scene.train_gone


def test_a_train_that_only_the_station_sees_occupies_the_road():
    line = Lineside(over_road=["island", "road"]).report("road")
    passage = line.passage
    assert (passage.entered, passage.reported, passage.occupied) == (True, True, True)
    assert news(line) == (None, False, False)
    assert not line.wait().passage.entered
    assert not line.report().arrive("up").passage.reported


def test_a_reset_ends_a_passage():
    line = Lineside().arrive("up").reset()
    assert (line.passage.occupied, news(line)) == (False, (None, False, False))


def expecting(direction):
    line = Lineside()
    train = ExpectedTrain(line.scene, direction)
    assert (train.coming, train.passing) == (False, False)
    train.coming = True

    def after(action, way):
        action(line, way)
        train.update()
        return train.coming, train.passing

    return train, after


@pytest.mark.parametrize("either", [False, True])
def test_an_expected_train_is_coming_then_passing_then_gone(way, either):
    _, after = expecting(EITHER if either else DIRECTIONS[way])
    assert after(Lineside.wait, 3_600_000) == (True, False)
    assert after(Lineside.arrive, way) == after(Lineside.wait, 1) == (False, True)
    assert after(Lineside.leave, way) == (False, False)


@pytest.mark.parametrize("ending", [Lineside.leave, Lineside.back_out])
def test_a_train_the_other_way_is_not_the_expected_one(way, ending):
    _, after = expecting(DIRECTIONS[OPPOSITE[way]])
    assert after(Lineside.arrive, way) == after(ending, way) == (True, False)


def test_a_train_that_backs_out_is_expected_again(way):
    train, after = expecting(DIRECTIONS[way])
    after(Lineside.arrive, way)
    assert after(Lineside.back_out, way) == (True, False)
    train.forget()
    assert (train.coming, train.passing) == (False, False)


@pytest.mark.parametrize("duty", [Rule.update, Rule.forget])
def test_a_rule_that_leaves_out_a_duty_raises_and_does_not_stay_silent(duty):
    with pytest.raises(NotImplementedError):
        duty(Rule())


def test_a_train_has_passed_even_if_its_last_axle_rolls_back(way):
    line = Lineside(points=["R1"], over_road=["road"]).report("road").roll("R1", way, 4)
    assert line.roll("R1", OPPOSITE[way]).wait(9000).report().scene.train_gone
