"""The warning sequence with Grosuplje's times: 17 s of pre-warning, 10 s down and 7 s up."""

import pytest
from support.channel_desk import Desk, image_of

from npr.firmware.channel.machines import PHASES, WARNING
from npr.firmware.channel.outputs import REDS
from npr.firmware.channel.warning import Sequence
from npr.firmware.signals import BELL, BOOM_LIGHTS, HOLD

HOLD_DROPS_MS = 17_000 + 20 - 500  # 20 ms for the reds to light, less the ride-through


class Road(Desk):
    def __init__(self, phase="open", **crossing):
        super().__init__(image_of(**crossing))
        self.sequence = Sequence(self.crossing, 500, self.clock, self.inputs)
        self.phases = []
        self.wait(5000)
        if phase == "displaced":
            self.booms("between", "Z2")
        elif phase != "open":
            steps = (self.demand, self.sit_out, lambda: self.booms("down"), self.release)
            for step in steps[: PHASES.index(phase) - 1]:
                step()
        assert self.sequence.state == phase
        self.phases.clear()

    def decide(self):
        while self.sequence.advance():
            self.phases.append(self.sequence.state)

    def demand(self, wanted=True):
        self.sequence.wanted = wanted
        return self.wait()

    def release(self):
        return self.demand(False)

    def sit_out(self):
        return self.wait(HOLD_DROPS_MS)

    def find_fallen(self):
        self.sequence.fallen_at_start = True
        return self.demand()

    @property
    def outputs(self):
        return self.sequence.outputs(bells_silenced=False)


ROWS = [
    ("open", "found_fallen", Road.find_fallen, "lowering"),
    ("open", "demanded", Road.demand, "pre_warning"),
    ("open", "boom_not_upright", lambda road: road.booms("between", "Z3"), "displaced"),
    ("displaced", "demanded", Road.demand, "pre_warning"),
    ("displaced", "booms_upright", lambda road: road.booms("up"), "open"),
    ("pre_warning", "released", lambda road: road.booms("between").release(), "raising"),
    ("pre_warning", "pre_warning_over", Road.sit_out, "lowering"),
    ("pre_warning", "down_already", lambda road: road.booms("down"), "lowering"),
    ("lowering", "released", Road.release, "raising"),
    ("lowering", "booms_down", lambda road: road.booms("down"), "closed"),
    ("closed", "released", Road.release, "raising"),
    ("closed", "boom_not_down", lambda road: road.booms("between", "Z1"), "lowering"),
    ("raising", "demanded", Road.demand, "pre_warning"),
    ("raising", "booms_upright", lambda road: road.booms("up"), "open"),
]


@pytest.mark.parametrize("row", ROWS, ids=lambda row: f"{row[0]}-{row[1]}")
def test_each_row_of_the_table_is_taken(row):
    source, _, happen, destination = row
    assert happen(Road(source)).phases[0] == destination


def test_no_row_is_left_untested():
    assert [row[:2] for row in ROWS] == [row[:2] for row in WARNING]


def test_no_state_can_be_entered_past_its_guard():
    assert not hasattr(Road().sequence, "to_open")


@pytest.mark.parametrize("phase", ["open", "displaced", "lowering", "closed", "raising"])
def test_no_timer_ends_any_state_but_the_pre_warning(phase):
    assert Road(phase).wait(3_600_000).phases == []


@pytest.mark.parametrize("phase", ["open", "displaced", "raising"])
def test_every_demand_gets_a_full_pre_warning(phase):
    road = Road(phase).demand().booms("between")
    assert road.around(HOLD_DROPS_MS, "sequence.state") == ("pre_warning", "lowering")


@pytest.mark.parametrize("phase", ["pre_warning", "lowering", "closed"])
def test_booms_that_stay_down_for_a_second_after_a_release_are_left_down(phase):
    road = Road(phase).booms("between").release().demand().booms("down")
    assert road.around(1000, "sequence.state") == ("pre_warning", "closed")


@pytest.mark.parametrize(
    ("phase", "outputs"),
    [
        ("open", HOLD),
        ("displaced", HOLD | REDS | BELL | BOOM_LIGHTS),
        ("pre_warning", HOLD | REDS | BELL),
        ("lowering", REDS | BELL),
        ("closed", REDS | BOOM_LIGHTS),
        ("raising", HOLD | REDS | BOOM_LIGHTS),
    ],
)
def test_what_the_road_sees_in_each_state(phase, outputs):
    assert Road(phase).outputs == outputs


def test_the_boom_lights_come_on_as_the_hold_circuit_lets_go_even_if_the_booms_stick():
    for road in (Road("lowering"), Road().find_fallen(), Road("pre_warning").booms("down")):
        road.booms("up")
        assert road.around(500, "outputs") == (REDS | BELL, REDS | BELL | BOOM_LIGHTS)


def test_bells_that_ring_throughout_stop_only_when_silenced_or_as_the_booms_rise():
    road = Road("closed", bells="throughout")
    assert road.outputs & BELL
    assert not road.sequence.outputs(bells_silenced=True) & BELL
    assert not road.release().outputs & BELL


def test_a_boom_that_reads_both_up_and_down_is_not_proved_down():
    road = Road("closed").booms("both", "Z2")
    assert (road.sequence.state, road.sequence.proved_down) == ("lowering", 0b101)


def test_a_boom_is_late_two_seconds_after_its_lowering_time():
    road = Road("lowering").booms("down", "Z1", "Z3")
    assert road.around(500 + 10_000 + 2000, lambda _: road.sequence.late_down()) == (0, 0b010)
    assert road.booms("between").release().sequence.late_down() == 0


def test_a_boom_is_late_two_seconds_after_its_raising_time():
    road = Road("raising").booms("up", "Z1")
    assert road.around(7000 + 2000, lambda _: road.sequence.late_up()) == (0, 0b110)
    assert road.demand().sequence.late_up() == 0


def test_a_displaced_boom_is_late_at_once():
    assert Road("displaced").sequence.late_up() == 0b010


def test_the_warning_time_runs_from_the_demand_or_from_finding_the_booms_fallen():
    for road in (Road("pre_warning"), Road().find_fallen()):
        demanded_ms = road.clock.now_ms
        assert road.booms("between").wait(32_000).sequence.started_ms == demanded_ms


def test_booms_are_found_fallen_only_once():
    assert Road().find_fallen().release().demand().sequence.state == "pre_warning"


def test_standing_down_forgets_the_warning():
    road = Road("lowering")
    road.sequence.fallen_at_start = True
    road.sequence.stand_down()
    assert (road.wait().sequence.state, road.phases) == ("open", [])
