"""The dossier in a real browser, for a site with the longest names and with markup as its text."""

import re

import pytest
from support import own_sites

pytestmark = pytest.mark.slow

A4_POINTS = (595, 842)
PRINTED_WIDTH_PX = 680  # A4, less the margins
OVERLAPPING_LABELS = """texts => {
    const boxes = texts.map((text) => [text.textContent, text.getBoundingClientRect()]);
    const meet = (a, b) =>
        a.left < b.right && b.left < a.right && a.top + 2 < b.bottom && b.top + 2 < a.bottom;
    return boxes.filter(([, a], n) => boxes.slice(0, n).some(([, b]) => meet(a, b)));
}"""


def test_it_loads_nothing_keeps_text_as_text_and_fits_a4(npr, page, tmp_path):
    site, dossier = tmp_path / "site.toml", tmp_path / "dossier.html"
    site.write_text(own_sites.with_long_names("kolobrzeg"), "utf-8")
    assert npr("report", site, "--output", dossier).status == 0
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    page.goto(dossier.as_uri())

    assert requests == [dossier.as_uri()]
    assert page.locator("script, img").count() == 0
    assert page.title().startswith(own_sites.MARKUP)
    for part in ("h1", "#crossing_table", "#sheets", "#source"):
        assert own_sites.MARKUP in page.inner_text(part)

    page.emulate_media(media="print", color_scheme="dark")
    page.set_viewport_size({"width": PRINTED_WIDTH_PX, "height": 1000})
    assert page.evaluate("document.documentElement.scrollWidth") == PRINTED_WIDTH_PX
    assert page.locator(".plan text").evaluate_all(OVERLAPPING_LABELS) == []
    ink = page.locator(".chart .title").first.evaluate("text => getComputedStyle(text).fill")
    assert ink == "rgb(31, 41, 51)"

    sizes = re.findall(rb"/MediaBox \[0 0 (\S+) (\S+)\]", page.pdf(prefer_css_page_size=True))
    assert len(sizes) > page.locator(".chart").count()
    assert {(round(float(width)), round(float(height))) for width, height in sizes} == {A4_POINTS}
