"""What a section shows while no channel can hear of it."""

import pytest
from support.scripted_channels import Supervision


def shown_while_cut(site, section):
    unit = Supervision(site)
    unit.cut(unit.a, unit.b)
    unit.track(**{section: False})
    unit.track(**{section: True})
    unit.mend(unit.a)
    return unit, 1 << unit.image["reported_sections"].index(section)


def test_a_train_that_nothing_will_show_again_is_told_of_once_a_channel_is_back():
    unit, bit = shown_while_cut("grosuplje", "K7")
    unit.run(900)
    assert (unit.a.order.occupied, unit.shows("section.K7")) == (bit, "clear")
    unit.run(700)
    assert unit.a.order.occupied == 0


@pytest.mark.parametrize(("site", "section"), [("grosuplje", "KA"), ("kolobrzeg", "JtW")])
def test_one_that_stays_in_view_is_not(site, section):
    assert shown_while_cut(site, section)[0].a.order.occupied == 0
