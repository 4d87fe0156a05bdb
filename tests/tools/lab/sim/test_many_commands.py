"""The work is counted in calls, since a clock would measure the machine."""

import cProfile
import pstats

import pytest
from support.plays import do, play, route


def calls_for(parts):
    with cProfile.Profile() as profile:
        run = play("tabletop", 6, *parts, safe=False)
    assert len(run.answers) == len(parts)
    return pstats.Stats(profile).total_calls


@pytest.mark.parametrize(
    "pair",
    [
        (do(1, "acknowledge"), do(1, "acknowledge")),
        (do(1, "close"), do(1, "release")),
        (route(1, "A1"), do(1, "cancel_route")),
        (do(1, "close"), do(1.01, "cancel_route")),
    ],
)
def test_commands_at_one_instant_cost_no_more_than_linear_work(pair):
    few, more, most = (calls_for(pair * count) for count in (200, 400, 600))
    assert most - more < 1.1 * (more - few)
