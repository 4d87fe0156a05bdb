import pytest
from support.edited import edited_site

from npr.tools.design.check import check_site
from npr.tools.design.checked import load_site
from npr.tools.files import shipped
from npr.tools.files.site.load import read_site

EARLIER_LAYOUT = "km = 130.608 -> km = 130.670"
SHORTFALL = "739.4 m (29.58 s), needs 800.5 m (32.02 s): 61.1 m (2.44 s) short"
DOWN_APPROACH = 'rule = "approach"\nsection = "T3"\ndirection = "down"\nannulment_s = 360'
UP_APPROACH = 'rule = "approach"\nsection = "T1"\ndirection = "up"\nannulment_s = 420'
SIDING = '[[point]] -> [[siding]]\nname = "S"\njoins_km = {}\ndirection = "{}"\n[[point]]'


def said(path, verdict):
    findings = check_site(read_site(path))
    return [f"{each.subject}: {each.text}" for each in findings if each.verdict == verdict]


@pytest.mark.parametrize(
    ("site", "words"),
    [
        ("grosuplje", "801.4 m (32.06 s), needs 800.5 m (32.02 s): 0.9 m (0.04 s) to spare"),
        ("grosuplje", "leaves 5.02 s of the 6 s reserve"),
        ("bolehost", "annulment_s of T2: 360 s, needs 358.13 s: 1.87 s to spare"),
        ("bolehost", "1117 m (44.68 s), needs 1107 m"),
        ("kolobrzeg", "held 43 s, then 5.2 s to the road: 48.2 s, needs 48 s"),
        ("tabletop", "NO NATIONAL RULES ARE CHECKED"),
        ("tabletop", "needs 100 m to stop"),
    ],
)
def test_the_shipped_sites_pass_with_their_rigs(npr, site, words):
    done = npr("check", site, "--rig", site)
    assert done.status == 0
    assert words in done.out
    assert "The rig fits the site" in done.out


