import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from npr.tools.design import calculate
from npr.tools.files.errors import InputError
from npr.tools.files.model import parse
from npr.tools.files.site.design_inputs import Design

LOADS = {"standing_w": 84, "warning_w": 285, "raising_a": 21}
RECTIFIERS = {"rectifiers": 2, "drives": 3}
RECTIFIERS |= {"lighting_va": 100, "sockets_va": 200, "cooling_va": 1000, "connection_va": 3000}
CHARGER = {"charger_va": 2000, "heating_va": 500, "sockets_va": 200}
CHARGER |= {"lighting_va": 180, "cooling_va": 100}
PLAN = {"road_width_m": 5.5, "angle_deg": 101, "danger_zone_m": 5}
PLAN |= {"signal_to_zone_m": 2.2, "far_boom_m": 2.4}
GROSUPLJE = {
    "rules": "si",
    "line_speed_kmh": 90,
    "crossing_length_m": 16.3,
    "signal_to_boom_m": 1.5,
    "entry_signal_m": 54,
    "battery": LOADS,
    "power": RECTIFIERS,
}
P5082 = {
    "rules": "cz",
    "line_speed_kmh": 90,
    "crossing_length_m": 11.69,
    "crossing_width_m": 5.6,
    "barriers": True,
    "departures": [{"length_m": 1434, "stop_s": 60}, {"length_m": 1113, "stop_s": 0}],
    "battery": {"tracks": 1, "road_signals": 3, "barriers": 2},
    "power": CHARGER,
}
IN_PLAN = {key: P5082[key] for key in P5082 if not key.startswith("crossing_")} | {"geometry": PLAN}
P5083 = P5082 | {
    "crossing_length_m": 9.9,
    "crossing_width_m": 4.6,
    "barriers": False,
    "departures": [{"length_m": 881, "stop_s": 60}, {"length_m": 1435}],
    "battery": None,
    "power": None,
}
KOLOBRZEG = {"rules": "pl", "line_speed_kmh": 90, "crossing_length_m": 15}


def sheet(design, **changes):
    return calculate(parse(Design, design | changes, "design.toml"))


@pytest.mark.parametrize(
    ("design", "worked"),
    [
        (
            GROSUPLJE,
            {
                "clear_crossing_s": 26.676,
                "clear_booms_s": 16.02,
                "pre_warning_s": 17,
                "approach_s": 22.02,
                "warning_s": 32.02,
                "strike_in_m": 800.5,
                "signal_hold_s": 29.86,
                "battery_ah": 66.73,
                "closings_ah": 102.66,
                "peak_a": 36.375,
                "rectifier_va": 594.84,
                "supply_va": 2729.6875,
            },
        ),
        (
            P5082,
            {
                "clearing_s": 24.26,
                "warning_s": 44.26,
                "strike_in_m": 1106.4,
                "strike_in_built_m": 1107,
                "annulment_s": [418.13, 300.35],
                "battery_ah": 98.77,
                "supply_va": 2980,
            },
        ),
        (
            P5083,
            {
                "clearing_s": 22.97,
                "warning_s": 32.97,
                "strike_in_m": 824.2,
                "strike_in_built_m": 825,
                "annulment_s": [318.41, 358.13],
            },
        ),
        (KOLOBRZEG, {"danger_zone_m": 40, "warning_s": 30, "strike_in_m": 750}),
    ],
    ids=["Grosuplje", "P5082", "P5083", "Kolobrzeg"],
)
def test_the_worked_values_are_reproduced(design, worked):
    assert sheet(design).results == {
        key: pytest.approx(value, abs=0.05 if key.endswith("_m") else 0.005)
        for key, value in worked.items()
    }


@pytest.mark.parametrize(
    ("design", "name", "printed"),
    [
        (GROSUPLJE, "standing_a", 3.5),
        (GROSUPLJE, "warning_a", 11.875),
        (GROSUPLJE, "peak_a", 36.38),
        (GROSUPLJE, "rectifier_w", 380.7),
        (GROSUPLJE, "equipment_va", 1429.68),
        (GROSUPLJE, "supply_va", 2729.68),
        (GROSUPLJE | {"full_barriers": True}, "pre_warning_s", 27),
        (GROSUPLJE | {"full_barriers": True}, "approach_s", 22.02),
        (P5082, "equipment_ah", 72),
        (IN_PLAN, "crossing_width_m", 5.60),
        (IN_PLAN, "crossing_length_m", 11.69),
        (IN_PLAN, "warning_s", 44.26),
        (IN_PLAN, "strike_in_built_m", 1107),
        (IN_PLAN, "annulment_1_s", 418.13),
        (IN_PLAN, "annulment_2_s", 300.35),
    ],
)
def test_each_printed_figure_is_a_step(design, name, printed):
    (step,) = [step for step in sheet(design).steps if step.name == name]
    assert step.result == pytest.approx(printed, abs=0.01)


