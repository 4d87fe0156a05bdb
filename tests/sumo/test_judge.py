"""The judge of `make sumo`, on hours that are made up. These need no SUMO."""

from dataclasses import replace

import pytest
from pytest import approx

from .ground import RAILS_M, overlaps
from .judge import (
    CASES,
    NO_PREEMPT,
    PREEMPT,
    Seen,
    Span,
    closed_s,
    failures,
    near_a_train,
    openings_s,
    warning_s,
)
from .report import table

TRAIN = Span(100, 106)
SOUND = Seen(1, 600, [Span(54, 119)], {"up-1.0": TRAIN}, {"north.0": Span(50, 52)})
QUEUED = replace(SOUND, cars={"north.0": Span(50, 103)}, stood=["north.0"])


def runs_with(case=NO_PREEMPT, seen=QUEUED):
    return {each: [SOUND] for each in CASES} | {NO_PREEMPT: [QUEUED]} | {case: [seen]}


@pytest.mark.parametrize(
    ("closings", "expected_s"),
    [
        ([Span(54, 119)], 46),
        ([Span(10, 90), Span(95, 119)], 5),
        ([Span(54, 105)], 0),
        ([Span(101, 119)], 0),
        ([], 0),
    ],
    ids=["closed", "opened between", "opened under the train", "late", "never closed"],
)
def test_a_warning_counts_only_unbroken(closings, expected_s):
    assert warning_s(replace(SOUND, closings=closings), TRAIN) == expected_s


def test_openings_lie_between_closings_and_time_closed_within_the_hour():
    seen = replace(SOUND, closings=[Span(5, 65), Span(72, 100), Span(590, 650), Span(700, 760)])
    assert openings_s(seen) == [7, 490, 50]
    assert closed_s(seen) == 60 + 28 + 10


@pytest.mark.parametrize(
    ("from_s", "to_s", "near"),
    [(80, 90, False), (80, 90.1, True), (50, 200, True), (105.9, 108, True), (106.1, 108, False)],
)
def test_a_train_is_near_from_ten_seconds_before_until_it_has_left(from_s, to_s, near):
    assert bool(near_a_train(replace(SOUND, cars={"north.0": Span(from_s, to_s)}))) == near


@pytest.mark.parametrize(
    ("front_m", "tail_m", "on"),
    [(-4.3, -9.3, False), (-4.2, -9.2, True), (8, -8.5, True), (9.2, 4.2, True), (9.3, 4.3, False)],
)
def test_any_part_of_a_car_puts_it_on_the_rails(front_m, tail_m, on):
    assert overlaps(front_m, tail_m, RAILS_M) == on


def test_it_passes_when_only_the_junction_without_preempt_leaves_a_car():
    assert failures(runs_with(), 46) == []


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)
def test_a_warning_short_by_a_millisecond_fails_npr_alone(case):
    short = replace(runs_with()[case][0], closings=[Span(54.001, 119)])
    expected = f"{case.name}, seed 1: up-1.0 had 45.999 s of warning, at 100.0 s"
    assert failures(runs_with(case, short), 46) == [expected] * case.npr


def test_a_car_near_a_train_fails_with_preempt():
    (reason,) = failures(runs_with(PREEMPT, QUEUED), 46)
    assert "north.0 was on the rails near a train" in reason


@pytest.mark.parametrize("seen", [SOUND, replace(QUEUED, stood=[])], ids=["gone", "moving"])
def test_it_fails_if_preempt_had_no_queue_to_clear(seen):
    (reason,) = failures(runs_with(NO_PREEMPT, seen), 46)
    assert "no car queued" in reason


@pytest.mark.parametrize(
    "change",
    [{"trains": {"up-1.0": Span(101, 107)}}, {"cars": {"north.1": Span(50, 52)}}],
    ids=["a train braked", "other cars"],
)
def test_it_fails_if_the_cases_had_different_traffic(change):
    (reason,) = failures(runs_with(PREEMPT, replace(SOUND, **change)), 46)
    assert "traffic differs" in reason


def test_an_empty_hour_is_no_pass():
    assert "no train or no car" in failures({case: [Seen(1, 60)] for case in CASES}, 46)[0]


def test_the_table_has_a_column_for_each_case():
    rows = [[cell.strip() for cell in line.split("|")] for line in table(runs_with()).splitlines()]
    figures = {row[1]: row[2:-1] for row in rows}
    assert figures["Cars on the rails near a train"] == ["0", "0", "0", "1", "0"]
    assert figures["Least time from car to train"] == ["48.0 s"] * 3 + ["0.0 s", "48.0 s"]
    assert float(figures["Time closed"][0].removesuffix(" %")) == approx(100 * 65 / 600, abs=0.5)


def test_the_table_counts_napakas_whether_the_road_is_closed_or_open():
    alarms = [(time_s, "napaka", "obstacle") for time_s in (20, 60, 70, 200)]
    seen = replace(SOUND, alarms=[*alarms, (300, "motnja", "filament")])
    closed, opened = table(runs_with(PREEMPT, seen)).splitlines()[-2:]
    assert (closed.split()[-2], opened.split()[-2]) == ("1", "2")
