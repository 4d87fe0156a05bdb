"""A run that shares a simulator, or stops early, has the trace that `npr sim` gives it."""

from functools import cache, partial
from itertools import product
from random import Random

import pytest
from support.plays import site_named

from npr.tools.files.scenario.faults import Injection
from npr.tools.lab.sim.simulator import Simulator
from npr.tools.lab.verify import settling, systematic
from npr.tools.lab.verify.campaign import expected_s, plan
from npr.tools.lab.verify.cases import find_cases
from npr.tools.lab.verify.courses import Run
from npr.tools.lab.verify.phases import find_phases
from npr.tools.lab.verify.wires import Wire, Wires

pytestmark = pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")


@cache
def phases_of(name):
    return list(find_phases(site_named(name), name))


def run_of(phase_name, *faults):
    """On the tabletop, with 2 s between the faults."""
    phase = next(p for p in phases_of("tabletop") if (p.name, p.move.sign) == (phase_name, 1))
    injections = [Injection("model", *(*fault.split(), None)[:2]) for fault in faults]
    return Run(phase, tuple(zip(injections, (0, 2), strict=False)))


def in_order(changes):
    return sorted(changes, key=lambda change: (change.t, change.name != "fault"))


def differing(mocker, site, runs):
    """The runs that were judged on another trace than their own."""

    def compare(site, run, scenario, outcome):
        alone = Simulator(site)
        alone.stage.book(scenario)
        alone.run_for(scenario.duration_s)
        same = in_order(alone.changes) == in_order(outcome.changes)
        return _Compared(same or (run.phase.name, run.case))

    mocker.patch.object(systematic, "_sum_up", compare)
    results = systematic.run_cases(site, runs)
    assert len(results) == len(runs)
    return [each.same for each in results if each.same is not True]


class _Compared:
    failures = ()

    def __init__(self, same):
        self.same = same


ALIKE = [
    (("at rest", "channel_frozen A"), ("at rest", "channel_dead A", "link_noise cross")),
    (("closed", "station_frozen", "station_link_cut B"), ("closed", "station_dead")),
    (("warning", "cross_link_cut", "link_noise cross"), ("warning", "cross_link_cut")),
    (("at rest", "output_stuck_on A.hold"), ("warning", "output_stuck_on A.hold")),
    (("at rest", "missed_axle IM"), ("lowering", "missed_axle IM")),
    (("at rest", "input_stuck_on B.mains"), ("raising", "section_stuck_clear KA")),
]


@pytest.mark.slow
def test_runs_with_one_course_have_one_trace(mocker):
    pairs = [(run_of(*one), run_of(*other)) for one, other in ALIKE]
    assert [one.course() for one, _ in pairs] == [other.course() for _, other in pairs]
    assert differing(mocker, site_named("tabletop"), [run for pair in pairs for run in pair]) == []


@pytest.mark.parametrize(
    "faults",
    [
        ("channel_dead A", "station_link_cut B"),
        ("station_dead", "cross_link_cut"),
        ("link_noise A", "station_link_cut A"),
        ("station_link_cut A", "link_noise B"),
        ("channel_dead A", "input_stuck_off B.mains"),
    ],
)
def test_a_fault_that_still_acts_is_kept(faults):
    run = run_of("closed", *faults)
    assert run.course() == run.onsets


def test_a_station_that_freezes_over_a_command_is_not_taken_for_dead():
    run = run_of("at rest", "station_frozen")
    run = run._replace(phase=run.phase._replace(at_s=run.phase.passage.events[0].at_s + 0.01))
    assert run.course() == run.onsets


def as_if_no_train_came_to_ka(run):
    wires = Wires()
    wires.levels[Wire(None, None, "clear.KA")] = [(0, 1)]
    return run._replace(
        phase=run.phase._replace(faultless=run.phase.faultless._replace(wires=wires))
    )


def test_a_fault_that_was_put_off_for_too_long_is_played_anew(mocker):
    run = as_if_no_train_came_to_ka(run_of("at rest", "section_stuck_clear KA"))
    assert run.course() == []
    assert differing(mocker, site_named("tabletop"), [run]) == []


@pytest.mark.slow
def test_runs_with_one_course_share_the_replays_that_prove_their_excuses(mocker):
    stops = product(("channel_dead A", "channel_frozen A"), ("channel_dead B", "channel_frozen B"))
    runs = [run_of("raising", *faults) for faults in stops]
    replays, played = mocker.spy(systematic, "_replay"), mocker.spy(systematic, "_play_course")
    results = systematic.run_cases(site_named("tabletop"), runs)
    assert [each.failures for each in results] == [[]] * 4
    assert (replays.call_count, played.call_count) == (8, 2)
    for call, changes in zip(replays.call_args_list, replays.spy_return_list, strict=True):
        simulator, *_, scenario = call.args
        assert in_order(changes) == in_order(simulator.play_anew(scenario))


@pytest.mark.slow
@pytest.mark.parametrize("left_out", [["set_route"], ["set_route", "fault"], ["channel_frozen"]])
@pytest.mark.parametrize("phase", ["at rest", "relay proof"])
def test_a_replay_has_its_own_trace_whatever_is_left_out(phase, left_out):
    site = site_named("tabletop")
    run = as_if_no_train_came_to_ka(run_of(phase, "section_stuck_clear KA", "channel_frozen A"))
    whole, simulator = run.scenario(), Simulator(site)
    kept = [e for e in whole.events if {e.do, getattr(e, "fault", None)}.isdisjoint(left_out)]
    scenario = whole.model_copy(update={"events": tuple(kept)})
    play_course = partial(systematic._play_course, site, run.phase.passage, run.duration_s)
    changes = systematic._replay(simulator, run, play_course, scenario)
    assert in_order(changes) == in_order(simulator.play_anew(scenario))


@pytest.mark.parametrize(
    ("fault", "stops"),
    [("battery_exhausted", True), ("link_noise A", False)],
)
def test_a_run_stops_once_only_its_lamps_flash(mocker, fault, stops):
    run, repeated = run_of("at rest", fault), mocker.spy(settling, "_repeated")
    longer = run.phase.passage.model_copy(update={"duration_s": 70})  # outlasts a reset's quiet
    run = run._replace(phase=run.phase._replace(passage=longer))
    assert differing(mocker, site_named("tabletop"), [run]) == []
    assert repeated.called == stops


@pytest.mark.slow
def test_a_run_does_not_stop_while_a_channel_waits_for_something(mocker):
    site, run = site_named("tabletop"), run_of("at rest", "battery_exhausted")
    longer = run.phase.passage.model_copy(update={"duration_s": 620})  # until `long_warning`
    assert differing(mocker, site, [run._replace(phase=run.phase._replace(passage=longer))]) == []


def test_the_time_that_is_foretold_grows_with_the_work():
    site = site_named("tabletop")
    jobs = plan(site, "tabletop", 10, 1, 0.05)
    assert 0 < expected_s(jobs[:-10], 1) < expected_s(jobs, 1) <= expected_s(jobs, 1000) * 1000
    assert expected_s([]) == 0


@pytest.mark.slow
@pytest.mark.parametrize("name", ["grosuplje", "bolehost", "kolobrzeg", "tabletop"])
def test_a_sample_of_the_campaign_has_its_own_traces(mocker, name):
    site, last = site_named(name), phases_of(name)[-1]
    phases = [p for p in phases_of(name) if p.passage == last.passage]
    runs = [Run(phase, case) for phase in phases for case in find_cases(site, last.crossing)]
    assert differing(mocker, site, Random(1).sample(runs, 20)) == []
