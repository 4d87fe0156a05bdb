"""An error names the key that is wrong, and not its neighbour or a default."""

from pathlib import Path

import pytest
from support.edited import edited_site

from npr.tools.files.errors import InputError
from npr.tools.files.model import parse
from npr.tools.files.rig.model import BoardPort
from npr.tools.files.scenario.model import Train
from npr.tools.files.site.load import read_site

ENDS = 'points = ["VM1", "IM"]'
SECOND_RULE = '[[crossing.rule]]\nrule = "line_signal"\nsignal = "A1"'
SIDING = '[[siding]]\nname = "1"\njoins_km = 1.1\ndirection = "down"\n[[point]]'


def test_a_counted_section_with_tracks(npr):
    done = npr("check", Path(__file__).parent / "cases/section-with-tracks.toml")
    assert done.status == 2
    assert "section[1].tracks: " in done.err
    assert "Fix: remove `tracks`" in done.err


@pytest.mark.parametrize(
    ("key", "edit"),
    [
        ("section[1].points", f'{ENDS} -> points = ["VM1"]'),
        ("section[1].to_km", f"{ENDS} -> {ENDS}\nto_km = 1"),
        ("section[2].from_km", "from_km = 0.990 -> "),
        ("section[2].to_km", "to_km = 1.003 -> to_km = 0.990"),
        ("siding", f"[[point]] -> {SIDING}"),
        ("signal[2].track", 'track = "1" -> '),
        ("crossing[1].rule[3].signal", f"overrun_s = 20 -> {SECOND_RULE}"),
        ("crossing[1].supply.full_v", "battery_ah = 7 -> battery_ah = 7\nfull_v = 12.8"),
        ("crossing[1].supply.warmest_c", "battery_ah = 7 -> battery_ah = 7\nwarmest_c = -30"),
    ],
)
def test_in_a_site(tmp_path, key, edit):
    with pytest.raises(InputError) as refused:
        read_site(edited_site(tmp_path, "tabletop", edit))
    assert refused.value.key == key


@pytest.mark.parametrize(
    ("model", "table", "key"),
    [
        (Train, {"front_km": 1, "direction": "up", "speed_kmh": 9, "length_m": 6}, "length_m"),
        (BoardPort, {"pio": 0, "rx": 1, "tx": 2}, "tx"),
        (BoardPort, {"uart": 0, "rx": 1}, "tx"),
    ],
)
def test_in_other_files(model, table, key):
    with pytest.raises(InputError) as refused:
        parse(model, table, "file")
    assert refused.value.key == key
