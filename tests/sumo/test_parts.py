"""What joins SUMO to npr in `make sumo`. These need no SUMO."""

from itertools import groupby

import pytest
from pytest import approx

from .controller import Controller
from .junction import Junction
from .traffic import STOCK
from .wheels import Wheels


@pytest.mark.parametrize(("track", "sign", "way"), [("1", 1, "1.up"), ("2", -1, "2.down")])
def test_a_train_lights_the_reds_as_its_first_axle_strikes_in(track, sign, way):
    npr, wheels = Controller(), Wheels(track, sign, STOCK["stopping"])
    for part, edge in wheels.roll(-2200, -1400):
        npr.wheel(20 * part, edge)
    assert npr.aspect() == "G"
    assert npr.run_to(20, obstacle=False) == approx((2200 - 1540 + 2) / 40, abs=0.02)
    assert npr.aspect() == "y"
    assert npr.shows(f"driver_signal.{way}") == "protected"
    assert npr.alarms() == []


def stages(preempt_s=(), down_s=()):
    """Each state of the lights for north, south and east, and when it began."""
    junction, shown = Junction(), []
    for now_s in range(100):
        aspects = junction.aspects(now_s, preempt=now_s in preempt_s, booms_down=now_s in down_s)
        shown.append((now_s, "".join(aspects.get(r, "r") for r in ("north", "south", "east"))))
    return [next(same) for _, same in groupby(shown, key=lambda each: each[1])]


def test_the_junction_keeps_its_cycle():
    assert stages() == [
        (0, "GGr"), (30, "yyr"), (33, "rrr"), (35, "rrG"), (85, "rry"), (88, "rrr"), (90, "GGr"),
    ]  # fmt: skip


def test_preempt_clears_the_track_until_the_booms_are_down():
    assert stages(range(40, 100), range(78, 100))[4:] == [
        (40, "rry"), (43, "rrr"), (45, "Grr"), (78, "yrr"), (81, "rrr"), (83, "rrG"),
    ]  # fmt: skip


def test_a_call_during_amber_keeps_the_main_road_at_red():
    assert stages(range(31, 100))[1:] == [(30, "yyr"), (33, "rrr"), (35, "Grr")]
