"""What a dossier says comes from the site file and from the runs, and failures show."""

import html
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from support import own_sites
from support.edited import edited_site

from npr.firmware.rules.passage import Passage
from npr.tools.files import shipped
from npr.tools.files.scenario.faults import contact_names
from npr.tools.files.site.load import read_site
from npr.tools.lab.dossier import dossier
from npr.tools.lab.dossier.page import SECTIONS, as_html
from npr.tools.lab.dossier.sheets import programme, trains

TESTS = Path(__file__).parents[3]
slow = pytest.mark.slow


def words(page, part):
    """The text of the element with that id."""
    found = re.search(rf'<(\w+)[^>]* id="{part}">(.*?)</\1>', page, re.DOTALL)
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", found[2])).split())


def first_move(site):
    return next(trains.tests(read_site(site))).play(read_site(site), 1)


def time_of(sheet, text):
    moments = [seen for step in sheet.steps for seen in step.seen]
    return next(seen.after_s for seen in moments if text in str(seen.texts))


@pytest.fixture(scope="module")
def tabletop():
    return as_html(dossier.compile_dossier(shipped.locate("site", "tabletop")))


@pytest.fixture
def report(npr, tmp_path):
    def write(site):
        done = npr("report", site, "--output", tmp_path / "dossier.html")
        return done, (tmp_path / "dossier.html").read_text("utf-8")

    return write


@pytest.fixture
def one_move(mocker):
    mocker.patch.object(
        dossier, "play_tests", lambda site: [next(trains.tests(site)).play(site, 1)]
    )


def test_it_has_every_section_and_says_what_it_is_not(tabletop):
    assert re.findall(r'<section id="(\w+)"', tabletop) == [s for s in SECTIONS if s != "contacts"]
    for claim in ("Every run in this dossier is simulated", "not certified", "site is a model"):
        assert claim in tabletop.partition("</header>")[0]
    assert re.search(r"checks pass; (\d+) of \1 simulated runs pass", words(tabletop, "result"))


def test_it_needs_nothing_else_and_its_links_lead_somewhere(tabletop):
    assert not re.search(r"<script|https?:|src=|@import", tabletop)
    ids = re.findall(r' id="([^"]+)"', tabletop)
    assert len(ids) == len(set(ids))
    assert set(re.findall(r'(?:href="|url\()#([\w-]+)', tabletop)) <= set(ids)


def test_the_tables_give_each_way_to_start_the_warning(tabletop):
    table = words(tabletop, "crossing_table")
    assert "up 1 A1 the train, at VM1 50 m no 5 s" in table
    assert "up 1 A1 the route, with a train before signal A1 10 m 4 s 5 s" in table
    assert "down 1 11 the train, at the start of K1 50 m no 5 s" in table
    assert "Battery 7 Ah, lead-acid" in table
    assert "11 down 1 1.050 K1, KA KA" in words(tabletop, "dependencies")


def test_each_move_has_a_chart_and_each_test_a_place_in_the_schedule(tabletop):
    sheets = re.findall(r"<h3>(Test (\d+)\. .*)</h3>", tabletop)
    assert re.findall(r"<title>(Test .*)</title>", tabletop) == [
        title for title, _ in sheets if " train " in title
    ]
    schedule = tabletop.partition('id="maintenance"')[2]
    assert set(re.findall(r"#test-(\d+)", schedule)) == {number for _, number in sheets}
    assert "6 months Test the batteries, as their maker directs design documents" in words(
        tabletop, "maintenance"
    )


def test_a_sheet_says_what_the_station_shows_and_what_must_not_happen(tabletop):
    assert (
        "Put the crank into Z1. 0.1 signal A1: stop Station: Z1: The hand crank is inserted, so "
        "the boom is not driven; status napaka; departures blocked "
        "reds off, booms up, status napaka; signal A1 at stop"
    ) in words(tabletop, "test-6")


def test_expected_times_follow_the_site(tmp_path):
    later = edited_site(tmp_path, "tabletop", "pre_warning_s = 2 -> pre_warning_s = 2.7")
    assert time_of(first_move("tabletop"), "booms lowering") == pytest.approx(2, abs=0.1)
    assert time_of(first_move(later), "booms lowering") == pytest.approx(2.7, abs=0.1)


def test_a_mistake_in_the_logic_fails_a_site_that_passes_its_checks(report, mocker, one_move):
    mocker.patch.object(dossier, "check_in_full", return_value=[])
    mocker.patch.object(Passage, "_tail_has_passed", return_value=False)
    done, page = report("tabletop")
    assert done.status == 1
    assert "FAILED test 1" in done.err
    assert "FAILED test 1" in words(page, "result")
    assert "waited in vain for the road to open" in words(page, "test-1")
    assert "Expected" not in words(page, "test-1")
    assert "FAILED" in words(page, "charts")


