"""The pages on sites and scenarios hold every key, and their examples work as written."""

import re
import shlex
import shutil
from pathlib import Path
from typing import Literal, get_args, get_origin

import pytest

from npr.tools.files import shipped
from npr.tools.files.model import FileModel
from npr.tools.files.scenario.faults import fault_targets
from npr.tools.files.scenario.model import Scenario
from npr.tools.files.scenario.trace_names import trace_states
from npr.tools.files.site.design_inputs import Design
from npr.tools.files.site.load import read_site
from npr.tools.files.site.model import Site

DOCS = Path(__file__).parents[4] / "docs"


def page(name):
    return (DOCS / name).read_text("utf-8")


def words_of(kind):
    """Every key and choice in a model and below it. A site's design has a page of its own."""
    if get_origin(kind) is Literal:
        yield from get_args(kind)
    elif isinstance(kind, type) and issubclass(kind, FileModel):
        for name, key in kind.file_keys().items():
            yield key
            if key != "design":
                yield from words_of(kind.model_fields[name].annotation)
    else:
        for inner in get_args(kind):
            yield from words_of(inner)


@pytest.mark.parametrize(
    ("name", "model"),
    [
        ("reference/sites.md", Site),
        ("reference/scenarios.md", Scenario),
        ("reference/design.md", Design),
    ],
)
def test_every_key_and_choice_is_on_its_page(name, model):
    words = set(words_of(model))
    assert len(words) > 25
    assert words - set(re.findall(r'`["\[]?(\w+)["\]]?`', page(name))) == set()


def test_every_trace_name_and_fault_target_is_on_its_page():
    quoted = set(re.findall(r"`([\w.]+)`", page("reference/scenarios.md")))
    for site in map(read_site, shipped.names("site")):
        names = {name for _, name in trace_states(site)}
        for targets in fault_targets(site).values():
            names |= {each[2:] for each in targets["input_stuck_on"] + targets["output_stuck_on"]}
        kinds = {name.partition(".")[0] for name in names}
        assert kinds - {each.partition(".")[0] for each in quoted} == set()


def test_the_scenario_pages_example_passes(npr, tmp_path):
    (tmp_path / "s.toml").write_text(
        re.search(r"```toml\n(.*?)```", page("reference/scenarios.md"), re.S)[1]
    )
    assert npr("sim", tmp_path / "s.toml").status == 0


def test_a_fourth_site_is_made_from_its_page_alone(npr, tmp_path, monkeypatch):
    text = page("how-to/new-site.md")
    design, *site, scenario = re.findall(r"```toml\n(.*?)```", text, re.S)
    typed = {
        "meadow-design.toml": design,
        "meadow.toml": "\n".join(site),
        "meadow-trains.toml": scenario,
    }
    assert typed == {
        path.name: path.read_text() for path in (DOCS / "examples").glob("meadow*.toml")
    }
    monkeypatch.chdir(shutil.copytree(DOCS / "examples", tmp_path / "work"))
    steps = re.findall(r"^\$ npr (.*)\n((?:[^$`].*\n)*)", text, re.M)
    assert len(steps) == 9
    for command, printed in steps:
        done = npr(*shlex.split(command))
        assert done.status == 0
        assert set(printed.splitlines()) <= set(done.out.splitlines())

    Path("meadow.toml").write_text(typed["meadow.toml"].replace("11.400", "11.450"))
    assert "28 m (0.84 s) short" in npr("check", "meadow.toml").out
