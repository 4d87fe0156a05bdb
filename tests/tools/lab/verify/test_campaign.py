import json

import pytest
from support.plays import site_named

from npr.firmware.channel.warning import Sequence
from npr.tools.files import model
from npr.tools.files.scenario.faults import FAULT_NAMES, Injection
from npr.tools.files.scenario.load import fit_to_site
from npr.tools.files.scenario.model import Scenario
from npr.tools.files.scenario.write import scenario_text
from npr.tools.lab.sim.simulator import simulate
from npr.tools.lab.verify import traffic
from npr.tools.lab.verify.cases import find_cases
from npr.tools.lab.verify.courses import Run
from npr.tools.lab.verify.moves import find_moves
from npr.tools.lab.verify.phases import find_phases
from npr.tools.lab.verify.report import Report
from npr.tools.lab.verify.systematic import run_cases

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(
    ("site", "per_cent"), [("grosuplje", 0.25), ("bolehost", 0.12), ("kolobrzeg", 0.12)]
)
def test_a_sample_of_the_campaign_passes(npr, tmp_path, site, per_cent):
    done = npr("verify", site, "--sample", per_cent, "--random", 1, "--json", "--out", tmp_path)
    report = json.loads(done.out)
    assert (done.status, report["failures"]) == (0, [])
    assert report["runs"] == sum(row["runs"] for row in report["rows"]) > 10
    assert f"of {report['runs']} runs" in done.err
    assert done.err.startswith(f"{report['runs']} runs: this will take ")


def test_the_campaign_covers_every_fault_phase_and_direction():
    site = site_named("grosuplje")
    cases, phases = find_cases(site, "131.4"), list(find_phases(site, "grosuplje"))
    faults = {case[0][0].fault for case in cases}
    assert set(FAULT_NAMES) - faults == {"contact_broken", "contact_welded", "obstacle"}  # unfitted
    assert sum(len(case) == 2 for case in cases) == 12 * 11 + 8 * 12
    assert len({(phase.move.direction, phase.name) for phase in phases}) == 2 * 9
    assert [str(move) for move in find_moves(site_named("bolehost"))] == ["up on L1", "down"]


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_failed_run_is_written_as_a_scenario_that_fails_the_same_way(npr, mocker, tmp_path):
    site = site_named("tabletop")
    phase = next(find_phases(site, "tabletop"))
    mocker.patch.object(Sequence, "pre_warning_over", return_value=True)
    report = Report(tmp_path)
    for result in run_cases(site, [Run(phase, case) for case in find_cases(site, "model")[:2]]):
        report.add(result)
    assert "FAIL, 2 of 2" in report.as_text()
    failure = report.failures[1]
    replay = npr("sim", failure["file"])
    assert replay.status == 1
    assert failure["failures"][0].split(": ")[1] in replay.out


def test_a_random_run_replays_exactly_from_its_file(mocker, tmp_path):
    site, sum_up = site_named("tabletop"), mocker.spy(traffic, "sum_up")
    for number in range(5):
        assert traffic.run_random(site, "tabletop", 7, number).failures == []
        _, _, scenario, outcome, _ = sum_up.call_args.args
        (path := tmp_path / "run.toml").write_text(scenario_text(scenario, ["a comment"]))
        read_back = model.load(Scenario, path)
        fit_to_site(read_back, site)
        assert simulate(read_back, site).changes == outcome.changes


def test_arriving_trains_run_onto_a_station_track():
    tracks = {str(move): move.train(0, 90).track for move in find_moves(site_named("grosuplje"))}
    assert (tracks["up on A1"], tracks["down on 31"]) == ("1", "3")


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
@pytest.mark.parametrize(
    ("instead", "why"),
    [
        ("door_open", "never learnt"),
        ("battery_exhausted", "carry on: napaka"),
        ("battery_exhausted", "the train was held"),
        ("battery_exhausted", "did not reopen"),
        ("door_open", "cut"),
    ],
)
def test_what_only_the_campaign_demands_fails_the_replay_too(npr, mocker, tmp_path, instead, why):
    # No single fault that must be seamless is anything else, so another is held to that demand.
    mocker.patch("npr.tools.lab.verify.single.SEAMLESS", (instead,))
    site = site_named("tabletop")
    phase = next(find_phases(site, "tabletop"))
    if why == "cut":
        phase = phase._replace(warning_s=phase.warning_s + 1)
    (result,) = run_cases(site, [Run(phase, ((Injection("model", instead, None), 0),))])
    assert any(why in failure for failure in result.failures)
    report = Report(tmp_path)
    report.add(result)
    replay = npr("sim", report.failures[0]["file"])
    assert (replay.status, replay.out.count("FAILED")) == (1, len(result.failures))
