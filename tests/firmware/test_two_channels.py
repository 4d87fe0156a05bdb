"""Takeover, withdrawal, rejoining and the cold start."""

import pytest
from pytest import approx
from support.plays import ENTRY, MODEL_ENTRY, do, fault, play, reset, route, train

Z1 = "boom.Z1"
PHASES_S = [0.5, 2.9, 10, 25, 31, 36, 42, 50, 54.3, 57.2]


@pytest.fixture(scope="module")
def faultless():
    return play("grosuplje", 65, *ENTRY)


def assert_same_on_the_road(run, faultless):
    assert run.values(Z1) == faultless.values(Z1)
    assert [t for t, _ in run.series(Z1)] == approx([t for t, _ in faultless.series(Z1)], abs=0.05)
    assert run.reds == [approx(faultless.reds[0], abs=0.05)]


@pytest.mark.parametrize("at_s", PHASES_S)
@pytest.mark.parametrize(("name", "channel"), [("channel_dead", "A"), ("channel_frozen", "B")])
def test_the_survivor_protects_with_unchanged_timing(faultless, name, channel, at_s):
    run = play("grosuplje", 65, *ENTRY, fault(at_s, name, channel))
    assert run.values("status") == ["ok", "motnja"]
    assert run.times("status", "motnja")[0] - at_s < 1.5
    assert run.values(Z1) == faultless.values(Z1)
    assert run.times(Z1, "lowering") == approx(faultless.times(Z1, "lowering"), abs=0.05)
    assert run.times(Z1, "raising") == approx(faultless.times(Z1, "raising"), abs=0.05)


@pytest.mark.parametrize(
    ("name", "target", "code", "place"),
    [
        ("output_stuck_off", "A.hold", "output_stuck", "channel A, hold"),
        ("output_stuck_on", "A.hold", "output_stuck", "channel A, hold"),
        ("output_stuck_off", "A.red_right", "output_stuck", "channel A, red_right"),
        ("output_stuck_off", "A.bell", "output_stuck", "channel A, bell"),
        ("output_stuck_off", "A.heartbeat", "relay_open", "channel A"),
        ("input_stuck_on", "A.lamp.CS2.right", "lamp_proof", "channel A, CS2.right"),
        ("input_stuck_off", "A.lamp.CS2.right", "lamp_proof", "channel A, CS2.right"),
        ("input_stuck_on", "A.boom.Z2.down", "limit_switch", "channel A, Z2"),
        ("input_stuck_off", "A.boom.Z2.down", "limit_switch", "channel A, Z2"),
        ("input_stuck_on", "A.boom.Z2.up", "limit_switch", "channel A, Z2"),
        ("sensor_dead", "VM1.A", "sensor", "channel A, VM1"),
        ("sensor_dead", "IM.A", "sensor", "channel A, IM"),
        ("i2c_stuck", "A", "i2c_bus", "channel A"),
        ("expander_reset", "A", "expander", "channel A"),
    ],
)
def test_a_channel_finds_its_own_fault_and_withdraws(faultless, name, target, code, place):
    run = play("grosuplje", 65, *ENTRY, fault(0.5, name, target), do(64, "acknowledge"))
    assert_same_on_the_road(run, faultless)
    assert (code, place) in run.alarms
    assert run.values("status") == ["ok", "motnja"]
    assert (run.final("alive.A"), run.values("alive.B")) == (False, [True])


@pytest.mark.parametrize(
    ("name", "target"),
    [
        ("channel_dead", "B"),
        ("channel_frozen", "B"),
        ("output_stuck_off", "B.hold"),
        ("output_stuck_on", "B.red_left"),
        ("sensor_dead", "VM1.B"),
        ("sensor_dead", "IM.B"),
        ("i2c_stuck", "B"),
        ("expander_reset", "B"),
    ],
)
def test_a_repaired_channel_rejoins_only_once_the_road_is_open(faultless, name, target):
    parts = fault(10, name, target, for_s=10), do(62, "acknowledge")
    run = play("grosuplje", 65, *ENTRY, *parts)
    assert_same_on_the_road(run, faultless)
    assert 0 < run.times("alive.B")[0] - run.times(Z1, "up")[0] < 1
    assert run.values("status") == ["ok", "motnja", "ok"]


