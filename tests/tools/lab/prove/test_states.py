"""The bare simulator, and when the search takes two of its states for the same."""

from functools import cache

import pytest
from support.plays import site_named

from npr.tools.lab.prove.actions import find_actions
from npr.tools.lab.prove.bare.digest import layout_of
from npr.tools.lab.prove.explorer import Run
from npr.tools.lab.prove.walker import Walker
from npr.tools.lab.prove.witness import Witnesses


@cache
def walker_of(site):
    return Walker(site_named(site), find_actions(site_named(site)))


def run_of(walker, until_s, *played):
    actions = {action.name: action for action in walker.actions}
    timed = [(walker.origin_ms + int(1000 * at_s), actions[name]) for at_s, name in played]
    return Run(timed, walker.origin_ms + 1000 * until_s)


def keys_after(*played):
    walker = walker_of("tabletop")
    walker.start.restore()
    for at_ms, action in run_of(walker, 0, *played).played:
        walker.run_to(at_ms)
        busy_until_ms = walker.play(action)
    return [rest.key for rest in walker.rests(busy_until_ms)]


def test_the_same_train_goes_through_the_same_states_whenever_it_comes():
    early = keys_after((1, "train up on A1"))
    assert keys_after((777.7, "train up on A1")) == early
    assert len(set(early)) > 5


def test_serial_numbers_do_not_tell_states_apart():
    orders = [(1 + 10 * n, name) for n, name in enumerate(["close", "release"] * 2)]
    assert keys_after(*orders[:3])[-1] == keys_after(*orders[:1])[-1]
    assert keys_after(*orders[:3])[-1] != keys_after(*orders)[-1]


def test_what_only_a_channel_remembers_tells_states_apart():
    """Nothing in the world shows that a signal is being watched."""
    cancelled = keys_after((1, "set_route 11"), (5, "cancel_route"))
    assert len(set(cancelled)) > 1


def test_a_state_is_the_same_whatever_was_looked_at_first():
    """Each worker begins with another task."""
    usual = keys_after((1, "train up on A1"))
    walker_of.cache_clear()
    keys_after((1, "close"))
    assert keys_after((1, "train up on A1")) == usual


@pytest.mark.parametrize("site", ["kolobrzeg", "double-track"])
def test_no_attribute_appears_after_a_units_start_where_the_search_would_overlook_it(site):
    walker = walker_of(site)
    walker.start.restore()
    list(walker.rests(walker.play(walker.actions[0])))
    for unit in walker.simulator.units:
        assert names_in(layout_of(unit.logic, unit.image)) == names_in(unit.layout)


def names_in(layout):
    plain = [(part, name) for part, read in layout.plain for name in read.__reduce__()[1]]
    return {(id(part), name) for part, name in plain + layout.varied}


def test_a_restored_snapshot_plays_as_if_nothing_had_been_tried():
    walker = walker_of("tabletop")
    keys_after((1, "train down on 11"))
    first = list(walker.simulator.changes)
    keys_after((1, "A and B restart together"), (9, "train up on A1"))
    keys_after((1, "train down on 11"))
    assert walker.simulator.changes == first


@pytest.mark.parametrize(
    ("site", "until_s", "played"),
    [
        ("tabletop", 40, [(1, "train up on A1"), (9, "A restarts")]),
        ("tabletop", 40, [(1, "KA stuck occupied"), (9, "repair KA stuck occupied")]),
        ("grosuplje", 90, [(1, "train down on 11"), (20, "station restarts")]),
    ],
)
def test_the_bare_simulator_agrees_with_the_full_one(site, until_s, played):
    walker = walker_of(site)
    assert Witnesses(walker, site).compare(run_of(walker, until_s, *played)) is None


def test_a_disagreement_between_the_two_is_noticed(mocker):
    mocker.patch("npr.tools.lab.prove.bare.simulator.BareUnit.kill")
    site = site_named("tabletop")
    walker = Walker(site, find_actions(site))
    found = Witnesses(walker, "tabletop").compare(run_of(walker, 9, (1, "A dead")))
    assert (found.rule, found.confirmed) == ("disagreement", False)
