"""The panel of a double track, from pictures of the simulator."""

from itertools import combinations

import pytest
from playwright.sync_api import expect
from support.panel import StillStation, panel
from support.plays import FIRST_TRAIN, fault, scenario_of, train

BOXES = """(texts) => texts.map((each) => each.getBoundingClientRect())
    .filter((box) => box.width).map((box) => [box.left, box.right, box.top + 1, box.bottom - 1])"""


@pytest.mark.slow
def test_each_track_shows_its_own_train_and_signals_until_the_picture_is_stale(page, tmp_path):
    station = StillStation("double-track", tmp_path)
    parts = [FIRST_TRAIN, train(40, 22.2, "down", 120, track="2"), fault(35, "obstacle")]
    station.simulator.stage.book(scenario_of(station.site, 60, parts))
    station.advance(52)
    signals, trains = page.locator(".driver-signal"), page.locator(".train:visible")
    with panel(station) as (url, _):
        page.set_viewport_size({"width": 400, "height": 1600})
        page.goto(url)
        expect(signals).to_have_text(["protected", "dark", "dark", "dark"])
        assert [each.get_attribute("aria-label") for each in trains.all()] == [
            "Train coming up in section west-1",
            "Train coming down in section outer-east-2",
        ]
        assert trains.first.bounding_box()["y"] < trains.last.bounding_box()["y"]
        expect(page.locator('.boom[data-name="X1"]')).to_have_text("X1 exitup")
        expect(page.locator('.barrier[data-down="true"]')).to_have_class("barrier entry")
        expect(page.locator(".obstacle")).to_be_in_viewport(ratio=0.99)
        expect(page.locator(".outlook")).to_contain_text("A second train, on track 2, holds")
        assert page.evaluate("document.documentElement.scrollWidth") <= 400
        for one, other in combinations(page.locator("#schematic text").evaluate_all(BOXES), 2):
            assert any(one[n + 1] <= other[n] or other[n + 1] <= one[n] for n in (0, 2))

        station.picture = None
        expect(signals).to_have_text(["unknown"] * 4)
        expect(trains).to_have_count(0)
        expect(page.locator(".obstacle")).to_be_hidden()
        expect(page.locator(".fittings dd")).to_have_text(["–"] * 5)  # noqa: RUF001