def test_a_site_that_fails_its_checks_gets_its_dossier(report, tmp_path, one_move):
    done, page = report(edited_site(tmp_path, "grosuplje", "km = 130.608 -> km = 130.670"))
    assert done.status == 1
    assert "FAIL counted_entry A1: from VM1 to the road 739.4 m" in words(page, "checks")
    assert "a train came after 29.35 s of warning" in words(page, "test-1")
    assert "warning_s 32.02 s" in words(page, "calculation")


def test_a_failed_check_is_enough_to_fail(report, tmp_path, one_move):
    done, page = report(edited_site(tmp_path, "tabletop", "secured_s = 4 -> secured_s = 1"))
    assert done.status == 1
    assert "checks FAIL; 1 of 1 simulated runs pass" in words(page, "result")


def test_napaka_is_never_expected_of_a_lawful_move():
    sheet = first_move(TESTS / "tools/lab/cases/two-sensor-site.toml")
    assert sheet.outcome.verdict.passed
    assert sheet.result == "FAILED"


def test_bad_input_writes_nothing(npr, tmp_path):
    for site, name, cause in (("nowhere", "a.html", "no shipped site"), ("desk", "a.pdf", "HTML")):
        done = npr("report", site, "--output", tmp_path / name)
        assert (done.status, cause in done.err) == (2, True)
    assert not list(tmp_path.iterdir())


@slow
def test_an_outside_interlockings_contacts_are_listed_and_tested(report, tmp_path):
    (tmp_path / "site.toml").write_text(own_sites.external("tabletop"), "utf-8")
    done, page = report(tmp_path / "site.toml")
    assert done.status == 0
    listed = words(page, "contacts")
    assert all(name in listed for name in contact_names(read_site(tmp_path / "site.toml")))
    assert "none" not in listed
    assert "stop.A1 the interlocking signal A1 shows stop 1 , 8" in listed
    assert "wire of may_clear.A1. 0.0 signal A1: stop" in words(page, "test-6")
    assert "proceed without permission" in words(page, "test-8")
    assert "reds on, booms down, status napaka" in words(page, "test-8")


@slow
def test_a_move_that_cannot_be_made_is_incomplete_and_not_passed():
    sheet = first_move(TESTS / "formats/site-1.toml")
    assert (sheet.result, sheet.stopped_by) == ("incomplete", "signal A to clear")


@slow
def test_the_same_site_gives_the_same_file_however_it_is_saved(tabletop, tmp_path):
    text = own_sites.shipped_text("tabletop").replace("\n", "\r\n")
    (tmp_path / "copy.toml").write_bytes(text.encode("utf-16"))
    command = [Path(sys.executable).with_name("npr"), "report", tmp_path / "copy.toml"]
    done = subprocess.run(
        [*command, "--output", "/dev/stdout"],
        capture_output=True, check=True, env=os.environ | {"PYTHONHASHSEED": "7", "LC_ALL": "C"},
    )  # fmt: skip
    assert done.stdout == tabletop.encode()


SITES = {name: own_sites.shipped_text(name) for name in shipped.names("site")} | {
    "mirrored": own_sites.mirrored("kolobrzeg"),
    **{f"{name}, external": own_sites.external(name) for name in ("bolehost", "kolobrzeg")},
    "from km 0": own_sites.from_km_0("tabletop"),
    "lights only": own_sites.lights_only("tabletop"),
    "four crossings": own_sites.four_crossings(),
}


@slow
@pytest.mark.parametrize("name", SITES)
def test_every_test_passes_and_leaves_the_crossing_in_service(name, tmp_path):
    (tmp_path / "site.toml").write_text(SITES[name], "utf-8")
    made = dossier.compile_dossier(tmp_path / "site.toml")
    assert made.troubles == []
    for sheet in made.sheets:
        state = sheet.steps[-1].state
        assert state.count("reds off") == state.count("status ok") == len(made.site.crossings)
        assert "refused" not in str(sheet.steps)
    assert words(as_html(made), "sheets").count("Witnessed by") == len(made.sheets)


@slow
@pytest.mark.parametrize(
    ("site", "title", "start", "end", "documented_s"),
    [
        ("grosuplje", "held at signal A1", "reds on", "A1: proceed", 32),
        ("grosuplje", "on route A1", "last axle at IM", "booms raising", 7),
        ("kolobrzeg", "on route J", "reds on", "J: proceed", 26),
        ("kolobrzeg", "siding 209", "M: stop", "secured", 48),
        ("bolehost", "section T1", "T1 occupied", "'P5082': ['reds on', 'bells on']", 420),
    ],
)
def test_the_sheets_give_the_design_documents_times(site, title, start, end, documented_s):
    loaded = read_site(site)
    test = next(each for each in programme.tests(loaded) if title in each.subject.title)
    sheet = test.play(loaded, 1)
    assert time_of(sheet, end) - time_of(sheet, start) == pytest.approx(documented_s, abs=0.3)
