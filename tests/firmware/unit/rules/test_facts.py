"""The facts that every rule is given."""

import pytest
from support.lineside import CROSSING, REPORTED, Lineside, bits

from npr.firmware.accounts.defects import Defects
from npr.firmware.accounts.trains import Trains
from npr.firmware.clock import Clock
from npr.firmware.detection.track import Track
from npr.firmware.rules.facts import Facts
from npr.firmware.rules.traffic import Traffic


def test_at_start_no_train_is_known_and_the_station_is_unheard():
    image, defects = Lineside().image, Defects()
    facts = Facts(image, Clock(0), Track(CROSSING, [], defects, 0), defects)
    traffic = Traffic(image["crossing"], facts, facts.trains)
    passage = traffic.passage
    assert facts.trains.values() == Trains().values()
    assert not any([facts.station_heard, facts.may_clear, facts.in_doubt, facts.closed_for(0)])
    assert (facts.latches, facts.occupied, facts.entered, facts.vacated) == (0, 0, 0, 0)
    assert not any([traffic.coming, traffic.intruder, traffic.present, traffic.annulled])
    assert (passage.arrived, passage.gone, passage.backed_out) == (0, 0, 0)
    assert not any([passage.axle_at_road, passage.entered, passage.occupied, passage.reported])


@pytest.mark.parametrize("name", REPORTED)
def test_each_reported_section_follows_its_own_bit(name):
    facts = Lineside().report(name).facts
    assert [each for each in REPORTED if facts.occupied & facts.sections([each])] == [name]


def test_counted_sections_come_after_all_sixteen_that_a_station_may_report():
    facts = Lineside().report("near").strike_in("down").facts
    assert facts.occupied == facts.sections(["near", "east"]) == 0b100 << 16 | 0b10
    assert facts.counted(facts.occupied) == 0b100


def test_a_change_of_a_section_is_news_for_one_round():
    line = Lineside().report("far", "middle").report("middle", "near")
    assert (line.facts.entered, line.facts.vacated) == (bits("near"), bits("far"))
    assert (line.wait().facts.entered, line.facts.vacated) == (0, 0)


def test_the_last_report_stands_while_the_station_is_lost():
    facts = Lineside().report("near").hear(heard=False, occupied=bits("far")).facts
    assert (facts.occupied, facts.entered, facts.vacated) == (bits("near"), 0, 0)


def test_each_loss_of_the_station_is_timed_from_its_start():
    line = Lineside()
    for _ in range(2):
        assert not line.hear().facts.unheard_for(0)
        assert not line.hear(heard=False).wait(999).facts.unheard_for(1000)
        assert line.wait(1).facts.unheard_for(1000)
