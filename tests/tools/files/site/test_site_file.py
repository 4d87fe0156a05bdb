import pytest
from support.edited import edited_site

from npr.tools.files import shipped
from npr.tools.files.errors import InputError
from npr.tools.files.site.image import compile_site
from npr.tools.files.site.load import read_site


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1250"])
def test_a_site_saved_otherwise_is_the_same_site(tmp_path, encoding):
    path = edited_site(
        tmp_path, "bolehost", 'km = 33.342 -> KM = "33,342"', 'km = 33.350 -> km = "33+350,00"',
        '["PB1", "PB3"] -> [" pb3", "Pb1 "]', 'rule = "approach" -> Rule = " APPROACH"',
    )  # fmt: skip
    path.write_text(path.read_text("utf-8"), encoding, newline="\r\n")
    assert read_site(path) == read_site("bolehost")


def test_only_what_the_units_decide_by_changes_the_checksum(tmp_path):
    def checksum(*edits):
        return compile_site(read_site(edited_site(tmp_path, "grosuplje", *edits)))["checksum"]

    assert (
        checksum("# strike-in -> # moved") == checksum() != checksum("hold_s = 32 -> hold_s = 33")
    )


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        ('name = "Grosuplje" -> name = " "', "name: this is empty"),
        ("width_m = 7 -> width_m = nan", "crossing[1].width_m"),
        ('name = "IM" -> name = "vm1"', "two counting points"),
        ('section = "T1" -> section = "KA"', 'rule[1].section: unknown counted section "KA"'),
        ('signal = "21" -> signal = "11"', 'no rule names signal "21"'),
        ('"counted_entry" -> "counted_entyr"', 'did you mean "counted_entry"?'),
        ('["VM1", "IM"] -> ["VM1"]', "two different ends"),
        ('["VM1", "IM"] -> ["VM1", "VM1"]', "shorter than 1 m"),
        ("from_km = 131.355 -> from_km = 131.37", 'no reported section begins at signal "A1"'),
        ('over_road = ["KA"] -> over_road = ["K9"]', "does not reach across the road"),
        ('["KA"] -> [' + '"KA", ' * 65 + "]", "over_road: there are more entries than the limit"),
        ('["IM"] -> [' + '"IM", ' * 65 + "]", "points: there are more entries than the limit"),
        ("lowering_s = 10 -> ", "lowering_s: a crossing with booms needs"),
        ('booms = ["Z1", "Z2", "Z3"] -> ', "there are no booms"),
        ('"Z2", "Z3" -> "z1"', "two booms"),
        ("battery_ah = 108 -> battery_ah = 108\nlow_v = 20", "voltages are out of order"),
        ("line_speed_kmh = 90 -> line_speed_kmh = 100", "differs from the site's"),
        ("format = 1 -> format = 2", "upgrade npr"),
    ],
)
def test_a_site_whose_parts_do_not_fit_is_bad_input(tmp_path, edit, words):
    path = edited_site(tmp_path, "grosuplje", edit)
    with pytest.raises(InputError) as refusal:
        read_site(path)
    assert str(refusal.value).startswith(str(path))
    assert words in str(refusal.value)


def test_only_a_model_may_lack_a_design(tmp_path):
    assert read_site(shipped.locate("site", "tabletop")).crossings[0].design is None
    with pytest.raises(InputError, match="has no design"):
        read_site(edited_site(tmp_path, "tabletop", "model = true -> "))
