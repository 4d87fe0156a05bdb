"""With an outside interlocking, only the bench's own area can set a route."""

import httpx
import pytest
from playwright.sync_api import expect
from support.live_bench import live_bench
from support.own_sites import external_file


@pytest.mark.slow
@pytest.mark.realtime
def test_routes_are_the_interlockings(page, tmp_path):
    site, permission = external_file(tmp_path, "tabletop"), page.locator("#permission")
    with (
        live_bench(tmp_path / "state", site=site) as bench,
        httpx.Client(base_url=bench["panel"] + "api/", trust_env=False, timeout=30) as client,
    ):
        page.goto(bench["panel"])
        expect(permission).to_have_text("No route is taken up. No signal may clear.")
        expect(page.locator("#commands").get_by_role("button", name="route")).to_have_count(0)
        assert "set_route" not in client.get("site").json()["commands"]
        refused = client.post("commands", json={"do": "Set_Route", "route": "A1"})
        assert refused.status_code == 409
        assert refused.json()["reason"] == "routes are set and cancelled at the interlocking"
        for wrong in ({"do": "set_route"}, {"do": "set_route", "route": "Z"}, {"do": "reset"}):
            assert client.post("bench/interlocking", json=wrong).status_code == 400

        page.get_by_role("button", name="Set route A1").click()
        expect(permission).to_have_text("Route A1 is set. Signal A1 may clear.")
        expect(page.locator('[data-signal="A1"] .permission')).to_be_visible()
        page.get_by_role("button", name="Send train").click()
        expect(page.locator("#bench-answer")).to_contain_text("route A1 is already set")
        page.get_by_role("button", name="Cancel route").click()
        expect(permission).to_contain_text("No signal may clear")

        page.get_by_role("button", name="Send train").click()
        expect(page.locator('.boom[data-name="Z1"]')).to_have_attribute("data-state", "down")
        expect(page.locator("#records")).to_contain_text("route: A1interlocking")
