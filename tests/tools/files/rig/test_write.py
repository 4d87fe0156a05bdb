import pytest
from support.rigs import site_name

from npr.tools.files import shipped
from npr.tools.files.rig.load import read_rig
from npr.tools.files.rig.write import rig_text
from npr.tools.files.site.load import read_site


@pytest.mark.parametrize("name", shipped.names("rig"))
def test_a_rig_reads_back_the_same(name, tmp_path):
    site = read_site(site_name(name))
    rig = read_rig(name, site)
    path = tmp_path / "rig.toml"
    path.write_text(rig_text(rig, ["a comment stays one\nwatchdog_s = 1"]), "utf-8")
    assert dict(read_rig(path, site)) == dict(rig)
