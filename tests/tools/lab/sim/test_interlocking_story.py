"""What `npr sim` tells and draws of an outside interlocking."""

from xml.etree import ElementTree

from support.own_sites import external_file

RUN = """
site = "site.toml"
duration_s = 30
event = [{ at_s = 1, do = "set_route", route = "J" }, { at_s = 28, do = "cancel_route" }]
[[train]]
at_s = 0
front_km = 42.59
direction = "up"
speed_kmh = 40
length_m = 50
axles = 8
track = "2"
standing = true
"""


def test_the_timeline_and_the_chart_have_only_the_contacts_that_matter(npr, tmp_path):
    external_file(tmp_path, "kolobrzeg")
    (tmp_path / "run.toml").write_text(RUN)
    told = npr("sim", tmp_path / "run.toml", "--chart", tmp_path / "run.svg").out.splitlines()
    assert [line[13:] for line in told if "interlocking" in line or " may " in line] == [
        "interlocking: up demand on: A, B",
        "interlocking: route J set",
        "warning confirmed to the interlocking: A, B",
        "interlocking: up hold timer has run out",
        "station: signal J may clear",
        "interlocking: up demand off: A, B",
        "interlocking: route released",
        "station: signal J may no longer clear",
    ]
    shown = {each.text for each in ElementTree.parse(tmp_path / "run.svg").findall(".//{*}text")}
    assert {"no demand A up, B up", "timing up", "confirmed A, B", "may clear J"} <= shown
    assert not [text for text in shown if text and text.startswith(("contact", "healthy"))]
