"""Rigs for a site with an outside interlocking."""

import re

import pytest
from support.own_sites import external_file
from support.plays import site_named

from npr.tools.files import shipped
from npr.tools.files.errors import InputError
from npr.tools.files.rig.load import read_rig
from npr.tools.files.rig.standard import standard_rig
from npr.tools.files.rig.write import rig_text
from npr.tools.files.site.load import read_site


def written(folder, site, without="none"):
    text = re.sub(rf"(?m)^({without}) = .*\n", "", rig_text(standard_rig(site), []))
    (folder / "rig.toml").write_text(text, "utf-8")
    return folder / "rig.toml"


def test_init_writes_a_rig_that_is_checked_with_its_timers_and_described(npr, tmp_path, mocker):
    mocker.patch("npr.tools.lab.trial.try_trains", return_value=[])
    site, rig = external_file(tmp_path, "kolobrzeg"), tmp_path / "rig.toml"
    assert npr("init", tmp_path, "--from", site).status == 0
    checked = npr("check", site, "--rig", rig)
    assert checked.status == 0
    assert "hold timer for up trains: set it to 26 s" in checked.out
    assert "hold timer for down trains: set it to 43 s" in checked.out
    table = npr("wiring", "--site", site, "--rig", rig).out
    assert re.search(r"may_clear.J +out .* lets the interlocking clear signal J", table)
    assert re.search(r"timing.down +in .* hold timer for down trains", table)


def test_a_rig_for_the_other_kind_of_interlocking_is_refused(tmp_path):
    external = site_named("kolobrzeg external")
    with pytest.raises(InputError, match="drives the signals itself") as refused:
        read_rig("kolobrzeg", external)
    assert "npr init NEW_FOLDER --from SITE" in refused.value.fix
    with pytest.raises(InputError, match="and the site has none") as refused:
        read_rig(written(tmp_path, external), read_site("kolobrzeg"))
    assert 'put interlocking = "external"' in refused.value.fix


def test_only_the_spare_contacts_may_be_left_out(tmp_path):
    site = site_named("grosuplje external")
    assert (
        "working" not in read_rig(written(tmp_path, site, "working|no_motnja"), site).station.pins
    )
    with pytest.raises(InputError, match="needs the signal no_napaka"):
        read_rig(written(tmp_path, site, "no_napaka"), site)


def test_a_point_becomes_a_head_where_the_cables_take_its_pins():
    site = site_named("kolobrzeg external")
    near = site.points[0]
    points = [near.model_copy(update={"name": f"X{n}", "km": near.km - n / 100}) for n in (1, 2)]
    crossing = site.crossings[0]
    passage = crossing.passage.model_copy(update={"points": (*crossing.passage.points, "X1", "X2")})
    white = next(each for each in read_site("bolehost").crossings[0].rules if "white" in each.rule)
    crossing = crossing.model_copy(update={"passage": passage, "rules": (*crossing.rules, white)})
    site = site.model_copy(update={"points": (*site.points, *points), "crossings": (crossing,)})
    assert len(standard_rig(site).channels[0].heads) == 2


def test_a_desk_fits_as_it_is_and_a_player_once_its_station_has_the_contacts(tmp_path):
    site = site_named("tabletop external")
    (tmp_path / "desk.toml").write_text("[desk.pins]\nsignal.A1 = 17")
    assert "may_clear.A1" in read_rig(tmp_path / "desk.toml", site).station.pins
    text = shipped.locate("rig", "tabletop-wired").read_text("utf-8")
    contacts = "no_napaka = 13\nunset = { A1 = 16, 11 = 19 }\nstop = { A1 = 20, 11 = 21 }"
    text = text.replace("\nsignal.", "\nmay_clear.")
    (tmp_path / "rig.toml").write_text(
        text.replace("[station.pins]", f"[station.pins]\n{contacts}"), "utf-8"
    )
    assert read_rig(tmp_path / "rig.toml", site).player
