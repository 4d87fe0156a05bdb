"""The layouts and the optional equipment that a site file is refused for."""

import pytest
from support import tracks
from support.edited import edited_site

from npr.tools.files.errors import InputError
from npr.tools.files.site.load import read_site

TRACKS = 'tracks = ["1", "2"]'
EXITS = 'exit_booms = ["X1", "X2"]'
BOOMS = 'booms = ["E1", "E2", "X1", "X2"]'
SIDING = 'siding = [{ name = "yard", joins_km = 19, direction = "up" }]'
REPORTED = '[[section]] -> [[section]]\nname = "far"\nfrom_km = 10\nto_km = 11\n[[section]]'
SIGNAL = 'signal = [{ name = "A", km = 19, direction = "up", ends_after = "road-1" }]'


def refusal(path):
    with pytest.raises(InputError) as raised:
        read_site(path)
    return f"{raised.value.key}: {raised.value.cause}"


@pytest.mark.parametrize(
    ("edits", "words"),
    [
        (['track = "1" -> '], "point[1].track: other points have a track"),
        (['track = "1" -> track = "3"'], 'point[1].track: unknown track "3"'),
        ([f"{TRACKS} -> "], "tracks: the points name tracks, and the site lists none"),
        ([f'{TRACKS} -> tracks = ["1", "2", "3"]'], "tracks: track 3 has no counting point"),
        (6 * ['track = "2" -> track = "1"'], "tracks: track 2 has no counting point"),
        (['["OW1", "SW1"] -> ["OW2", "SW1"]'], 'section[1].points: section "outer-west-1" has'),
        ([', "RW2", "RE2"] -> ]'], "passage.points: nothing here lies on track 2"),
        (['"road-1", "road-2" -> "road-2"'], "passage.over_road: nothing here lies on track 1"),
        ([f"{TRACKS} -> {TRACKS}\n{SIDING}"], 'running lines with siding "yard"'),
        ([f"{TRACKS} -> {TRACKS}\n{SIGNAL}"], 'running lines with signal "A"'),
        ([REPORTED], 'running lines with reported section "far"'),
        ([f'{EXITS} -> exit_booms = ["X3"]'], 'exit_booms: unknown boom "X3"'),
        ([f'{EXITS} -> exit_booms = ["X1", "x1"]'], "exit_booms: "),
        ([f"{EXITS} -> exit_{BOOMS}"], "exit_booms: no boom is left to close the way in"),
        (["exit_delay_s = 5 -> "], "exit_delay_s: exit booms need this time"),
        ([f"{EXITS} -> "], "exit_delay_s: there are no exit booms"),
        (['rule = "hold" -> rule = "approach"\nannulment_s = 9'], "driver_signal_m: a driver's"),
    ],
)
def test_a_mistake_is_named(tmp_path, edits, words):
    assert words in refusal(edited_site(tmp_path, "double-track", *edits))


@pytest.mark.parametrize(
    ("names", "words"),
    [
        ("1", "point: the points lie on 1 running line"),
        ("12345", "point: the points lie on 5 running lines"),
        (("a", "A"), "tracks: "),
    ],
)
def test_one_track_is_too_few_and_five_are_too_many(tmp_path, names, words):
    assert words in refusal(tracks.saved(tracks.with_tracks(*names), tmp_path))


@pytest.mark.parametrize(
    ("key", "value", "words"),
    [
        ("exit_booms", ["X1"], "there are no booms"),
        ("obstacle_detector", True, "there are no booms"),
    ],
)
def test_lights_alone_take_nothing_that_needs_booms(tmp_path, key, value, words):
    site = tracks.lights_only(tracks.with_tracks("1", "2"))
    site["crossing"][0][key] = value
    assert f"{key}: {words}" in refusal(tracks.saved(site, tmp_path))


@pytest.mark.parametrize(
    ("edit", "key"),
    [
        (
            "[crossing.passage] -> [crossing.preempt]\nadvance_s = 5\n[crossing.passage]",
            "advance_s",
        ),
        ("secured_s =  -> driver_signal_m = 700\nsecured_s = ", "driver_signal_m"),
    ],
)
def test_a_station_signal_s_trains_get_no_advance_and_no_driver_s_signal(tmp_path, edit, key):
    assert f"{key}: " in refusal(edited_site(tmp_path, "grosuplje", edit))


def test_tracks_and_exit_booms_take_the_spelling_of_their_lists(tmp_path):
    site = tracks.with_tracks("North", 2)
    site["point"][0]["track"] = " NORTH"
    site["crossing"][0]["exit_booms"] = ["x2"]
    read = read_site(tracks.saved(site, tmp_path))
    assert (read.running_lines, read.points[0].track) == (["North", "2"], "North")
    assert read.crossings[0].exit_booms == ("X2",)
