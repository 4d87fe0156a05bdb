"""The timeline, the verdict and the pictures, with two trains on the road at once."""

from xml.etree import ElementTree

import pytest
from support.plays import FIRST_TRAIN, play, train

from npr.tools.lab.sim.timeline import Timeline, tell_verdict


@pytest.fixture(scope="module")
def outcome():
    return play("double-track", 75, FIRST_TRAIN, train(2.5, 22.2, "down", 120, track="2")).outcome


def test_each_train_has_its_own_lines_and_its_own_warning(outcome):
    lines = []
    timeline = Timeline(outcome.site, lines.append)
    for change in outcome.changes:
        timeline.add(change)
    timeline.finish(outcome.duration_s)
    told = [line.partition(" s  ")[2] for line in lines]
    assert [line for line in told if line.lower().startswith("train")] == [
        "train 1 runs up on track 1", "train 2 runs down on track 2",
        "TRAIN 1 ON THE ROAD, track 1", "TRAIN 2 ON THE ROAD, track 2",
        "train 1 has cleared the road, track 1", "train 2 has cleared the road, track 2",
    ]  # fmt: skip
    assert {"driver's signal, track 2 down: protected", "junction called"} <= set(told)
    tell_verdict(outcome, lines.append)
    assert lines[-3:-1] == [
        "Train on track 1 at 20.0 at 66.89 s: warning 46.03 s, booms down 7.99 s before it",
        "Train on track 2 at 20.0 at 68.39 s: warning 47.53 s, booms down 9.49 s before it",
    ]


def test_each_track_has_its_own_graph_and_wire(outcome, tmp_path):
    outcome.write_chart(tmp_path / "run.svg", "Two")
    chart = ElementTree.parse(tmp_path / "run.svg")
    texts = [each.text for each in chart.findall(".//{*}text")]
    assert texts.index("OW1") < texts.index("Trains on track 2, by km") < texts.index("OW2")
    assert "track 2: warning 47.5 s" in texts
    assert len({each.get("id") for each in chart.findall(".//{*}clipPath")}) == 2
    assert [len(each) for each in chart.findall(".//{*}g[@clip-path]")] == [3, 3]
    outcome.write_vcd(tmp_path / "run.vcd")
    wires = (tmp_path / "run.vcd").read_text().split()
    assert {"road_occupied_track_2", "driver_signal_2_down_protected"} <= set(wires)
