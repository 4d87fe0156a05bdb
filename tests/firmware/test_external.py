"""With an outside interlocking: the same protection, and what a failed contact does."""

import pytest
from pytest import approx
from support.cases import FOLDER, NAMES
from support.plays import ENTRY, do, external, fault, play, reset, route, site_named, train

from npr.tools.files import shipped
from npr.tools.files.scenario.faults import contact_names
from npr.tools.files.scenario.load import read_scenario
from npr.tools.lab.sim.simulator import simulate

GROSUPLJE, KOLOBRZEG, MODEL = "grosuplje external", "kolobrzeg external", "tabletop external"
ON_THE_RUN = route(0, "M"), train(2, 44.52, "down")
EXIT = route(1, "H"), train(0, 42.59, "up", standing=True)
QUICK = ("grosuplje-remembered", "kolobrzeg-siding", "bolehost-exit")
EVERY = [*shipped.names("scenario"), *(str(FOLDER / f"{name}.toml") for name in NAMES)]


def protection(scenario, site):
    outcome = simulate(scenario, site)
    seen = [each for each in outcome.changes if each.name.startswith(("boom.", "road_occupied"))]
    seen.sort(key=lambda each: (each.crossing, each.name))
    failures = [each.rule for each in outcome.verdict.failures]
    warnings_s = [each.warning_s for each in outcome.verdict.passages]
    return failures, [each[1:] for each in seen], [each.t for each in seen] + warnings_s


@pytest.mark.parametrize(
    "name",
    [pytest.param(each, marks=[] if each in QUICK else pytest.mark.slow) for each in EVERY],
    ids=lambda name: name.rpartition("/")[2],
)
def test_a_scenario_gives_the_same_protection_in_both_modes(name):
    scenario, site = read_scenario(name)
    *alone, times_s = protection(scenario, site)
    assert protection(scenario, external(site)) == (*alone, approx(times_s, abs=0.3))


def test_the_interlockings_own_timer_holds_its_signal_though_the_road_was_closed_long_before():
    run = play(KOLOBRZEG, 70, do(0, "close"), route(40, "H"), EXIT[1])
    assert run.times("contact.may_clear.H") == approx([40.1], abs=0.1)
    assert run.times("signal.H", "proceed") == approx([66])
    assert run.values("status") == ["ok"]


def test_one_channel_alone_is_enough_for_the_interlocking():
    run = play(KOLOBRZEG, 60, *ON_THE_RUN, fault(10, "channel_dead", "A"))
    assert run.values("contact.A.healthy") == [True, False]
    assert run.times("signal.M", "stop") == approx([50.8], abs=0.1)  # behind the train


def test_a_signal_goes_back_if_the_warning_is_not_confirmed():
    run = play(KOLOBRZEG, 20, *ON_THE_RUN, fault(0, "contact_broken", "B.confirmed"))
    assert run.times("signal.M", "stop") == approx([run.times("warning")[0] + 3], abs=0.2)


def test_the_demand_closes_the_road_with_no_word_from_the_station():
    unseen = fault(0, "contact_welded", "unset.H")
    run = play(KOLOBRZEG, 40, unseen, *EXIT)
    assert run.reds[0].start_s == approx(1, abs=0.05)
    assert (run.values("signal.H"), run.codes) == (["stop"], {"demand_cable"})


@pytest.mark.parametrize(
    ("kind", "contact", "channels"),
    [
        ("contact_welded", "A.no_demand.down", "A"),
        ("contact_welded", "timing.down", "AB"),
        ("contact_broken", "timing.down", "AB"),
    ],
)
def test_a_passage_proves_the_demand_relays_and_the_timer(kind, contact, channels):
    run = play(KOLOBRZEG, 60, fault(0, kind, contact), *ON_THE_RUN)
    failed = {place for code, place in run.alarms if code == "demand_cable"}
    assert failed == {f"channel {name}, down" for name in channels}
    assert (run.final("status"), run.verdict.passages[0].warning_s > 48) == ("motnja", True)


