"""Where each crossing's sections and signals lie, against figures worked out from the site files.

At 90 km/h a metre takes 40 ms, and a train needs 625 m and 50 s to stop, after 2 s to react.
At the slowest, 10 km/h, a metre takes 360 ms. A lost station is noticed after 1300 ms.
"""

import pytest
from support.edited import edited_site

from npr.tools.files.site.image import compile_site
from npr.tools.files.site.layout import lay_out
from npr.tools.files.site.load import read_site


def layout(site, crossing=0):
    site = read_site(site)
    return lay_out(site, site.crossings[crossing])


@pytest.fixture
def edited(tmp_path):
    return lambda name, *edits: layout(edited_site(tmp_path, name, *edits))


def zone(sections="", entrances="", *, gap=False, alarm=True, run_ms=(0, 0), hide_ms=0):
    """The run is the fastest, and the slowest."""
    named = {"sections": sections.split(), "entrances": entrances.split(), "held": []}
    times = {"fastest_ms": run_ms[0], "slowest_ms": run_ms[1], "hide_ms": hide_ms}
    return named | times | {"gap": gap, "alarm": alarm}


def signal(beyond, watch_ms=58_000, *, overruns_ms=0, **nearer):
    return {"beyond": [beyond], "watch_ms": watch_ms, "overruns_ms": overruns_ms, "nearer": nearer}


def section(name, from_km, to_km, tracks=()):
    """The edit that adds a reported section."""
    keys = f'name = "{name}"\nfrom_km = {from_km}\nto_km = {to_km}\ntracks = {list(tracks)}'
    return f"[[signal]] -> [[section]]\n{keys}\n[[signal]]"


def test_grosuplje_has_a_long_gap_between_its_exits_and_the_road():
    exits = enumerate(["K9", "K9", "K7", "K5", "K5"], start=2)
    assert layout("grosuplje") == {
        "slowest_ms": 807 * 360,
        "stopping_ms": 58_000,
        "below": ["VM1"],
        "lead_ms": {"up": -224, "down": 224},  # IM is 5.6 m above the road
        "zones": {
            "up": zone(run_ms=(0, 19_584)),  # KA is over the road, and A1 is 54.4 m before it
            # They are 100 m long, and begin 807 m from the road.
            "down": zone("K9 K7 K5", "K9 K7 K5", gap=True, run_ms=(32_280, 290_520), hide_ms=2700),
        },
        # VM1 is 747 m before A1.
        "signals": {"1": signal("KA")} | {str(n): signal(name, 120_000) for n, name in exits},
    }


def test_kolobrzeg_detects_trains_all_the_way():
    assert layout("kolobrzeg") == {
        "slowest_ms": 1370 * 360,  # from the far end of the station tracks
        "stopping_ms": 58_000,
        "below": ["WD1"],
        "lead_ms": {"up": 400, "down": 400},
        "zones": {
            "up": zone("JtW JtMa", "JtW", run_ms=(570 * 40, 570 * 360), hide_ms=300 * 40 - 1300),
            "down": zone("JtMb", "JtMb", run_ms=(130 * 40, 130 * 360), hide_ms=130 * 40 - 1300),
        },
        # 48 s, less 0.25 s for a report, less the run from 210 m, 530 m and 610 m.
        "signals": {str(number): signal("JtW") for number in (1, 2, 3, 4)}
        | {"5": signal("JtMb", Jz201=39_350, JtTa=26_550, Jz209=23_350)},
    }


@pytest.mark.parametrize(
    ("crossing", "below", "lead_ms", "up_m", "down_m", "signal_m"),
    [
        (0, ["PB1", "PB2"], {"up": 320, "down": 320}, 1117, 1438, 1442),
        (1, ["PB2", "PB4"], {"up": 320, "down": 360}, 1437, 881, 2871),
    ],
)
def test_at_bolehost_the_approaches_warn_by_themselves(
    crossing, below, lead_ms, up_m, down_m, signal_m
):
    assert layout("bolehost", crossing) == {
        "slowest_ms": max(up_m, down_m) * 360,
        "stopping_ms": 58_000,
        "below": below,
        "lead_ms": lead_ms,
        "zones": {
            "up": zone(alarm=False, run_ms=(up_m * 40, signal_m * 360)),  # from L1
            "down": zone(alarm=False, run_ms=(down_m * 40, 0)),
        },
        "signals": {"1": signal("1K") | {"run_ms": round(signal_m * 36)}},
    }


