"""Trains that run into Kołobrzeg's sidings without a signal, and come out again."""

import pytest
from support.plays import do, play, route, scenario_of, site_named, stop, train

from npr.tools.files.errors import InputError

ORDER = do(0, "close_for_train")


def shunt(siding, front_km, **keys):
    stops = [stop(front_km, 20, reverse=True)]
    return train(45, 43.1, "up", 40, standing=True, into_siding=siding, stops=stops, **keys)


@pytest.mark.parametrize(
    ("siding", "front_km", "last", "beyond"),
    [("201", 43.55, "Jz201", "JtTa"), ("209", 43.95, "Jz209", "JtTb")],
)
def test_the_road_reopens_behind_it_and_closes_again_before_it_leaves_m(
    siding, front_km, last, beyond
):
    run = play("kolobrzeg", 320, ORDER, shunt(siding, front_km), route(200, "M"))
    assert run.values(f"section.{last}") == ["clear", "occupied"] * 2 + ["clear"]
    assert run.values(f"section.{beyond}") == ["clear"]
    assert run.values("status") == ["ok"]
    assert run.values("boom.N1") == ["up", "lowering", "down", "raising"] * 2 + ["up"]
    assert [passage.warning_s >= 48 for passage in run.verdict.passages] == [True, True]


def test_one_that_comes_out_past_m_at_stop_gets_all_the_warning_there_is():
    run = play("kolobrzeg", 190, ORDER, shunt("201", 43.55, obeys_signals=False), safe=False)
    assert {excuse for _, excuse in run.excuses} == {"train 1 ignored M"}
    assert run.reds[1].start_s == pytest.approx(run.times("section.JtMb", "occupied")[1], abs=0.3)
    assert "uninvited" in run.codes


def test_a_signal_on_the_main_line_beyond_the_switch_does_not_hold_it():
    site = site_named("kolobrzeg")
    beyond = site.signal("M").model_copy(update={"km": 43.42})
    site = site.model_copy(update={"signals": (*site.signals[:-1], beyond)})
    run = play(site, 170, ORDER, shunt("201", 43.55), safe=False)
    assert run.values("section.Jz201")[:4] == ["clear", "occupied"] * 2


@pytest.mark.parametrize(
    ("front_km", "keys", "complaint"),
    [
        (43.0, {"into_siding": "1"}, "201"),
        (43.5, {"into_siding": "201"}, "starts beyond the switch"),
        (43.3, {"into_siding": "201", "direction": "down"}, "starts beyond the switch"),
        (43.5, {"into_siding": "209", "track": "201"}, "can use no other"),
    ],
)
def test_a_way_that_the_line_does_not_have_is_refused(front_km, keys, complaint):
    with pytest.raises(InputError, match=complaint):
        scenario_of(site_named("kolobrzeg"), 1, [train(0, front_km, **{"direction": "up"} | keys)])
