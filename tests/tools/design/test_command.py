import json
import re
from pathlib import Path

import pytest
from support.edited import edited_site

from npr.tools.files import shipped

DESIGN = 'rules = "si"\nline_speed_kmh = 90\ncrossing_length_m = 16.3\nsignal_to_boom_m = 1.5\n'
SITE = shipped.locate("site", "bolehost").read_text("utf-8")


@pytest.fixture
def design(npr, tmp_path):
    def run(text, *options, encoding="utf-8"):
        (tmp_path / "d.toml").write_text(text, encoding)
        return npr("design", tmp_path / "d.toml", *options)

    return run


def test_json_has_the_results_at_its_top(design):
    document = json.loads(design(DESIGN, "--json").out)
    assert (document["warning_s"], document["strike_in_m"]) == (32.02, 800.5)
    assert document["steps"][-1]["values"] == "90 / 3.6 * 32.02"


def test_text_shows_formula_values_and_result(design):
    finished = design(DESIGN)
    assert finished.status == 0
    assert (
        "    strike_in_m = line_speed_kmh / 3.6 * warning_s\n"
        "                = 90 / 3.6 * 32.02\n"
        "                = 800.5 m\n"
    ) in finished.out
    assert re.search(r"clear_crossing_s +26.68 s\n", finished.out)
    assert "5.02 s of the 6 s reserve" in finished.out


@pytest.mark.parametrize("text", [DESIGN, SITE], ids=["design", "site"])
def test_a_file_saved_otherwise_gives_the_same_figures(design, text):
    resaved = re.sub(r"(?m)^\w+", lambda key: key[0].upper(), text).replace('"si"', '" Si "')
    resaved = resaved.replace("\n", "\r\n")
    assert design(resaved, encoding="utf-16") == design(text)


@pytest.mark.parametrize(
    ("site", "printed"),
    [
        ("grosuplje", {"approach_s": 22.02, "peak_a": 36.38, "rectifier_va": 594.84}),
        ("grosuplje", {"supply_va": 2729.68, "battery_ah": 66.73, "closings_ah": 102.66}),
        ("bolehost", {"crossing_length_m": 11.69, "crossing_width_m": 5.6, "supply_va": 2980}),
    ],
)
def test_the_shipped_sites_give_their_documents_figures(npr, site, printed):
    document = json.loads(npr("design", site, "--json").out)
    assert {key: document[key] for key in printed} == pytest.approx(printed, abs=0.01)


@pytest.mark.parametrize(
    ("site", "edition", "replaced", "words"),
    [
        ("grosuplje", "2016", True, "since replaced"),
        ("kolobrzeg", "2015", True, "since replaced"),
        ("bolehost", "P5082", None, "npr does not know if it is in force"),
    ],
)
def test_each_rule_set_names_its_edition(npr, site, edition, replaced, words):
    document = json.loads(npr("design", site, "--json").out)
    assert (edition in document["edition"], document["replaced"]) == (True, replaced)
    assert f"Edition: {document['edition']}; {words}\n" in npr("design", site).out


def test_a_site_leads_with_its_first_crossing(design):
    document = json.loads(design(SITE, "--json").out)
    crossings = document.pop("crossings")
    assert document == crossings["P5082"]
    assert [each["strike_in_m"] for each in crossings.values()] == [1106.42, 824.2]
    assert re.findall("Crossing (.*)", design(SITE).out) == ["P5082", "P5083"]


def test_a_site_that_fails_its_check_is_still_calculated(npr, tmp_path):
    done = npr("design", edited_site(tmp_path, "grosuplje", "130.608 -> 130.670"), "--json")
    assert (done.status, json.loads(done.out)["strike_in_m"]) == (0, 800.5)


def test_a_model_has_nothing_to_calculate(npr):
    assert "has no design" in npr("design", "tabletop").err


def test_one_crossing_can_be_picked(design):
    document = json.loads(design(SITE, "--json", "--crossing", "p5083").out)
    assert (document["crossing"], document["strike_in_m"]) == ("P5083", 824.2)


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        ("", [], "d.toml: rules: this key is missing"),
        (DESIGN.replace("16.3", "16,3"), [], "d.toml: line 3: a decimal comma"),
        (DESIGN.replace("length", "lenght"), [], 'did you mean "crossing_length_m"?'),
        (DESIGN, ["--crossing", "P1"], "leave out --crossing"),
        (SITE, ["--crossing", "X"], "use one of P5082, P5083"),
        (SITE.replace("9.9", "0"), [], "d.toml: crossing[2].design.crossing_length_m: 0 is too"),
        (SITE.replace("P5083", "p5082"), [], "two crossings"),
        (SITE.replace("secured_s", "secure_s"), [], 'did you mean "secured_s"?'),
        (SITE.replace("format = 1", "format = 2"), [], "upgrade npr"),
    ],
    ids=range(9),
)
def test_bad_input_exits_with_2(design, text, options, words):
    finished = design(text, *options)
    assert (finished.status, finished.out) == (2, "")
    assert words in finished.err


def test_the_manuals_examples_give_the_figures_that_it_states(design):
    manual = (Path(__file__).parents[3] / "docs/reference/design.md").read_text("utf-8")
    examples = re.findall(r"```toml\n(.*?)```\n\n```text\n(.*?)```", manual, re.DOTALL)
    assert len(examples) == 4
    for text, printed in examples:
        assert printed in design(text).out
