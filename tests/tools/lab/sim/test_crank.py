"""Booms that are moved by hand, and who is blamed for it."""

from copy import deepcopy

import pytest
from pytest import approx
from support.plays import MODEL_ENTRY, do, fault, play, scenario_of, site_named

from npr.firmware.channel.channel import Channel
from npr.tools.files.errors import InputError

MODEL = site_named("tabletop").crossings[0]
BY_HAND = "Z1 was cranked by hand"


def crank(at_s, way, **keys):
    return do(at_s, f"crank_{way}", boom="Z1", **keys)


def test_a_boom_that_is_cranked_up_falls_again_unless_it_is_fixed():
    parts = do(0, "close"), fault(6, "crank", "Z1", for_s=24), crank(6, "up")
    run = play("tabletop", 33, *parts, crank(18, "up", fix=True), safe=False)
    by_hand_s = 3 * MODEL.raising_s
    assert run.times("boom.Z1", "up") == approx([6 + by_hand_s, 18 + by_hand_s])
    assert run.times("boom.Z1", "lowering")[1:] == approx([6 + by_hand_s, 30])
    assert run.values("boom.Z2") == ["up", "lowering", "down"]
    assert run.verdict.passed


def test_cranking_down_over_an_open_road_lights_the_reds_and_is_that_persons_doing():
    run = play("tabletop", 14, fault(1, "crank", "Z1", for_s=9), crank(2, "down"), safe=False)
    assert run.excuses == {("pre_warning", BY_HAND)}
    assert run.reds[0].start_s == approx(2, abs=0.1)
    assert run.value_at("status", 2) == "napaka"
    assert run.values("boom.Z1") == ["up", "lowering", "down", "raising", "up"]


def test_cranking_up_under_a_train_is_that_persons_doing():
    under_s = play("tabletop", 12, *MODEL_ENTRY).times("road_occupied")[0] + 0.7
    turn = fault(under_s, "crank", "Z1"), crank(under_s, "up", fix=True)
    run = play("tabletop", 14, *MODEL_ENTRY, *turn, safe=False)
    assert run.excuses == {("booms_down", "crank Z1"), ("release_delay", BY_HAND)}
    assert run.final("status") == "napaka"


def test_a_hand_is_no_excuse_if_the_station_was_not_told():
    hidden = [fault(0, "input_stuck_on", f"{name}.boom.Z1.crank_out") for name in "AB"]
    run = play("tabletop", 8, *hidden, fault(1, "crank", "Z1"), crank(2, "down"), safe=False)
    assert {failure.rule for failure in run.verdict.failures} == {"pre_warning"}


def test_a_boom_that_a_hand_is_lowering_hides_no_early_fall_of_the_others():
    def hasty(image, *rest):
        image = deepcopy(image)
        image["crossing"]["pre_warning_ms"] = image["ride_through_ms"]
        return Channel(image, *rest)

    parts = fault(1, "crank", "Z1"), crank(2, "down"), do(2, "close")
    run = play("tabletop", 8, *parts, safe=False, channel=hasty)
    failed = [(failure.rule, failure.time_s) for failure in run.verdict.failures]
    assert failed == [("pre_warning", run.times("boom.Z2", "lowering")[0])]


def test_a_boom_that_a_hand_is_raising_does_not_spoil_the_others_pre_warning():
    parts = fault(0, "crank", "Z1"), crank(0, "down"), do(8, "close"), crank(9, "up", fix=True)
    run = play("tabletop", 14, *parts, safe=False)
    assert [finding.time_s for finding in run.verdict.findings] == [0]


@pytest.mark.parametrize(
    ("faults", "reason"), [([], "its crank is not in"), (["crank", "boom_stuck"], "is jammed")]
)
def test_a_boom_is_not_moved_without_its_crank_or_when_jammed(faults, reason):
    run = play("tabletop", 3, *(fault(0, name, "Z1") for name in faults), crank(1, "down"))
    assert reason in run.answers[0]
    assert run.values("boom.Z1") == ["up"]


def test_a_jam_halts_the_hand():
    parts = fault(0, "crank", "Z1"), crank(1, "down"), fault(2, "boom_stuck", "Z1", for_s=1)
    assert play("tabletop", 9, *parts, safe=False).values("boom.Z1") == ["up", "lowering", "halted"]


@pytest.mark.parametrize(
    ("keys", "complaint"),
    [
        ({"boom": "ZC"}, "ZA"),
        ({"boom": "ZA", "crossing": "P5083"}, "has no booms"),
        ({"boom": "ZA", "fix": True}, "needs no fixing"),
    ],
)
def test_a_turn_that_cannot_be_is_refused_with_its_cause(keys, complaint):
    with pytest.raises(InputError, match=complaint):
        scenario_of(site_named("bolehost"), 1, [do(0, "crank_down", **keys)])
