import tomllib
from pathlib import Path

import pytest

from npr.tools.files.errors import InputError
from npr.tools.files.rig.load import read_rig
from npr.tools.files.rig.model import ExpanderBit
from npr.tools.files.site.load import read_site

HERE = Path(__file__).parent


def leaves(value, path=""):
    if isinstance(value, ExpanderBit):
        yield path, str(value)
    elif isinstance(value, list | tuple | dict) or hasattr(value, "file_keys"):
        if hasattr(value, "file_keys"):
            value = {key: getattr(value, name) for name, key in value.file_keys().items()}
        for key, inner in value.items() if isinstance(value, dict) else enumerate(value):
            yield from leaves(inner, f"{path}.{key}")
    else:
        yield path, value


@pytest.mark.parametrize(
    ("file", "site"), [("rig-1.toml", "grosuplje"), ("rig-1-wired.toml", "tabletop")]
)
def test_a_rig_of_format_1_opens_whole(file, site):
    stored = dict(leaves(tomllib.loads((HERE / file).read_text(encoding="utf-8"))))
    stored[".key_file"] = str(HERE / stored[".key_file"])
    opened = dict(leaves(read_rig(HERE / file, read_site(site))))
    assert len(stored) > 100
    assert {key: opened.get(key) for key in stored} == stored


def test_a_newer_format_is_refused(tmp_path):
    (tmp_path / "rig.toml").write_text("format = 2\nunheard_of = 1\n")
    with pytest.raises(InputError, match="upgrade npr"):
        read_rig(tmp_path / "rig.toml", read_site("tabletop"))
