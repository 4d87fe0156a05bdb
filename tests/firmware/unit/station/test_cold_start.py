"""What the station remembers for a crossing that has forgotten its trains, or cannot see them."""

import pytest
from support.scripted_channels import Supervision

from npr.firmware.commands import ACCEPTED, TRAIN_UNDER_WAY
from npr.firmware.link.messages import COLD, EMERGENCY_OPEN, NEXT_TRAIN
from npr.firmware.station.refusals import REFUSALS

UNDER_WAY = REFUSALS[TRAIN_UNDER_WAY]
COLD_START, BLIND = {"latches": COLD}, {"faults": {"blind_point": 1}}
DISTURBED = {"faults": {"disturbed": 1}}


def force(site, do):
    crossing = site.image["crossings"][0]["name"]
    return site.give(do, crossing=crossing, reason="the line was walked")


@pytest.mark.parametrize(("early_ms", "verdict"), [(1, UNDER_WAY), (0, "accepted")])
@pytest.mark.parametrize(
    ("do", "state"),
    [
        ("reset", COLD_START),
        ("emergency_open", COLD_START),
        ("emergency_open", BLIND),
    ],
)
@pytest.mark.parametrize(("name", "longest_ms"), [("grosuplje", 58_000), ("bolehost", 58_000)])
def test_any_channels_last_train_is_allowed_the_longest_run_or_the_time_to_stop(
    name, longest_ms, do, state, early_ms, verdict
):
    site = Supervision(name)
    site.channels[-1].says(opening_refusal=TRAIN_UNDER_WAY)
    site.run(2000)
    ended_ms = site.now_ms
    site.channels[-1].says(opening_refusal=ACCEPTED)
    site.all_say(**state)
    site.run_to(ended_ms + longest_ms - early_ms)
    assert force(site, do) == verdict


@pytest.mark.parametrize("do", ["reset", "emergency_open"])
def test_a_crossing_that_remembers_and_sees_is_taken_at_its_word(do):
    site = Supervision("bolehost")
    site.channels[-1].says(opening_refusal=TRAIN_UNDER_WAY)
    assert force(site, do) == "accepted"


@pytest.mark.parametrize(("witness", "verdict"), [(0, "accepted"), (-1, UNDER_WAY)])
def test_a_crossing_with_disturbed_counts_may_have_missed_what_another_saw(witness, verdict):
    site = Supervision("bolehost")
    for refusal in (TRAIN_UNDER_WAY, ACCEPTED):
        site.channels[witness].says(opening_refusal=refusal)
    site.a.says(**DISTURBED)
    site.b.says(**DISTURBED)
    assert force(site, "reset") == verdict


def test_a_train_that_a_cold_channel_has_seen_is_allowed_for_too():
    site = Supervision("bolehost")
    site.all_say(opening_refusal=TRAIN_UNDER_WAY, **COLD_START)
    site.all_say(opening_refusal=ACCEPTED)
    assert force(site, "reset") == UNDER_WAY


def closed_for_a_train():
    """Both channels have confirmed it, and from here on say only what they are told to."""
    site = Supervision(boot_id=500)
    site.all_say(answer=None)
    site.give("close_for_train")
    site.all_say(next_train_id=501, demands=NEXT_TRAIN)
    assert site.a.order.next_train_id == 0
    return site


def test_a_closing_for_a_train_is_given_again_once_both_channels_have_forgotten_it():
    site = closed_for_a_train()
    site.cut(site.a, site.b)
    site.all_say(next_train_id=0, demands=0, **COLD_START)
    site.mend(site.a, site.b)
    site.run(1000)
    assert (site.a.order.next_train_id, site.shows("standing")) == (501, "close_for_train id_501")


def test_it_is_given_again_as_soon_as_one_working_channel_lacks_it():
    site = closed_for_a_train()
    site.b.says(next_train_id=0, demands=0)
    assert site.b.order.next_train_id == 501


def test_one_whose_train_has_come_is_not():
    site = closed_for_a_train()
    site.all_say(demands=0)
    site.all_say(next_train_id=0, **COLD_START)
    assert site.a.order.next_train_id == 0


@pytest.mark.parametrize(("blind", "ended"), [({"sensor": 8}, True), ({}, False)])
def test_the_station_ends_an_opening_whose_crossing_cannot_see_a_train_that_another_does(
    blind, ended
):
    site = Supervision("bolehost")
    for channel in (site.a, site.b):
        channel.says(latches=EMERGENCY_OPEN, faults=blind)
    assert site.a.offered is None
    site.channels[2].says(opening_refusal=TRAIN_UNDER_WAY)
    order = site.a.order
    assert order.latches_off == EMERGENCY_OPEN * ended


def test_a_signal_that_was_clear_before_a_cold_start_may_have_a_train_that_cannot_stop():
    site = Supervision("bolehost")
    site.all_say(permit=7)
    site.all_say(permit=0, **COLD_START)
    site.all_say(latches=0)
    site.run(57_000)
    assert site.give("traffic_rest") != "accepted"
    site.run(1100)
    assert site.give("traffic_rest") == "accepted"


def test_a_channel_that_was_left_behind_does_not_know_of_its_partners_train():
    site = Supervision("grosuplje")
    site.b.says(opening_refusal=TRAIN_UNDER_WAY)
    site.cut(site.b)
    site.a.says(faults={"missed_order": 1})
    assert site.give("emergency_open", reason="no train") != "accepted"
    site.run(58_000)
    assert site.give("emergency_open", reason="no train") == "accepted"


@pytest.mark.parametrize(("resting", "verdict"), [(True, UNDER_WAY), (False, "accepted")])
def test_no_reset_lets_a_crossing_rest_that_has_forgotten_a_watch(resting, verdict):
    site = Supervision("bolehost")
    if resting:
        site.give("traffic_rest")
    site.all_say(permit=1)
    site.all_say(permit=0, **COLD_START)
    assert force(site, "reset") == verdict