def test_a_stated_size_is_carried_forward_in_place_of_the_geometrys():
    assert sheet(IN_PLAN).results["strike_in_m"] == pytest.approx(1106.484, abs=0.001)
    size = {"crossing_length_m": 11.69, "crossing_width_m": 5.6}
    assert sheet(IN_PLAN | size).results == sheet(P5082).results | size


@pytest.mark.parametrize(
    ("user", "worked"),
    [
        ("fast_vehicle", [63.05, 15.132, 48.25, 11.58]),
        ("slow_vehicle", [37.05, 26.676, 22.25, 16.02]),
        ("walker", [16.3, 14.67, 1.5, 1.35]),
    ],
)
def test_each_slovenian_road_user_is_shown(user, worked):
    assert [step.result for step in sheet(GROSUPLJE).steps if step.name.startswith(user)] == worked


@pytest.mark.parametrize(
    ("design", "changes", "expected"),
    [
        (GROSUPLJE, {"vehicle_length_m": 10}, {"pre_warning_s": 15, "warning_s": 31}),
        (GROSUPLJE, {"vehicle_length_m": 5}, {"clear_booms_s": 8.28}),  # 15 km/h governs
        (GROSUPLJE, {"crossing_length_m": 100}, {"clear_crossing_s": 90}),  # the walker governs
        (GROSUPLJE, {"signal_to_boom_m": 4.25}, {"clear_booms_s": 18, "pre_warning_s": 18}),
        (GROSUPLJE, {"lowering_s": 8, "reserve_s": 5, "second_track_s": 7}, {"warning_s": 36.02}),
        (GROSUPLJE, {"entry_signal_m": 900}, {"signal_hold_s": 0}),
        (GROSUPLJE, {"full_barriers": True}, {"warning_s": 42.676, "strike_in_m": 1066.9}),
        (GROSUPLJE, {"full_barriers": True, "vehicle_length_m": 1}, {"pre_warning_s": 15}),
        # 100 closings of 9 min outlast the 8 h: (3.5 A * 15 h + 100 * 21 A / 60) * 1.1
        (
            GROSUPLJE,
            {"battery": LOADS | {"warning_w": 0, "warning_min": 8, "raising_min": 1}},
            {"closings_ah": 96.25},
        ),
        (
            GROSUPLJE,
            {
                "power": {"rectifiers": 1, "drives": 2, "drive_heating_w": 50, "other_va": 7}
                | {"charge_a": 6.5, "charge_v": 27, "efficiency": 0.9, "power_factor": 0.5}
            },
            {"rectifier_va": 600, "supply_va": 707},
        ),
        (
            IN_PLAN,
            {"geometry": PLAN | {"angle_deg": 30, "lamp_offset_m": 0, "vehicle_to_signal_m": 3}},
            {"crossing_width_m": 11, "crossing_length_m": 17.6},
        ),
        (P5082, {"crossing_length_m": 11}, {"strike_in_m": 1094, "strike_in_built_m": 1094}),
        (P5082, {"train_length_m": 100.4, "slowest_train_kmh": 36}, {"annulment_s": [214, 121.9]}),
        (KOLOBRZEG, {"exit_barriers": True}, {"warning_s": 46, "strike_in_m": 1150}),
        (KOLOBRZEG, {"crossing_length_m": 30}, {"warning_s": 35.5}),
        (KOLOBRZEG, {"crossing_length_m": 60, "exit_barriers": True}, {"warning_s": 50.5}),
    ],
)
def test_minimums_rounding_and_options(design, changes, expected):
    assert sheet(design, **changes).results.items() >= expected.items()


def test_results_without_their_inputs_are_left_out():
    results = sheet(GROSUPLJE, entry_signal_m=None, battery=None, power=None).results
    assert list(results)[-2:] == ["warning_s", "strike_in_m"]


