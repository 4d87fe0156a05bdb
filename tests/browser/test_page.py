"""The page, in front of pictures from the simulator."""

import itertools

import pytest
from playwright.sync_api import expect
from support.panel import StillStation, panel
from support.waiting import wait_for

from npr.tools.service.panel.operators import add_operator, read_operators

TEXT_BOXES = """() => [...document.querySelectorAll("#schematic text")].map((text) => {
    const { left, right, top, bottom, height } = text.getBoundingClientRect();
    const blank = height / 8;  // above and below the letters
    return { text: text.textContent, left, right, top: top + blank, bottom: bottom - blank };
})"""


@pytest.mark.parametrize("site", ["grosuplje", "bolehost", "kolobrzeg"])
def test_labels_neither_overlap_nor_leave_the_drawing(page, tmp_path, site):
    station = StillStation(site, tmp_path)
    picture = station.picture  # with the longest words
    picture["signals"] = dict.fromkeys(picture["signals"], "proceed")
    picture["sections"] = dict.fromkeys(picture["sections"], "disturbed")
    for crossing in picture["crossings"]:
        crossing |= {"warning": True, "booms": dict.fromkeys(crossing["booms"], "lowering")}
    with panel(station) as (url, _):
        page.goto(url)
        for width in (1440, 768):
            page.set_viewport_size({"width": width, "height": 1000})
            page.evaluate("dispatchEvent(new Event('resize'))")
            page.wait_for_selector('[data-live="true"]')
            boxes, frame = page.evaluate(TEXT_BOXES), page.locator("#schematic").bounding_box()
            words = {word for box in boxes for word in box["text"].split()}
            parts = [*station.site.points, *station.site.sections, *station.site.signals]
            assert {part.name for part in parts} <= words
            for one, other in itertools.combinations(boxes, 2):
                beside = one["right"] <= other["left"] or other["right"] <= one["left"]
                above = one["bottom"] <= other["top"] or other["bottom"] <= one["top"]
                assert beside or above, (one, other)
            for box in boxes:
                assert frame["x"] <= box["left"] < box["right"] <= frame["x"] + frame["width"], box
                assert frame["y"] <= box["top"] < box["bottom"] <= frame["y"] + frame["height"], box
            assert page.evaluate("document.documentElement.scrollWidth") <= width


def assert_shows_nothing_as_true(page):
    assert "No live data" in page.locator("#link").text_content()
    assert page.locator(".tile .word").text_content() == "No data"
    states = page.locator("#schematic [data-state]").evaluate_all(
        "all => all.map(each => each.dataset.state)"
    )
    assert set(states) == {"unknown"}
    assert "working" not in page.locator("#equipment").text_content()


def test_a_silent_network_is_told_within_2_s_of_the_picture(page, tmp_path):
    station = StillStation("tabletop", tmp_path)
    station.age = 900  # the station's loop has stalled too, and this is its last picture
    with panel(station) as (url, _):
        page.clock.install(time=0)
        page.goto(url)
        page.clock.pause_at(60)
        wait_for(lambda: page.clock.run_for(50) or page.locator('[data-live="true"]').count())
        page.route("**/api/state", lambda _: None)  # never answered
        page.clock.run_for(2000 - station.age)
        assert_shows_nothing_as_true(page)


def test_a_stalled_station_is_told_and_the_panel_comes_back_with_it(page, tmp_path):
    station = StillStation("tabletop", tmp_path)
    with panel(station) as (url, _):
        page.goto(url)
        expect(page.locator(".tile .word")).to_have_text("OK")
        station.picture = None
        expect(page.locator("#link")).to_contain_text("the station is not running")
        assert_shows_nothing_as_true(page)
        page.get_by_role("button", name="Close", exact=True).click()
        assert wait_for(lambda: station.commands)[0].do == "close"
        station.advance(0)
        expect(page.locator(".tile .word")).to_have_text("OK")


def test_an_operator_signs_in_and_opens_one_crossing_in_an_emergency(page, tmp_path):
    credential = add_operator(tmp_path / "operators.toml", "<b>centre</b>", "remote")
    station = StillStation("bolehost", tmp_path)
    with panel(station, operators=read_operators(tmp_path / "operators.toml")) as (url, _):
        page.goto(url)
        crossing = page.get_by_role("group", name="Crossing P5083")
        crossing.get_by_role("button", name="Release").click()
        expect(page.locator("#answer")).to_contain_text("needs an operator's credential")
        page.get_by_label("Credential").fill(credential)
        page.keyboard.press("Enter")
        expect(page.locator("#operator")).to_contain_text("<b>centre</b>, at the remote centre")
        expect(page.locator("#control")).to_contain_text("you may only close")
        expect(page.locator("#bench")).to_be_hidden()

        for last_key in ("Escape", "Enter"):
            crossing.get_by_role("button", name="Emergency opening").click()
            page.get_by_label("Reason").fill(f"ambulance, {last_key}")
            page.get_by_role("checkbox", name="no train will").check()
            page.keyboard.press(last_key)
        expect(page.locator("#answer")).to_contain_text("accepted")
    [command] = station.commands
    assert (command.do, command.crossing, command.on) == ("emergency_open", "P5083", True)
    assert (command.by, command.side) == ("<b>centre</b>", "remote")
    assert (command.reason, command.confirmed) == ("ambulance, Enter", True)