@pytest.mark.parametrize("away_s", [0.05, 0.25, 0.45, 1, 5])
@pytest.mark.parametrize("name", ["channel_dead", "channel_frozen"])
def test_neither_stopping_nor_rejoining_dips_a_boom_or_flashes_a_lamp(name, away_s):
    run = play("tabletop", 12, fault(1, name, "A", for_s=away_s))
    assert (run.values(Z1), run.reds, run.final("alive.A")) == (["up"], [], True)


@pytest.mark.parametrize(
    "memory", [route(0, "11"), train(0, 130.56, "up"), do(0, "close"), do(0, "close_for_train")]
)
def test_a_channel_does_not_rejoin_while_its_partner_remembers_anything(memory):
    run = play("grosuplje", 60, memory, fault(8, "channel_dead", "B", for_s=1))
    assert run.final("alive.B") is False


def test_a_rejoined_channel_takes_over_the_caution_of_a_reset_and_can_run_alone():
    parts = fault(1, "channel_dead", "B", for_s=4), reset(3), fault(10, "channel_dead", "A")
    run = play("tabletop", 20, *parts, route(13, "A1"))
    assert run.reds[0].start_s == approx(13, abs=0.1)
    assert run.times("signal.A1", "proceed") == approx([17.1], abs=0.1)


def test_losing_both_drops_the_booms_under_steady_reds():
    lost = fault(2, "channel_dead", "A"), fault(5, "channel_frozen", "B")
    run = play("grosuplje", 20, route(0, "A1"), *lost, safe=False)
    assert run.times(Z1, "lowering") == approx([5.75], abs=0.06)
    assert run.values("red.CS1.left") == run.values("red.CS4.right") == [False, True]
    assert run.times("status", "napaka")[0] < 6.5
    assert run.times("signal.A1", "stop") == run.times("status", "napaka")
    assert run.final("section.T1") == "disturbed"


@pytest.mark.parametrize("second_back_s", [3, 4.6, 9])
def test_a_cold_start_stays_closed_with_napaka_until_a_reset(second_back_s):
    lost = (
        fault(1, "channel_dead", "A", for_s=3),
        fault(1, "channel_dead", "B", for_s=second_back_s),
    )
    parts = do(20, "acknowledge"), do(21, "release"), reset(30), do(35, "acknowledge")
    run = play("tabletop", 40, *lost, *parts, safe=False)
    assert run.values(Z1) == ["up", "lowering", "down", "raising", "up"]
    assert [run.value_at(f"alive.{name}", 19) for name in "AB"] == [True, True]
    assert run.times(Z1, "raising") == approx([32.1], abs=0.1)
    assert run.times("status", "ok") == [35]
    assert "cold_start" in run.codes


@pytest.mark.parametrize("point", ["VM1", "IM"])
def test_a_fault_that_both_see_keeps_both_in_and_closes_with_a_full_pre_warning(point):
    parts = fault(1, "sensor_dead", point, for_s=30), reset(20), reset(40), do(56, "acknowledge")
    run = play("grosuplje", 58, *parts, safe=False)
    assert run.values("alive.A") == run.values("alive.B") == [True]
    assert run.times(Z1, "lowering")[0] - run.reds[0].start_s == approx(17.02, abs=0.02)
    assert run.times("status", "napaka")[0] < 2.1
    assert [answer == "accepted" for answer in run.answers] == [False, True, True]
    assert (run.final("status"), run.final(Z1)) == ("ok", "up")


@pytest.mark.parametrize("partner", [("cross_link_cut", None), ("channel_dead", "B")])
def test_a_faulty_channel_without_consent_stays_and_closes(partner):
    run = play("tabletop", 12, fault(1, *partner), fault(3, "i2c_stuck", "A"), safe=False)
    assert run.values("alive.A") == [True]
    assert (run.final(Z1), run.final("status")) == ("down", "napaka")
    assert "no_cover" in run.codes


@pytest.mark.parametrize("gap_s", [0, 0.004, 0.008, 0.012, 0.016, 0.05, 0.2])
def test_the_two_never_withdraw_together(gap_s):
    stuck = fault(1, "output_stuck_on", "A.bell"), fault(1 + gap_s, "output_stuck_on", "B.bell")
    run = play("tabletop", 6, *stuck, safe=False)
    assert not list(run.when("alive.A", False) & run.when("alive.B", False))
    assert run.final("status") == "napaka"


@pytest.mark.parametrize("cut", [("cross_link_cut", None), ("station_link_cut", "A")])
def test_one_cut_line_loses_nothing(faultless, cut):
    run = play("grosuplje", 65, *ENTRY, fault(0, *cut))
    assert_same_on_the_road(run, faultless)
    assert run.values("status") == ["ok", "motnja"]
    assert run.times("status", "motnja")[0] < 1.5


