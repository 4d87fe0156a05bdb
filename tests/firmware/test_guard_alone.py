"""With the rules' demand cut out altogether, the guard warns of each train that is detected."""

import pytest
from pytest import approx
from support.plays import do, play, reset, route, train

from npr.firmware.channel.demands import Demands


def runaway(front_km, direction, **keys):
    return train(2, front_km, direction, obeys_signals=False, **keys)


@pytest.mark.parametrize(
    ("site", "crossing", "parts", "detector"),
    [
        ("grosuplje", None, [route(0, "A1"), train(2, 130.56, "up")], "axles.VM1"),
        ("grosuplje", None, [route(0, "41"), train(2, 132.3, "down", track=4)], "section.K5"),
        ("grosuplje", None, [route(0, "21"), do(1.5, "cancel_route"),
                             train(1, 132.3, "down", track=2)], "section.K9"),
        ("grosuplje", None, [runaway(132.3, "down", track=3)], "section.K7"),
        ("grosuplje", None, [runaway(131.2, "up")], "section.KA"),
        ("kolobrzeg", None, [route(0, "M"), train(2, 44.52, "down")], "section.JtTb"),
        ("kolobrzeg", None, [runaway(42.5, "up", track=2)], "section.JtW"),
        ("kolobrzeg", None, [runaway(43.37, "down", track=201)], "section.JtMb"),
        ("bolehost", "P5082", [train(2, 32.2, "up")], "axles.PB1"),
        ("bolehost", "P5083", [train(2, 33.3, "up")], "axles.PB2"),
        ("bolehost", "P5083", [train(2, 35.7, "down")], "axles.PB6"),
        ("bolehost", "P5082", [train(2, 34.82, "down")], "axles.PB5"),
        ("tabletop", None, [route(0, "11"), train(2, 1.06, "down", 36, length_m=12, axles=4)],
         "section.K1"),
    ],
)  # fmt: skip
def test_it_starts_the_warning_at_the_first_detector_and_raises_napaka(
    site, crossing, parts, detector, mocker
):
    mocker.patch.object(Demands, "update")
    run = play(site, 12, *parts, safe=False, crossing=crossing)
    detected_s = run.times(detector, True if detector.startswith("axles") else "occupied")[0]
    assert run.reds[0].start_s == approx(detected_s, abs=0.1)
    assert run.times("status", "napaka") == approx([detected_s], abs=0.3)
    assert "guard" in run.codes


@pytest.mark.parametrize("arrived_on", [1, 3])
def test_a_train_that_has_arrived_explains_no_later_one(arrived_on, mocker):
    update = Demands.update

    def for_the_first_train_only(self, **facts):
        if self.traffic.passage.gone or not hasattr(self, "done") or self.wants_closed:
            update(self, **facts)
        if self.traffic.passage.gone:
            self.done = True

    mocker.patch.object(Demands, "update", for_the_first_train_only)
    arriving = route(0, "A1"), train(1, 130.56, "up", track=arrived_on)
    leaving = train(80, 132.3, "down", track=1, obeys_signals=False)
    run = play("grosuplje", 125, *arriving, leaving, safe=False)
    assert run.value_at("status", 80) == "ok"
    assert "guard" in run.codes
    assert [passage.warning_s > 31.5 for passage in run.verdict.passages] == [True, True]


def test_it_keeps_the_road_closed_until_a_reset(mocker):
    mocker.patch.object(Demands, "update")
    run = play("tabletop", 52, runaway(1.06, "down", length_m=12, axles=4), reset(45), safe=False)
    assert run.times("boom.Z1", "raising") == approx([45.1], abs=0.1)