def test_on_the_tabletop_a_train_that_has_struck_in_cannot_stop():
    """Of its 40 m it reacts over 20, so it must first slow from 10 m/s to 4.472 m/s."""
    assert layout("tabletop") == {
        "slowest_ms": 50 * 360,
        "stopping_ms": 22_000,
        "below": ["VM1"],
        "lead_ms": {"up": -300, "down": 300},
        "zones": {
            "up": zone(run_ms=(0, 10 * 360)),  # from A1
            "down": zone("K1", "K1", gap=True, run_ms=(5000, 18_000), hide_ms=700),
        },
        "signals": {"1": signal("KA", 22_000, overruns_ms=13_056), "2": signal("K1", 22_000)},
    }


def test_the_image_carries_each_crossings_layout():
    crossings = compile_site(read_site("bolehost"))["crossings"]
    assert [each["layout"] for each in crossings] == [layout("bolehost", n) for n in (0, 1)]


def test_a_station_that_shunts_raises_no_alarm(edited):
    zones = edited("grosuplje", "secured_s = 32 -> secured_s = 32\nshunting = true")["zones"]
    assert zones == {way: z | {"alarm": False} for way, z in layout("grosuplje")["zones"].items()}


@pytest.mark.parametrize(("km", "overruns_ms"), [(130.679, 0), (130.681, 2040), (131.33, 52_000)])
def test_a_strike_in_point_within_braking_distance_of_its_signal(edited, km, overruns_ms):
    """With 676 m, 674 m and 25 m, where it needs 675 m."""
    signals = edited("grosuplje", f"km = 130.608 -> km = {km}")["signals"]
    assert signals["1"]["overruns_ms"] == overruns_ms


def test_a_running_entry_may_be_too_short_as_well(edited):
    """With 600 m, it must first slow to 23.452 m/s."""
    signals = edited("kolobrzeg", "to_km = 44.495 -> to_km = 43.900")["signals"]
    assert signals["5"]["overruns_ms"] == 5096


def test_a_nearer_section_that_is_far_enough_needs_no_warning_before_it(edited):
    nearer = edited("kolobrzeg", "secured_s = 48 -> secured_s = 24")["signals"]["5"]["nearer"]
    assert nearer == {"Jz201": 15_350, "JtTa": 2550, "Jz209": 0}


@pytest.mark.parametrize(("to_km", "gap"), [(132.1164, False), (132.1158, False), (132.114, True)])
def test_a_section_that_reaches_to_within_a_metre_closes_the_gap(edited, to_km, gap):
    down = edited("grosuplje", section("KB", 131.415, to_km))["zones"]["down"]
    assert down == zone("K9 K7 K5 KB", "K9 K7 K5", gap=gap, run_ms=(32_280, 290_520), hide_ms=2700)


@pytest.mark.parametrize(("tracks", "gap"), [([], False), (["1"], False), (["2"], True)])
def test_only_a_section_on_the_trains_own_track_does(edited, tracks, gap):
    more = ['tracks = ["1"] -> tracks = ["1", "2"]', section("KB", 1.003, 1.030, tracks)]
    down = edited("tabletop", *more)["zones"]["down"]
    assert (down["gap"], down["entrances"]) == (gap, ["K1", "KB"] if gap else ["K1"])


def test_a_section_is_in_the_zone_unless_a_signal_on_its_track_holds_it(edited):
    more = [section("P1", 1.050, 1.090, ["1"]), section("P2", 1.050, 1.090, ["2"])]
    down = edited("tabletop", 'tracks = ["1"] -> tracks = ["1", "2"]', *more)["zones"]["down"]
    assert down == zone("K1 P2", "K1 P2", gap=True, run_ms=(9000, 90 * 360), hide_ms=700)


def test_a_section_too_short_to_outlast_a_lost_station_can_hide_a_train_at_once(edited):
    assert edited("tabletop", "from_km = 1.030 -> from_km = 1.040")["zones"]["down"]["hide_ms"] == 0