@pytest.mark.parametrize(
    ("design", "changes", "words"),
    [
        (GROSUPLJE, {}, "up to 17 s leaves 5.02 s of the 6 s reserve at 90 km/h"),
        (GROSUPLJE, {"reserve_s": 0}, "takes 0.98 s more than the 0 s reserve"),
        (GROSUPLJE, {"crossing_length_m": 30}, "36.54 s to clear the crossing"),
        (GROSUPLJE, {}, "2016 edition of the Pravilnik, which was replaced in 2019"),
        (GROSUPLJE, {}, "2729.69 VA is within the connection's 3000 VA"),
        (P5082, {"power": CHARGER | {"connection_va": 2979}}, "2980 VA is more than"),
        (P5082, {"line_speed_kmh": 161}, "above the 160 km/h"),
        (P5083, {"line_speed_kmh": 121}, "above the 120 km/h"),
        (P5082, {"departures": []}, "no annulment time"),
        (KOLOBRZEG, {}, "2015 edition"),
        (KOLOBRZEG, {"crossing_length_m": 200}, "no site can meet"),
        (KOLOBRZEG, {"battery": LOADS}, "Slovenian method"),
    ],
)
def test_notes(design, changes, words):
    assert words in " ".join(sheet(design, **changes).notes)


@pytest.mark.parametrize(
    ("design", "changes", "words"),
    [
        (P5082, {"crossing_length_m": 25.5}, "crossing_length_m: .* walkers govern"),
        (P5082, {"slowest_train_kmh": 100}, "slowest_train_kmh: .* above the line speed"),
        (P5082, {"barriers": False}, "battery.barriers: 2 contradicts"),
        (P5082, {"departures": [{"length_m": -1}]}, r"departures\[1\].length_m: -1 is too small"),
        (IN_PLAN, {"geometry": None}, "crossing_length_m: this key is missing\n.*geometry"),
        (IN_PLAN, {"geometry": None, "crossing_length_m": 9}, "crossing_width_m: this key is"),
        (IN_PLAN, {"crossing_length_m": 11.6}, "11.6 m contradicts .* 11.69 m"),
        (IN_PLAN, {"crossing_width_m": 5.7}, "crossing_width_m: 5.7 m contradicts"),
        (IN_PLAN, {"crossing_length_m": 0}, "crossing_length_m: 0 is too small"),
        (IN_PLAN, {"geometry": PLAN | {"angle_deg": 180}}, "geometry.angle_deg: 180 is too large"),
        (IN_PLAN, {"geometry": PLAN | {"angle_deg": 1.76}}, "angle_deg: 1.76 is too small"),
        (IN_PLAN, {"geometry": PLAN | {"angle_deg": 12}}, "geometry: .* walkers govern"),
        (P5082, {"power": RECTIFIERS}, "power.rectifiers: unknown key"),
        (KOLOBRZEG, {"power": CHARGER}, "power: unknown key"),
        (GROSUPLJE, {"battery": None}, "power: .*\n.* add a `battery` table"),
        (GROSUPLJE, {"battery": LOADS | {"voltage_v": 48}}, "power.charge_v: 28.2 V cannot charge"),
        (GROSUPLJE, {"power": RECTIFIERS | {"efficiency": 80}}, "efficiency: 80 is too large"),
        (GROSUPLJE, {"power": RECTIFIERS | {"power_factor": 0}}, "power_factor: 0 is too small"),
        (GROSUPLJE, {"full_barriers": True, "signal_to_boom_m": 17}, "beyond the end"),
        (GROSUPLJE, {"line_speed_kmh": 0}, "line_speed_kmh: 0 is too small"),
        (GROSUPLJE, {"lowering_s": 0}, "lowering_s: 0 is too small"),
        (GROSUPLJE, {"exit_barriers": True}, "exit_barriers: unknown key"),
        (GROSUPLJE, {"rules": "de"}, "one of si, cz, pl"),
        (GROSUPLJE, {"rules": "de", "format": 2}, "upgrade npr"),
    ],
)
def test_refusals(design, changes, words):
    with pytest.raises(InputError, match=words):
        sheet(design, **changes)


@settings(max_examples=50)
@given(
    st.sampled_from([GROSUPLJE, P5082, P5083, KOLOBRZEG | {"battery": LOADS}]),
    st.integers(20, 300),
    st.integers(1, 2549),
)
def test_each_step_as_printed_gives_its_result(design, speed_kmh, length_cm):
    assert_by_hand(sheet(design, line_speed_kmh=speed_kmh, crossing_length_m=length_cm / 100))


@pytest.mark.parametrize(
    "design", [IN_PLAN, P5082 | {"geometry": PLAN}, GROSUPLJE | {"full_barriers": True}]
)
def test_so_do_the_steps_of_geometry_and_full_barriers(design):
    assert_by_hand(sheet(design))


def assert_by_hand(calculation):
    functions = {"ceil": math.ceil, "sin": lambda degrees: math.sin(math.radians(degrees))}
    for step in calculation.steps:
        assert eval(step.values, functions) == pytest.approx(step.result, abs=1e-4), step
