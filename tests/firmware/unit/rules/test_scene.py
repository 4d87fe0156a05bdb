"""The facts that every rule is given."""

import pytest
from support.lineside import CROSSING, REPORTED, Lineside, bits

from npr.firmware.accounts.defects import Defects
from npr.firmware.accounts.trains import Trains
from npr.firmware.clock import Clock
from npr.firmware.detection.track import Track
from npr.firmware.rules.scene import Scene
from npr.firmware.rules.traffic import Traffic


def test_at_start_no_train_is_known_and_the_station_is_unheard():
    image, defects = Lineside().image, Defects()
    scene = Scene(image, Clock(0), Track(CROSSING, [], defects, 0), defects)
    traffic = Traffic(image["crossing"], scene)
    passage = traffic.passage
    assert scene.trains.values() == Trains().values()
    assert not any([scene.station_heard, scene.may_clear, scene.in_doubt, scene.closed_for(0)])
    assert (scene.latches, scene.occupied, scene.entered, scene.vacated) == (0, 0, 0, 0)
    assert not any([traffic.coming, traffic.intruder, traffic.present, traffic.annulled])
    assert (passage.arrived, passage.gone, passage.backed_out) == (0, 0, 0)
    assert not any([passage.axle_at_road, passage.entered, passage.occupied, passage.reported])


@pytest.mark.parametrize("name", REPORTED)
def test_each_reported_section_follows_its_own_bit(name):
    scene = Lineside().report(name).scene
    assert [each for each in REPORTED if scene.occupied & scene.sections([each])] == [name]


def test_counted_sections_come_after_all_sixteen_that_a_station_may_report():
    scene = Lineside().report("near").strike_in("down").scene
    assert scene.occupied == scene.sections(["near", "east"]) == 0b100 << 16 | 0b10
    assert scene.counted(scene.occupied) == 0b100


def test_a_change_of_a_section_is_news_for_one_round():
    line = Lineside().report("far", "middle").report("middle", "near")
    assert (line.scene.entered, line.scene.vacated) == (bits("near"), bits("far"))
    assert (line.wait().scene.entered, line.scene.vacated) == (0, 0)


def test_the_last_report_stands_while_the_station_is_lost():
    scene = Lineside().report("near").hear(heard=False, occupied=bits("far")).scene
    assert (scene.occupied, scene.entered, scene.vacated) == (bits("near"), 0, 0)


def test_each_loss_of_the_station_is_timed_from_its_start():
    line = Lineside()
    for _ in range(2):
        assert not line.hear().scene.unheard_for(0)
        assert not line.hear(heard=False).wait(999).scene.unheard_for(1000)
        assert line.wait(1).scene.unheard_for(1000)
