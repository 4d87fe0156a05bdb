"""The timeline does not date the end of a light or a bell before its cause."""

import pytest

from npr.tools.files.site.load import read_site
from npr.tools.lab.sim.timeline import Timeline
from npr.tools.lab.trace import Change


def beats(name, *times_s):
    return [Change(t, "model", name, number % 2 == 0) for number, t in enumerate(times_s)]


WHITE, BELL = beats("white", 0, 0.75, 1.5, 2.25), beats("bell", 0, 0.5, 1, 1.5)


@pytest.mark.parametrize(
    ("changes", "line"),
    [
        (WHITE + beats("red.A.left", 2.6), "2.60 s  white light off"),
        (WHITE, "3.00 s  white light off"),
        (beats("white", 0, 0.75, 1.5, 1.8), "1.80 s  white light off"),
        (beats("white", 0, 0.2) + beats("red.A.left", 0.6), "0.60 s  white light off"),
        (BELL + beats("red.A.left", 0), "2.00 s  bells off"),
        (BELL + beats("red.A.left", 0, 1.7), "1.70 s  bells off"),
        (beats("red.A.left", 0, 0.5) + beats("red.A.right", 0.5, 1), "1.00 s  reds off"),
        (beats("red.A.left", 0, 0.5, 1, 1.5), "2.00 s  reds off"),
    ],
)
def test_one_that_stops_in_a_gap_is_dated_by_what_is_seen_next(changes, line):
    lines = []
    timeline = Timeline(read_site("tabletop"), lambda text: lines.append(text.strip()))
    for change in sorted(changes, key=lambda change: change.t):
        timeline.add(change)
    timeline.finish(10)
    assert line in lines