def test_commands_reach_a_channel_through_its_partner():
    cut = fault(0, "station_link_cut", "A"), do(3, "close_for_train"), fault(4, "channel_dead", "B")
    assert play("tabletop", 15, *cut, safe=False).final(Z1) == "down"


def test_losing_the_station_starts_the_warning_only_with_a_route_set():
    cut = fault(2, "station_link_cut", "A", for_s=8), fault(2, "station_link_cut", "B", for_s=8)
    assert play("tabletop", 15, *cut).reds == []
    entry = play("tabletop", 15, route(0, "A1"), *cut)
    assert entry.reds[0].start_s < 3.5
    assert entry.final(Z1) == "up"
    # A train may have passed the exit signal unseen.
    assert play("tabletop", 15, route(0, "11"), *cut).final(Z1) == "down"


def test_when_they_disagree_the_restrictive_one_wins():
    run = play("grosuplje", 100, *ENTRY, fault(0, "extra_axle", "VM1.B"), reset(80), safe=False)
    assert run.times(Z1, "raising") == approx([87.1], abs=0.1)
    assert ("disagreement", "axle counts") in run.alarms
    assert run.values("status") == ["ok", "motnja"]


def test_each_relay_is_proved_in_turn_after_a_passage_without_motnja():
    run = play("tabletop", 17, *MODEL_ENTRY)
    (pause_a,), (pause_b,) = run.when("alive.A", False), run.when("alive.B", False)
    assert run.times(Z1, "up")[0] < pause_a.start_s < pause_a.end_s < pause_b.start_s
    assert run.values("status") == ["ok"]


@pytest.mark.parametrize(
    ("name", "target", "alarm"),
    [
        ("output_stuck_on", "B.alive", ("relay_welded", "channel B")),
        ("input_stuck_on", "A.alive.B", ("partner_relay", "channel A")),
    ],
)
def test_a_relay_that_does_not_drop_is_found_by_one_passage(name, target, alarm):
    run = play("tabletop", 18, *MODEL_ENTRY, fault(0, name, target))
    assert run.alarms == {alarm}
    assert run.final("status") == "motnja"


def test_the_flashers_keep_in_step_when_one_channel_starts_late():
    # A starts on its own key input, and B follows through the cross-link.
    run = play("grosuplje", 15, fault(1, "input_stuck_off", "A.key_normal"), safe=False)
    both_lit = run.when("red.CS1.left") & run.when("red.CS1.right")
    assert max((end_s - start_s for start_s, end_s in both_lit), default=0) < 0.02


@pytest.mark.parametrize(
    ("name", "target"), [("sensor_dead", "IM.A"), ("expander_reset", "A"), ("i2c_stuck", "A")]
)
def test_a_channel_that_is_repaired_at_rest_rejoins_with_nothing_else_happening(name, target):
    run = play("grosuplje", 12, fault(1, name, target, for_s=5.13), do(11, "acknowledge"))
    assert run.values("alive.A") == [True, False, True]
    assert (run.final("status"), run.reds) == ("ok", [])


@pytest.mark.parametrize(("repaired_s", "status"), [(5, "ok"), (100, "motnja")])
def test_a_reset_lets_a_lone_channel_try_an_output_that_was_stuck_on(repaired_s, status):
    stuck = fault(3, "output_stuck_on", "B.boom_lights", for_s=repaired_s)
    parts = fault(1, "channel_dead", "A", for_s=3), stuck, reset(12), do(22, "acknowledge")
    run = play("tabletop", 23, *parts, safe=False)
    # If it is still stuck, it is found again, and by then the partner has rejoined to take over.
    assert (run.final("status"), run.final("alive.B")) == (status, status == "ok")


def test_an_opening_that_a_train_ends_in_one_channel_ends_in_the_other_too():
    faults = fault(1, "cross_link_cut"), fault(5, "sensor_dead", "W.A")
    parts = do(40, "emergency_open"), train(60, 19.0, "up", 100)
    run = play("half-barrier", 100, *faults, *parts, fault(80, "channel_dead", "B", for_s=5))
    assert run.verdict.passages[0].warning_s > 31.5


def test_channels_that_disagree_on_something_else_can_still_be_opened():
    faults = fault(5, "sensor_dead", "W.A"), fault(5, "sensor_dead", "E.B")
    assert not play("half-barrier", 55, *faults, do(40, "emergency_open")).final("warning")
