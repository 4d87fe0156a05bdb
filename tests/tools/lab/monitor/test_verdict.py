"""Proof of an excuse by a second run, and remarks, on the real logic."""

from support.plays import do, fault, play, route, train
from support.sketch import entry

from npr.tools.lab.monitor.verdict import judge

# A little above line speed, so its warning is short by less than a line's time-out.
HASTY = route(0, "A1"), train(1, 130.56, "up", 91.2)


def test_a_harmless_glitch_at_the_right_moment_excuses_nothing():
    outcome = play(
        "grosuplje", 45, *HASTY, fault(2, "link_noise", "A", for_s=2), safe=False
    ).outcome
    assert {each.rule for each in outcome.verdict.failures} == {"warning_time"}
    assert judge(outcome.site, outcome.changes, 45).passed  # it takes the second run to tell


def test_a_true_cause_is_proved():
    lost = fault(1, "channel_dead", "A"), fault(5, "channel_dead", "B")
    excuses = play("tabletop", 10, *lost, safe=False).excuses
    assert excuses == {("pre_warning", "channel_dead A and channel_dead B")}


def test_of_two_causes_that_are_each_enough_one_is_named():
    both = fault(25, "boom_stuck", "Z2"), fault(33, "boom_broken", "Z2")
    entering = route(0, "A1"), train(1, 130.56, "up")
    excuses = play("grosuplje", 45, *entering, *both, safe=False).excuses
    assert excuses == {("booms_down", "boom_stuck Z2")}


def test_a_cause_may_add_to_what_a_train_did():
    runaway = train(0, 42.3, "up", 60, track="2", obeys_signals=False)
    run = play("kolobrzeg", 60, runaway, fault(25, "power_lost", for_s=10), safe=False)
    assert ("warning_time", "no power") in run.excuses


def test_two_outages_in_one_warning_are_one_cause():
    outages = [fault(at_s, "power_lost", for_s=1) for at_s in (12, 20)]
    run = play("bolehost", 45, train(2, 35.75, "down"), *outages, safe=False)
    assert ("warning_time", "no power") in run.excuses


def test_every_part_of_a_cause_must_be_needed():
    run = entry(30).reds(3).booms(10.8).dead("A", 1).dead("B", 10).motnja(2, 10.9).napaka(11)
    run.proceed("A1", 0, 11)
    assert run.failed(replay=lambda part: []) == set()

    def falls_whatever_b_does(part):
        return [] if any(trigger.target == "A" for trigger in part) else run.changes

    assert run.failed(replay=falls_whatever_b_does) == {"pre_warning"}


def test_a_train_that_never_came_is_remarked_on(npr):
    held = play("grosuplje", 90, train(1, 130.56, "up"), do(2, "acknowledge"))
    remark = (
        "train 1 never reached 131.4: it waits at signal A1, and has its front at km 131.345. "
        'Its route is not set: add an event with do = "set_route" and route = "A1"'
    )
    assert held.verdict.remarks == (remark,)
    assert "km 131.345. Its route is set: raise duration_s, or see" in npr("sim", "wem").out
    assert play("grosuplje", 60, route(0, "A1"), train(1, 130.56, "up")).verdict.remarks == ()
