from itertools import pairwise
from xml.etree import ElementTree

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.sample_trace import passages

from npr.tools.lab.trace import Change
from npr.tools.lab.trace.canvas import Canvas
from npr.tools.lab.trace.chart import draw_chart
from npr.tools.lab.trace.chart_runs import LABEL_PITCH, Graph, spread
from npr.tools.lab.trace.chart_waves import boom_positions
from npr.tools.lab.trace.series import Series


@pytest.fixture
def chart():
    def draw(changes, duration_s, keywords=None, title="A run"):
        canvas = Canvas(duration_s)
        draw_chart(canvas, changes, title=title, **(keywords or {}))
        return canvas.svg(title)

    return draw


def texts(svg):
    return [element.text for element in ElementTree.fromstring(svg).findall(".//{*}text")]


def test_it_shows_marks_merged_rows_and_measured_margins(chart):
    assert set(texts(chart(*passages()))) >= {
        "VM1", "130.608", "left red, all 4", "right red, all 4", "boom, all 3", "alive A, B",
        "set_route A1", "warning 31.8 s", "booms down before train 4.8 s",
    }  # fmt: skip


def test_a_boom_that_differs_gets_a_row_of_its_own(chart):
    changes, duration_s, _ = passages()
    changes = [change for change in changes if change.name != "boom.Z2" or change.t < 35]
    changes.append(Change(35, "131.4", "boom.Z2", "halted"))
    assert set(texts(chart(changes, duration_s))) >= {"boom Z1, Z3", "boom Z2", "halted"}


def test_two_crossings_never_share_a_row(chart):
    changes = passages(crossing="P5082")[0] + passages(crossing="P5083", booms=0)[0]
    shown = texts(chart(changes, 90))
    assert shown.count("bell") == 2
    assert (
        shown.index("Crossing P5082") < shown.index("boom, all 3") < shown.index("Crossing P5083")
    )


def test_users_text_stays_text(chart):
    text = "<script>&\x00"
    keywords = {"graphs": [Graph([[(0, 1, 1)]], [(text, 1)])], "margins": [(text, text, 0, 1)]}
    svg = chart([Change(0, text, text, text)], 2, keywords, title=text)
    assert "<script" not in svg
    assert texts(svg).count("<script>& ") == 4  # title, mark, row and state


def test_the_same_run_gives_the_same_bytes(chart):
    assert chart(*passages()) == chart(*passages())


def test_a_run_with_nothing_in_it_still_gives_a_chart(chart):
    assert "A run" in texts(chart([], 0, {"graphs": [Graph([[]])]}))


def test_ten_busy_hours_stay_small_and_hide_neither_the_worst_margin_nor_a_brief_fault(chart):
    changes, duration_s, keywords = passages(400, road_signals=1, booms=1)
    changes += [Change(9000, "131.4", "status", "napaka"), Change(9000.1, "131.4", "status", "ok")]
    keywords["margins"].append(("131.4", "warning", 20_000, 20_012.5))
    svg = chart(changes, duration_s, keywords)
    assert len(svg) < 300_000
    assert "warning 12.5 s (shortest of 401)" in texts(svg)
    assert 'class="solid red"' in svg


def test_a_boom_turned_back_is_drawn_from_where_it_was():
    steps = [(0, "up"), (10, "lowering"), (18, "down"), (20, "raising"), (24, "up")]
    steps += [(30, "lowering"), (32, "halted"), (40, "raising"), (41, "up")]
    assert dict(boom_positions(Series(None, "boom.Z1", steps), 50)) == {
        0: 0, 10: 0, 18: 1, 20: 1, 24: 0, 30: 0, 32: 0.25, 40: 0.25, 41: 0, 50: 0,
    }  # fmt: skip


@given(st.lists(st.floats(0, 200), min_size=1, max_size=13))
def test_labels_never_overlap_or_leave_the_panel(wanted):
    heights = spread(sorted(wanted), 0, 200)
    assert all(below - above > LABEL_PITCH - 1e-6 for above, below in pairwise(heights))
    assert 0 < heights[0] <= heights[-1] < 200
