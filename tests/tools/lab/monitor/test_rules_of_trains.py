"""Each rule passes a trace that keeps it, and fails one that differs only in breaking it."""

import pytest
from support.plays import site_named
from support.sketch import Sketch, entry, exit_, from_the_line, runaway

UNINVITED = {"uninvited_warned", "uninvited_shown"}


def test_lawful_passages_have_no_findings():
    assert entry().warning(3, 46.2).excused() == set()
    assert exit_().warning(8.4, 52).excused() == set()
    assert from_the_line().warning(6, 46).excused() == set()


def test_a_short_warning_fails_and_must_show_as_napaka():
    assert entry().warning(4).failed() == {"warning_time", "passage_judged"}
    assert entry().warning(4).napaka(36).failed() == {"warning_time"}


def test_a_shortfall_that_the_controller_cannot_measure_need_not_show():
    assert entry().warning(3.4).failed() == {"warning_time"}


def test_the_road_stays_closed_under_a_train():
    early = {"booms_down", "release_delay"}
    assert entry().warning(3, 37).failed() == {*early, "passage_judged"}
    assert entry().warning(3, 37).napaka(38).failed() == early
    assert entry().warning(3, 45).failed() == {"release_delay"}
    assert from_the_line().warning(6, 43).failed() == {"reds_under_train"}


def test_the_lights_and_booms_keep_their_order():
    closed = lambda: Sketch("bolehost", 40).command(1, "close")  # noqa: E731
    assert closed().warning(1).failed() == set()
    assert closed().reds(1).booms(24).failed() == {"pre_warning"}
    assert closed().warning(1).state("white", True, 2, 2.5).failed() == {"white_with_red"}
    assert "reds_with_booms" in closed().reds(1, 30).booms(26).failed()


def test_a_broken_boom_is_not_down():
    broken = entry().warning(3).fault("boom_broken", "Z2", 20)
    assert {"booms_down", "ok_is_true"} < broken.failed()


def test_an_uninvited_train_is_warned_of_and_shown_from_its_first_detector():
    assert runaway().warning(8.4).napaka(8.4).failed() == set()
    assert runaway().warning(8.4).failed() == {"uninvited_shown"}
    assert runaway(20).napaka(8.4).failed() == {"uninvited_warned"}


def test_a_train_that_a_signal_holds_is_not_uninvited():
    waiting = Sketch("grosuplje", 90).train(1, 130.56, "up")
    assert waiting.failed() == set()
    assert Sketch("kolobrzeg", 90).train(1, 44.52, "down").failed() == set()


def test_nor_is_one_that_has_crossed_and_runs_on():
    run = entry(90, track="1").warning(3, 46.2)
    assert run.failed() == set()
    assert any(each.name == "section.K9" and each.value == "occupied" for each in run.changes)


def test_nor_one_whose_strike_in_point_lies_ahead():
    past_l1 = Sketch("bolehost", 40).train(1, 31.85, "up", track="1", obeys_signals=False)
    assert past_l1.warning(16).failed() == set()


def test_nor_one_that_follows_close_for_train():
    assert runaway().command(0, "close_for_train").warning(0).failed() == set()
    assert runaway().command(0, "close").warning(0).failed() == {"uninvited_shown"}


@pytest.mark.parametrize(("put_back_s", "did"), [(30, "overran"), (2, "ignored")])
def test_a_signal_put_back_invites_only_a_train_that_could_not_stop(put_back_s, did):
    run = Sketch("grosuplje", 45).route("11", 0, put_back_s).warning(36.4)
    assert run.train(1, 133.1, "down", track="1", obeys_signals=False).failed() == set()
    assert [each.value["did"] for each in run.changes if each.name == "train"] == [did]


@pytest.mark.parametrize(("at_s", "failed"), [(100, set()), (130, {"uninvited_shown"})])
def test_only_for_a_while_does_any_train_look_like_one_that_could_not_stop(at_s, failed):
    run = Sketch("grosuplje", at_s + 20).route("11", 0, 2).warning(at_s + 7.4)
    assert run.train(at_s, 132.4, "down", track="1", obeys_signals=False).failed() == failed


def test_a_second_train_behind_a_signalled_one_is_uninvited():
    run = exit_(35).warning(8.4).train(20, 132.4, "down", track="1", obeys_signals=False)
    assert run.failed() == {"uninvited_shown"}


def test_a_train_that_sets_back_off_the_road_is_still_invited():
    stops = [{"front_km": 131.39, "reverse": True}, {"front_km": 131.7, "reverse": True}]
    run = Sketch("grosuplje", 150).route("11", 0, 9).warning(8.4)
    run.train(1, 132.4, "down", track="1", stops=stops)
    assert (run.failed(), len(run.verdict().passages)) == (set(), 2)


def test_a_signalled_train_does_not_use_up_close_for_train():
    assert entry(70).command(0, "close_for_train").warning(0).failed() == set()
    assert entry(70).command(0, "close_for_train").warning(0, 46.2).failed() == {"order_holds"}


def test_a_detector_that_does_not_work_shows_nothing():
    assert runaway(20).failed() == UNINVITED
    assert runaway(20).fault("section_stuck_clear", "K9").failed() == set()
    cut = runaway(20).fault("station_link_cut", "A").motnja(1)
    assert cut.failed() == UNINVITED
    both_cut = runaway(20).fault("station_link_cut", "A").fault("station_link_cut", "B").motnja(1)
    assert both_cut.failed() == set()


def test_at_a_station_that_shunts_only_the_road_detectors_count():
    site = site_named("grosuplje")
    shunting = site.crossings[0].model_copy(update={"shunting": True})
    site = site.model_copy(update={"crossings": (shunting,)})
    assert runaway(site=site).warning(40.4).napaka(40.4).excused() == {"train 1 ignored 11"}
    assert runaway(site=site).warning(44).napaka(40.4).failed() == {"reds_under_train"}


@pytest.mark.parametrize(
    ("track", "at_s", "mistaken"), [(None, 900, True), (None, 950, False), ("3", 200, False)]
)
def test_a_train_that_ran_on_unseen_may_be_taken_for_the_next_for_15_minutes(track, at_s, mistaken):
    run = entry(at_s + 20, track=track).warning(3, 46.2)
    run.train(at_s, 132.4, "down", track="1", obeys_signals=False)
    assert run.failed() == (set() if mistaken else UNINVITED)
    remarks = run.verdict(fronts_km={}).remarks
    assert any("taken for train 1" in remark for remark in remarks) == mistaken


@pytest.mark.parametrize("mode", ["traffic_rest", "exclusion"])
def test_an_axle_towards_a_crossing_under_works_is_napaka(mode):
    assert from_the_line(20).mode(mode, 0).failed() == {"axle_in_works"}
    assert from_the_line(20).mode(mode, 0).napaka(6.1).failed() == set()