FAILURES = {
    "grosuplje": [
        ("61.1 m (2.44 s) short", EARLIER_LAYOUT),
        ("0.1 m (0 s) short", "km = 130.608 -> km = 130.609"),
        ("T1 reaches past the road's middle: 5.6 m, needs 6 m", "width_m = 7 -> width_m = 12"),
        ("up trains: followed past the road's middle: 5.6 m", "width_m = 7 -> width_m = 12"),
        ("31.18 s, needs 32.02 s: 0.84 s short", "hold_s = 32 -> hold_s = 29"),
        ("warning_s: 31.9 s, needs 32.02 s: 0.12 s short", "secured_s = 32 -> secured_s = 31.9"),
        ("needs 825 m (33 s)", "secured_s = 32 -> secured_s = 33"),
        ("pre_warning_s: 16 s, needs 17 s", "pre_warning_s = 17 -> pre_warning_s = 16"),
        ("booms are down: 32 s, needs 35.02 s", "pre_warning_s = 17 -> pre_warning_s = 20"),
        ("lowering: 32 s, needs 33 s", "pre_warning_s = 17 -> pre_warning_s = 23"),
        ("lowering_s: 12 s, at most 10 s: 2 s over", "lowering_s = 10 -> lowering_s = 12"),
        ("slowest road user", "crossing_length_m = 16.3 -> crossing_length_m = 30"),
        ("60 Ah, needs 66.73 Ah: 6.73 Ah short", "battery_ah = 108 -> battery_ah = 60"),
        ("budget is for 4 h", "raising_a = 21 -> raising_a = 21\nhours = 4"),
        ("90 m in the design, 54.4 m in the site", "entry_signal_m = 54 -> entry_signal_m = 90"),
        ("K7 is not on the signal's track", 'section = "K9" -> section = "K7"'),
        ("start of KA to the road: 5.6 m", 'section = "K9" -> section = "KA"'),
        ("siding S joins inside T1", SIDING.format(131, "up")),
        ("VM1: from the road's edge: 797.9 m", 'points = ["IM"] -> points = ["IM", "VM1"]'),
        ("Passage point IM: 5 m outside", "km = 131.415 -> km = 131.420"),
        (
            "the crossing has none", 'booms = ["Z1", "Z2", "Z3"] -> ', "raising_s = 7 -> ",
            "pre_warning_s = 17\nlowering_s = 10 -> ",
        ),
    ],
    "bolehost": [
        ("1106.7 m (44.27 s), needs 1107 m", "km = 32.225 -> km = 32.2353"),
        ("from PB6 to the road: 800 m", "km = 35.652 -> km = 35.571"),
        ("358 s, needs 358.13 s: 0.13 s short", "annulment_s = 360 -> annulment_s = 358"),
        ("Down trains: nothing announces them", f'{DOWN_APPROACH} -> rule = "demand_proof"'),
        ("no approach rule announces up", f'{UP_APPROACH} -> rule = "demand_proof"'),
        ("from PB3 to the road: 8 m", 'T1"\ndirection = "up" -> T1"\ndirection = "down"'),
        ("T2 reaches past the road's middle: -1421 m", '["PB2", "PB5"] -> ["PB4", "PB5"]'),
        ("881 m in the design, 1226.7 m in the site", "km = 35.652 -> km = 36", "1435 -> 100"),
        ("5.6 m in the design, 6 m in the site", "\nwidth_m = 5.6 -> \nwidth_m = 6"),
        ("battery.road_signals: 2 in the design", "road_signals = 3 -> road_signals = 2"),
        ("battery.barriers: 1 in the design", "barriers = 2 -> barriers = 1"),
        ("false in the design", "barriers = true -> barriers = false", "iers = 2 -> iers = 0"),
        ("20 s, needs 24.26 s", "pre_warning_s = 24.26 -> pre_warning_s = 20"),
        ("11 s, at most 10 s", "lowering_s = 10 -> lowering_s = 11"),
        ("32.96 s, needs 32.97 s", "secured_s = 32.97 -> secured_s = 32.96"),
        ("stands before T1: -100 m", "km = 32.225 -> km = 31.800"),
    ],
    "kolobrzeg": [
        ("47.8 s, needs 48 s", 'section = "Jt1" -> section = "Jt1"\nhold_s = 25'),
        ("122.8 s, at most 120 s", 'section = "Jt1" -> section = "Jt1"\nhold_s = 100'),
        ("47.2 s, needs 48 s", 'section = "JtTb" -> section = "JtTb"\nhold_s = 42'),
        ("start of JtTb to the road: 1130 m", "to_km = 44.495 -> to_km = 44.3"),
        ("from WD3 to the road: 1130 m", "km = 44.495 -> km = 44.3"),
        ("warning: 133.2 s, at most 120 s", "to_km = 44.495 -> to_km = 46.5"),
        ("from siding S to the road: 830 m", SIDING.format(44, "down")),
        ("320 m between JtTb and the signal", '"JtTa", "Jz209"] -> "Jz209"]'),
        ("80 m between JtTb and the signal", '["Jz201", "JtTa" -> ["JtTa"'),
        ("JtMb must lie before the signal", '["Jz201" -> ["JtMb", "Jz201"'),
        ("JtW must lie before the signal", 'section = "Jt1" -> section = "JtW"'),
        ("Jt1 must lie past the signal", '"held_exit" -> "distant_exit"'),
        ("JX must start before", 'held_exit" -> counted_entry"', 'on = "Jt1" -> on = "JX"'),
        ("past the road's edge", '43.300\ndirection = "down" -> 43.170\ndirection = "up"'),
        ("two axles: 20 m, needs 100 m", 'behind_up = ["JtMa"] -> '),
        ("two axles: 20 m, needs 100 m", 'behind_down = ["JtMb"] -> behind_down = ["JtTa"]'),
        ("12 s, needs 13 s", "pre_warning_s = 13 -> pre_warning_s = 12"),
        ("11 s, at most 10 s", "lowering_s = 10 -> lowering_s = 11"),
        ("before the train: 48 s, needs 49 s", "pre_warning_s = 13 -> pre_warning_s = 32"),
        ("5 s, needs 6 s", "release_delay_s = 6 -> release_delay_s = 5"),
    ],
    "tabletop": [("30 m (3 s), needs 40 m (4 s): 10 m (1 s) short", "km = 0.950 -> km = 0.970")],
}  # fmt: skip


@pytest.mark.parametrize(
    ("site", "words", "edits"),
    [(site, words, edits) for site, cases in FAILURES.items() for words, *edits in cases],
)
def test_a_mistake_fails_and_says_by_how_much(tmp_path, site, words, edits):
    assert words in "\n".join(said(edited_site(tmp_path, site, *edits), "FAIL"))


