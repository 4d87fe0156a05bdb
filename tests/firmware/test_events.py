"""The station fetches what a channel did while it was not heard."""

import pytest
from pytest import approx
from support.plays import MODEL_ENTRY, fault, scenario_of, site_named

from npr.tools.lab.sim.simulator import Simulator


@pytest.fixture
def fetched(mocker):
    """Plays on the model. Gives a channel's events as (when fetched, when it happened, entry)."""

    def play(duration_s, *parts):
        site = site_named("tabletop")
        simulator = Simulator(site)
        trace, events = simulator.trace, {"A": [], "B": []}

        def take(entries):
            for entry in entries:
                if entry.kind == "channel":
                    happened_s = trace.now_s - entry.detail["age_ms"] / 1000
                    events[entry.name[0]].append((trace.now_s, happened_s, entry))

        mocker.patch.object(trace, "take", take)
        simulator.stage.book(scenario_of(site, duration_s, parts))
        simulator.run_for(duration_s)
        return events

    return play


def phases(events):
    return [(entry.value, at_s) for _, at_s, entry in events if entry.name.endswith(".phase")]


def assert_unbroken(events):
    numbers = [entry.detail["number"] for *_, entry in events]
    assert numbers == list(range(numbers[0], numbers[0] + len(numbers)))
    assert not any("lost_before" in entry.detail for *_, entry in events)


def test_a_passage_behind_a_cut_line_is_fetched_afterwards_with_its_true_times(fetched):
    events = fetched(20, *MODEL_ENTRY, fault(0.2, "station_link_cut", "A", for_s=15))
    assert all(fetched_s > 15.2 for fetched_s, *_ in events["A"])
    assert_unbroken(events["A"])
    heard_live = phases(events["B"])
    assert [name for name, _ in heard_live] == [
        "pre_warning",
        "lowering",
        "closed",
        "raising",
        "open",
    ]
    assert phases(events["A"]) == [(name, approx(at_s, abs=0.1)) for name, at_s in heard_live]


def test_a_channel_that_restarted_behind_a_cut_line_is_fetched_from_its_first_event(fetched):
    cut, dead = fault(13, "station_link_cut", "A", for_s=9), fault(14, "channel_dead", "A", for_s=2)
    events = fetched(26, *MODEL_ENTRY, cut, dead)["A"]
    before = [event for event in events if event[0] < 13]
    after = events[len(before) :]
    (old_boot,), (new_boot,) = ({e.detail["boot"] for *_, e in part} for part in (before, after))
    assert old_boot != new_boot
    assert after[0][2].detail["number"] == 0
    assert_unbroken(after)
    duties = [(entry.value, 16 <= at_s < 22) for _, at_s, entry in after if entry.name == "A.duty"]
    assert duties[-2:] == [("joining", True), ("working", True)]


def test_a_cut_that_outlasts_a_channels_memory_is_recorded_as_a_gap(fetched):
    door = [fault(2 + visit, "door_open", for_s=0.5) for visit in range(70)]
    events = fetched(90, fault(0, "station_link_cut", "A", for_s=73), *door)["A"]
    (*_, first), *rest = events
    assert_unbroken(rest)
    # The door's 140 events, and the line going down and coming back, against 128 that are kept.
    assert first.detail["lost_before"] + len(events) == 142
    assert len(events) >= 128
