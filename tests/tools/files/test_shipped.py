from pathlib import Path

import pytest

from npr.tools.files import shipped
from npr.tools.files.errors import InputError


@pytest.fixture(autouse=True)
def grosuplje(tmp_path, monkeypatch):
    """A package with one shipped site, and an empty current folder."""
    site = tmp_path / "npr/config/sites/grosuplje.toml"
    site.parent.mkdir(parents=True)
    site.touch()
    monkeypatch.setattr(shipped, "PACKAGE", tmp_path / "npr")
    (tmp_path / "here").mkdir()
    monkeypatch.chdir(tmp_path / "here")
    return site


@pytest.mark.parametrize("make", [Path.mkdir, Path.touch])
def test_a_shipped_name_is_not_shadowed(grosuplje, make):
    make(Path("grosuplje"))
    assert shipped.names("site") == ["grosuplje"]
    assert shipped.locate("site", "grosuplje") == grosuplje
    assert shipped.locate("site", " GROSUPLJE ") == grosuplje
    assert shipped.locate("site", "./grosuplje") == Path("grosuplje")


@pytest.mark.parametrize("start", ["mine", "mine/story.toml"])
@pytest.mark.parametrize("typed", ["sites/grosuplje.toml", " sites\\grosuplje.toml "])
def test_a_path_is_relative_to_the_file_that_holds_it(start, typed):
    own = Path("mine/sites/grosuplje.toml")
    own.parent.mkdir(parents=True)
    own.touch()
    assert shipped.locate("site", typed, Path(start)) == own


@pytest.mark.parametrize(
    ("typed", "fix"),
    [
        ("grosupje", 'did you mean "grosuplje"?'),
        ("grosuplje.toml", 'did you mean "grosuplje"?'),
        ("my-site", 'did you mean "my-site.toml"?'),
        *[(each, "check the path, or use one of grosuplje") for each in ("", "x" * 5000, "~\0")],
    ],
    ids=lambda value: ascii(value[:12]),
)
def test_a_miss_offers_what_is_near(typed, fix):
    Path("my-site.toml").touch()
    with pytest.raises(InputError) as refusal:
        shipped.locate("site", typed)
    assert refusal.value.fix == fix
