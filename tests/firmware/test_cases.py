"""Orders of events that once let a train onto an open road. Each file says what must hold."""

from pytest import approx
from support.cases import FOLDER, NAMES, play_case

from npr.tools.design.checked import load_scenario
from npr.tools.lab.sim.simulator import Simulator

FIRST, SECOND, Z1 = "P5082", "P5083", "boom.Z1"
ONE_CLOSING = ["up", "lowering", "down", "raising", "up"]


def passing(name):
    run = play_case(name)
    assert run.verdict.failures == []
    return run


def warnings_s(run, crossing=None):
    return [each.warning_s for each in run.verdict.passages if crossing in (None, each.crossing)]


def test_every_case_has_a_test():
    assert [name for name in NAMES if f"test_{name.replace('-', '_')}" not in globals()] == []


def test_blind_channel_rejoins():
    run = passing("blind-channel-rejoins")
    assert (run.value_at("status", 199), run.value_at("alive.B", 199)) == ("motnja", False)
    assert ("blind_point", "channel B, PB1") in run.alarms
    assert min(warnings_s(run, FIRST)) > 44


def test_blind_point_trusted_after_reset():
    run = passing("blind-point-trusted-after-reset").at(SECOND)
    assert run.values("status") == ["ok", "napaka"]
    assert run.reds[0].end_s > 330
    assert ("blind_point", "channel A, PB6") in run.alarms
    assert warnings_s(run, SECOND)[1] > 33


def test_command_half_delivered():
    run = passing("command-half-delivered")
    assert run.answers == ["accepted"] * 3
    assert (run.value_at("traffic_rest", 14), run.final("status")) == (False, "ok")
    assert warnings_s(run, FIRST)[0] > 44


def test_exit_clears_with_dead_lamps():
    run = passing("exit-clears-with-dead-lamps")
    assert run.reds[0].start_s == approx(10, abs=0.1)
    assert ("reds_out", "CS1") in run.alarms
    assert run.values("signal.31") == ["stop"]


def test_glitches_excuse_a_bug():
    run = passing("glitches-excuse-a-bug")
    assert (run.verdict.findings, run.values(Z1)) == ([], ONE_CLOSING)


def test_isolated_channel_reopens():
    run = passing("isolated-channel-reopens")
    assert run.values(Z1) == ["up", "lowering", "down"]
    assert warnings_s(run)[0] > 32


def test_one_train_ends_two_demands():
    run = passing("one-train-ends-two-demands")
    assert len(warnings_s(run)) == 2
    assert (run.values(Z1), run.values("status")) == (ONE_CLOSING, ["ok"])


def test_past_a_signal_at_stop():
    run = passing("past-a-signal-at-stop")
    (shown_s,) = run.times("section.K9", "occupied")
    assert run.reds[0].start_s == approx(shown_s, abs=0.1)
    assert run.times("status", "napaka") == approx([shown_s], abs=0.2)


def test_refused_command_acts():
    run = passing("refused-command-acts")
    assert run.answers == ["a warning is running"]
    assert run.values("traffic_rest") == run.at(SECOND).values("traffic_rest") == [False]
    assert warnings_s(run) == approx([35.1, 57.3], abs=0.1)


def test_reset_disarms_overrun():
    run = passing("reset-disarms-overrun")
    assert "put back" in run.answers[-1]
    assert warnings_s(run)[0] > 32


def test_reset_under_a_seen_train():
    run = passing("reset-under-a-seen-train")
    assert run.answers[-1] == "a section shows a vehicle that no signal holds: K9"
    assert warnings_s(run)[0] > 32


def test_restarts_forget_a_jam():
    run = passing("restarts-forget-a-jam")
    assert [run.value_at(f"alive.{name}", 89) for name in "AB"] == [True, True]
    assert (run.values("status"), run.values("signal.31")) == (["ok", "napaka"], ["stop"])


def test_runaway_to_and_fro():
    run = passing("runaway-to-and-fro")
    assert [warning_s > 44 for warning_s in warnings_s(run, FIRST)] == [True, False, True, True]


def test_siding_after_strike_in():
    run = passing("siding-after-strike-in")
    (shown_s,) = run.times("section.Jz201", "occupied")
    assert run.times("signal.M", "stop")[0] == approx(shown_s, abs=0.25)
    assert run.times("signal.M", "proceed")[1] > run.reds[0].start_s + 43


def test_sound_channel_locked_out():
    run = passing("sound-channel-locked-out")
    assert (run.final("alive.A"), run.final("alive.B")) == (False, True)
    assert (run.values(Z1), run.final("status")) == (ONE_CLOSING, "motnja")


def test_train_too_fast():
    run = play_case("train-too-fast")
    assert {failure.rule for failure in run.verdict.failures} == {"warning_time", "booms_down"}
    assert run.codes == {"short_warning", "boom_up"}
    assert run.final("status") == "napaka"


def test_train_under_exclusion():
    run = passing("train-under-exclusion")
    assert run.times("status", "napaka") == approx(run.times("axles.PB5"), abs=0.2)
    assert run.codes == {"train_in_mode"}


def test_the_record_has_the_warning_that_each_channel_measured(mocker):
    scenario, site = load_scenario(str(FOLDER / "train-too-fast.toml"))
    simulator = Simulator(site)
    drain = mocker.spy(type(simulator.station.journal), "drain")
    simulator.stage.book(scenario)
    simulator.run_for(scenario.duration_s)
    entries = [entry for batch in drain.spy_return_list for entry in batch]
    recorded = {each.name: each.value for each in entries if each.name.endswith("warning_s")}
    assert recorded == {"A.warning_s": 22.1, "B.warning_s": 22.1}