def test_a_route_over_a_crossing_needs_a_rule_there(tmp_path):
    path = edited_site(tmp_path, "tabletop")
    text = path.read_text()
    crossing = text[text.index("[[crossing]]") :].replace('"model"', '"second"')
    signal = (
        '[[signal]]\nname = "12"\nkm = 1.05\ndirection = "down"\ntrack = 1\nends_after = "KA"\n'
    )
    path.write_text(text + signal + crossing.replace('"11"', '"12"'))
    assert said(path, "FAIL") == [
        "Down trains: nothing announces those from signal 12",
        "Down trains: nothing announces those from signal 11",
    ]


@pytest.mark.parametrize(
    ("site", "edit", "words"),
    [
        ("grosuplje", "entry_signal_m = 54 -> entry_signal_m = 40", "on the safe side"),
        ("grosuplje", '"4", "5"] -> "4", "5", "6"]', "track 6 has no signal"),
        ("grosuplje", "raising_s = 7 -> raising_s = 7\nlong_warning_s = 30", "will raise motnja"),
        ("kolobrzeg", "joins_km = 43.380 -> joins_km = 43.410", "siding 201 above 34 km/h"),
        ("bolehost", "length_m = 881 -> length_m = 950", "on the safe side"),
    ],
)
def test_a_harmless_oddity_is_a_note(tmp_path, site, edit, words):
    path = edited_site(tmp_path, site, edit)
    assert said(path, "FAIL") == []
    assert words in "\n".join(said(path, "note"))


@pytest.mark.parametrize(("from_km", "status"), [(42.3, 1), (41.97, 0)])
def test_a_held_exit_needs_room_for_a_train_that_follows(npr, tmp_path, from_km, status):
    path = edited_site(tmp_path, "kolobrzeg", f"from_km = 41.800 -> from_km = {from_km}")
    done = npr("check", path)
    assert (done.status, "start Jt1 630 m or more before" in done.out) == (status, bool(status))
    assert load_site(path).name == "Kołobrzeg"


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        ("from_km = 132.1164 -> from_km = 132.2064", "make it 32.5 m long or more"),
        (SIDING.format(131.7, "down"), "add a section at its switch"),
    ],
)
def test_no_train_may_get_unseen_into_a_stretch_without_detection(npr, tmp_path, edit, words):
    done = npr("check", edited_site(tmp_path, "grosuplje", edit))
    assert (done.status, words in done.out) == (1, True)


def test_the_place_that_a_fix_names_passes(npr, tmp_path):
    assert (
        "km 130.6089 or lower"
        in npr("check", edited_site(tmp_path, "grosuplje", EARLIER_LAYOUT)).out
    )
    assert said(edited_site(tmp_path, "grosuplje", "130.608 -> 130.6089"), "FAIL") == []


@pytest.mark.parametrize(
    "command",
    [
        "check {site}", "sim {scenario}", "bench {scenario}", "verify {site}",
        "run --site {site} --rig grosuplje --channel A", "station --site {site} --rig grosuplje",
        "flash --site {site} --rig grosuplje-pi-pico --channel B --to image",
        "deploy --site {site} --rig grosuplje --to pi --dry-run",
    ],
)  # fmt: skip
def test_every_command_refuses_the_earlier_layout(npr, tmp_path, monkeypatch, command):
    monkeypatch.chdir(tmp_path)
    site = edited_site(tmp_path, "grosuplje", EARLIER_LAYOUT).name
    (tmp_path / "run.toml").write_text(f'site = "{site}"\nduration_s = 1')
    done = npr(*command.format(site=site, scenario="run.toml").split())
    assert done.status == 1
    assert SHORTFALL in done.out + done.err


def test_a_model_says_so_wherever_it_is_loaded(caplog):
    load_site("grosuplje")
    assert not caplog.text
    load_site("tabletop")
    assert "MODEL" in caplog.text


def test_a_model_is_spared_its_national_rules(tmp_path):
    edits = ("battery_ah = 108 -> battery_ah = 1", "format = 1 -> model = true")
    assert said(edited_site(tmp_path, "grosuplje", *edits), "FAIL") == []


def test_a_rig_may_not_ride_through_the_pre_warning(npr, tmp_path):
    site = edited_site(tmp_path, "tabletop", "pre_warning_s = 2 -> pre_warning_s = 0.8")
    done = npr("check", site, "--rig", shipped.locate("rig", "tabletop"))
    assert done.status == 2
    assert "ride_through_s: it is longer than the 0.8 s of pre-warning" in done.err


def test_another_sites_rig_is_bad_input(npr):
    assert npr("check", "kolobrzeg", "--rig", "grosuplje").status == 2
