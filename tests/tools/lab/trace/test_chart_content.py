from xml.etree import ElementTree

from npr.tools.files.site.load import read_site
from npr.tools.lab.trace import Change
from npr.tools.lab.trace.chart_content import fault_states, fitted_only


def test_a_chart_shows_faults_and_boom_lights_only_where_there_are_booms(npr, tmp_path):
    (tmp_path / "run.toml").write_text(
        'site = "bolehost"\nduration_s = 3\n[[event]]\nat_s = 1\ndo = "fault"\n'
        'fault = "channel_dead"\ntarget = "A"\ncrossing = "P5083"'
    )
    npr("sim", tmp_path / "run.toml", "--chart", tmp_path / "run.svg")
    shown = [each.text for each in ElementTree.parse(tmp_path / "run.svg").findall(".//{*}text")]
    assert shown.count("boom lights") == shown.count("injected fault") == 1
    assert (
        shown.index("boom lights") < shown.index("Crossing P5083") < shown.index("channel_dead A")
    )


def test_a_fault_is_drawn_while_it_lasts():
    fault = {"fault": "door_open", "target": None}
    changes = [Change(t, "X", "fault", fault | {"on": on}) for t, on in ((2, True), (5, False))]
    assert [(c.t, c.value) for c in fault_states(changes)] == [(0, False), (2, True), (5, False)]


def test_no_row_for_a_white_light_or_routes_that_the_site_lacks():
    site = read_site("tabletop").model_copy(update={"signals": ()})
    white, bell = Change(0, "model", "white", False), Change(0, "model", "bell", False)
    assert fitted_only([white, bell, Change(0, None, "route", "none")], site) == [bell]