def test_a_train_that_passes_a_signal_just_given_up_comes_under_napaka():
    heedless = train(11.2, 132.2214, "down", track="1", obeys_signals=False)
    run = play(GROSUPLJE, 15, fault(0, "contact_broken", "unset.11"), heedless)
    assert run.times("status", "napaka") == approx([10.1], abs=0.1)


def test_a_route_that_stands_through_a_restart_of_the_station_outlasts_a_reset():
    parts = route(0, "11"), fault(10, "station_dead", for_s=2), reset(160)
    run = play(GROSUPLJE, 215, *parts, do(195, "cancel_route"))
    assert (run.answers[1], run.value_at("warning", 194)) == ("accepted", True)
    assert not run.final("warning")


def test_a_welded_permission_clears_no_later_route():
    welded = fault(1, "contact_welded", "may_clear.A1")
    run = play(GROSUPLJE, 18, route(0, "A1"), welded, do(2, "cancel_route"), route(5, "A1"))
    assert run.values("signal.A1") == ["stop", "proceed", "stop"]
    assert run.codes == {"signal_not_clearing"}


def test_a_signal_that_a_welded_permission_keeps_clear_is_put_back_and_the_road_closed():
    welded, doubt = fault(1, "contact_welded", "may_clear.31"), fault(2, "lamp_out", "CS1.left")
    run = play(GROSUPLJE, 10, route(0, "31"), welded, doubt)
    assert run.times("signal.31", "stop") == run.times("status", "napaka") == approx([2.9], abs=0.2)
    assert run.reds[0].start_s < 3


def test_a_route_that_is_cancelled_and_set_again_at_once_is_a_new_one():
    run = play(GROSUPLJE, 5, route(0, "A1"), do(2, "cancel_route"), route(2, "A1"))
    assert run.values("route") == ["none", "A1", "none", "A1"]
    assert run.final("signal.A1") == "proceed"


def test_the_interlocking_refuses_what_makes_no_sense():
    run = play(MODEL, 1, do(0, "cancel_route"), route(0.1, "A1"), route(0.2, "A1"))
    assert run.answers == ["no route is set", "accepted", "route A1 is already set"]


def test_the_signals_fall_when_the_station_dies_and_its_route_must_be_set_again():
    again = do(20, "cancel_route"), do(20.5, "acknowledge"), route(21, "A1")
    run = play(GROSUPLJE, 60, route(0, "A1"), fault(2, "station_dead", for_s=3), *again)
    assert run.times("signal.A1", "stop") == approx([2.7], abs=0.2)
    assert ("stray_route", "route A1") in run.alarms
    assert run.times("signal.A1", "proceed")[1] > 21


def test_an_emergency_opening_is_the_way_out_of_a_broken_aspect_wire():
    opening = do(70, "emergency_open", reason="the wire is broken")
    run = play(GROSUPLJE, 90, fault(1, "contact_broken", "stop.51"), opening)
    assert run.values("boom.Z1") == ["up", "lowering", "down", "raising", "up"]


def held_entry(site):
    """The signal must wait for the road to close."""
    if site == KOLOBRZEG:
        return 110, "M", [train(0, 43.31, "down", standing=True), route(8, "M")]
    return 75, "A1", [ENTRY[1], route(8, "A1")]


@pytest.mark.slow
@pytest.mark.parametrize("site", [GROSUPLJE, KOLOBRZEG])
def test_no_broken_wire_clears_a_signal_or_ends_a_warning(site):
    duration_s, signal, parts = held_entry(site)
    sound = play(site, duration_s, *parts)
    cleared_s, (closed_s, opened_s) = sound.times(f"signal.{signal}", "proceed")[0], sound.reds[0]
    others = [f"signal.{each.name}" for each in site_named(site).signals if each.name != signal]
    for contact in contact_names(site_named(site)):
        run = play(site, duration_s, *parts, fault(9, "contact_broken", contact))
        assert run.when(f"signal.{signal}", "proceed").first_from(0) > cleared_s - 0.1, contact
        assert all(run.values(name) == ["stop"] for name in others), contact
        assert run.reds[0].start_s == approx(closed_s), contact
        assert run.reds[0].end_s > opened_s - 0.6, contact
