"""The key switch's third position, which a site with an emergency opening may lack."""

import pytest
from support.plays import do, play, scenario_of, site_named

from npr.firmware.signals import level_inputs
from npr.tools.files.errors import InputError


def test_the_trace_says_which_way_a_mode_was_switched():
    modes = ("local_emergency_open", "exclusion", "traffic_rest", "emergency_open")
    given = [(mode, on) for mode in modes for on in (True, False)]
    parts = [do(n, mode, on=on, crossing="P5082") for n, (mode, on) in enumerate(given)]
    played = play("bolehost", 12, *parts, safe=False)
    assert [(line["do"], line["on"]) for _, line in played.series("command")] == given


def test_without_that_input_the_key_cannot_be_turned_there(mocker):
    mocker.patch(
        "npr.tools.files.scenario.load.level_inputs",
        lambda crossing: [name for name in level_inputs(crossing) if name != "key_emergency"],
    )
    with pytest.raises(InputError, match=r"no emergency position\s.*from the station"):
        scenario_of(site_named("bolehost"), 5, [do(1, "local_emergency_open", crossing="P5082")])
