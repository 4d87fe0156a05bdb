import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from npr.tools.design import calculate
from npr.tools.files.errors import InputError
from npr.tools.files.model import parse
from npr.tools.files.site.design_inputs import Design

LOADS = {"standing_w": 84, "warning_w": 285, "raising_a": 21}
GROSUPLJE = {
    "rules": "si",
    "line_speed_kmh": 90,
    "crossing_length_m": 16.3,
    "signal_to_boom_m": 1.5,
    "entry_signal_m": 54,
    "battery": LOADS,
}
P5082 = {
    "rules": "cz",
    "line_speed_kmh": 90,
    "crossing_length_m": 11.69,
    "crossing_width_m": 5.6,
    "barriers": True,
    "departures": [{"length_m": 1434, "stop_s": 60}, {"length_m": 1113, "stop_s": 0}],
    "battery": {"tracks": 1, "road_signals": 3, "barriers": 2},
}
P5083 = P5082 | {
    "crossing_length_m": 9.9,
    "crossing_width_m": 4.6,
    "barriers": False,
    "departures": [{"length_m": 881, "stop_s": 60}, {"length_m": 1435}],
    "battery": None,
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
                "warning_s": 32.02,
                "strike_in_m": 800.5,
                "signal_hold_s": 29.86,
                "battery_ah": 66.73,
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
    results = sheet(GROSUPLJE, entry_signal_m=None, battery=None).results
    assert not {"signal_hold_s", "battery_ah"} & results.keys()


@pytest.mark.parametrize(
    ("design", "changes", "words"),
    [
        (GROSUPLJE, {}, "up to 17 s leaves 5.02 s of the 6 s reserve at 90 km/h"),
        (GROSUPLJE, {"reserve_s": 0}, "takes 0.98 s more than the 0 s reserve"),
        (GROSUPLJE, {"crossing_length_m": 30}, "36.54 s to clear the crossing"),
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
    for step in sheet(design, line_speed_kmh=speed_kmh, crossing_length_m=length_cm / 100).steps:
        by_hand = eval(step.values, {"ceil": math.ceil})
        assert by_hand == pytest.approx(step.result, abs=1e-4), step
