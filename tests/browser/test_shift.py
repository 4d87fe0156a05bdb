"""A dispatcher's shift on the real bench, in a real browser."""

import csv

import pytest
from playwright.sync_api import expect
from support.live_bench import live_bench

pytestmark = pytest.mark.realtime

MARKUP = "<script>document.title='run'</script><img src=x>"


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def reset_by_keyboard(page, reason):
    page.get_by_role("button", name="Reset…").focus()
    page.keyboard.press("Enter")
    page.keyboard.insert_text(reason)
    page.keyboard.press("Enter")
    expect(page.get_by_role("dialog")).to_be_visible()  # a reason alone is not enough
    page.get_by_role("checkbox", name="track is empty").focus()
    page.keyboard.press("Space")
    page.keyboard.press("Enter")


def test_two_dead_channels_a_reset_a_train_and_the_record(page, tmp_path):
    status, answer = page.locator(".tile .word"), page.locator("#answer")
    boom = page.locator('.boom[data-name="Z1"]')
    with live_bench(tmp_path) as bench:
        page.goto(bench["panel"])
        page.get_by_role("textbox", name="Operator").fill("night shift")
        expect(status).to_have_text("OK")
        expect(boom).to_have_attribute("data-state", "up")

        press(page, "Kill channel A")
        press(page, "Kill channel B")
        expect(status).to_have_text("napaka")
        expect(boom).to_have_attribute("data-state", "unknown")

        press(page, "Restart channel A")
        press(page, "Restart channel B")
        expect(page.locator("#fault-list")).to_contain_text("started afresh")
        expect(page.get_by_role("row", name="Duty")).to_contain_text("workingworking")
        reset_by_keyboard(page, MARKUP)
        expect(answer).to_contain_text("Reset: accepted")
        expect(boom).to_have_attribute("data-state", "up")
        expect(page.locator(".tile .note")).to_contain_text("Cause gone")
        expect(status).to_have_text("napaka")
        press(page, "Acknowledge")
        expect(status).to_have_text("OK")

        press(page, "Send train")
        expect(page.locator(".closed dd")).to_have_text(["A train is expected."])
        expect(page.locator('[data-signal="A1"]')).to_contain_text("proceed")
        expect(boom).to_have_attribute("data-state", "down")  # first, after a reset
        press(page, "Kill channel A")
        expect(status).to_have_text("motnja")
        expect(page.locator("#fault-list")).to_contain_text("Channel A: The station does not hear")
        expect(boom).to_have_attribute("data-state", "up")  # B reopens the road by itself
        reset_by_keyboard(page, "=1+1")
        expect(answer).to_contain_text("refused: an axle was counted less than 30 s ago")

        page.get_by_role("searchbox").fill("<script>")
        page.keyboard.press("Enter")
        rows = page.locator("#records tr")
        expect(rows).to_contain_text(["reset: accepted", "reset: requested"])
        expect(rows).to_have_count(2)
        expect(rows.first).to_contain_text(f"night shift (station)Reason: {MARKUP}")
        assert page.locator("#records :is(script, img)").count() == 0

        page.get_by_role("searchbox").fill("")
        expect(page.locator("#records")).to_contain_text("Reason: =1+1")
        with page.expect_download() as download:
            page.get_by_role("link", name="Export CSV").click()
        with open(download.value.path(), encoding="utf-8-sig", newline="") as file:
            resets = [row for row in csv.DictReader(file) if row["name"] == "reset"]
        assert [row["reason"] for row in resets] == [MARKUP, MARKUP, "'=1+1", "'=1+1"]

    expect(status).to_have_text("No data")
