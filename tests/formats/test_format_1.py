import tomllib
from pathlib import Path

from npr.tools.design.checked import load_scenario

HERE = Path(__file__).parent


def test_every_value_is_read():
    scenario, site = load_scenario(HERE / "scenario-1.toml")
    for model, name in ((site, "site-1.toml"), (scenario, "scenario-1.toml")):
        read = model.model_dump(mode="json", by_alias=True, exclude_unset=True)
        assert read == tomllib.loads((HERE / name).read_text("utf-8"))


def test_they_pass_their_check_and_run(npr):
    assert npr("check", HERE / "site-1.toml").status == 0
    assert npr("sim", HERE / "scenario-1.toml").status == 0
