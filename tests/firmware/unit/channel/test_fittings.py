"""Exit booms, the obstacle detector, driver's signals, traffic lights and the second train."""

import pytest
from support.lone_channel import LoneChannel

from npr.firmware.commands import TRAIN_UNDER_WAY
from npr.firmware.link.messages import EXCLUSION, NEXT_TRAIN, OBSTACLE, SECOND_TRAIN

ENTRY, EXIT, EXIT_BITS = ("E1", "E2"), ("X1", "X2"), 0b1100
FALLS_MS, DOWN_MS, DELAY_MS = 2020, 1500, 5000


class OnDoubleTrack(LoneChannel):
    def strike_in(self, track, direction="up"):
        side = "W" if direction == "up" else "E"
        return self.axle(f"O{side}{track}", direction).axle(f"S{side}{track}", direction)


def crossing(**keys):
    return OnDoubleTrack("double-track", exits_later_ms=DELAY_MS + DOWN_MS, **keys)


def lowered():
    """The entry booms have just come down for a train on track 1."""
    return crossing().strike_in(1).wait(FALLS_MS + DOWN_MS).booms("down", *ENTRY)


def closed():
    return lowered().wait(DELAY_MS + DOWN_MS).booms("down")


def cross(unit, track, direction="up"):
    for point in ("RW", "RE")[:: 1 if direction == "up" else -1]:
        unit.axle(f"{point}{track}", direction)
    return unit


def lit(name):
    return lambda unit: name in unit.lit


def test_the_exit_booms_are_let_go_in_time_to_fall_their_delay_after_the_entry_booms_are_down():
    assert lowered().around(DELAY_MS - 480, lit("hold_exit")) == (True, False)


def test_limit_switches_that_say_down_too_soon_do_not_hurry_them():
    unit = crossing().strike_in(1).wait(FALLS_MS).booms("down", *ENTRY)
    assert unit.around(DOWN_MS + DELAY_MS - 480, lit("hold_exit")) == (True, False)


def test_an_entry_boom_that_stays_up_keeps_them_up_and_each_is_late_in_its_own_time():
    unit = crossing().strike_in(1).wait(FALLS_MS + DOWN_MS).booms("down", "E1").wait(2100)
    assert unit.faults == {"boom_not_down": 0b0010}
    assert unit.wait(DELAY_MS + DOWN_MS).faults == {"boom_not_down": 0b1110}
    assert "hold_exit" in unit.lit


def test_booms_that_have_fallen_by_themselves_are_not_lifted_at_a_cold_start():
    fallen = {f"boom.{name}.up": 0 for name in ENTRY + EXIT}
    unit = crossing(cold=True, alone=True, forced=fallen).wait(4000)
    assert (unit.duty, unit.lit & {"hold", "hold_exit"}) == ("working", set())


def test_a_channel_that_waits_to_join_neither_drops_a_boom_nor_calls_the_junction():
    assert crossing(cold=True).lit == {"hold", "hold_exit", "no_preempt"}


def test_a_vehicle_on_its_way_out_keeps_the_exit_booms_up_and_is_no_fault():
    unit = lowered().force({"no_obstacle": 0}).wait(DELAY_MS + 1000)
    assert ("hold_exit" in unit.lit, unit.faults) == (True, {})
    assert "hold_exit" not in unit.force({"no_obstacle": 1}).lit


def test_one_that_stays_is_napaka():
    unit = lowered().force({"no_obstacle": 0}).wait(DELAY_MS + DOWN_MS + 2100)
    assert unit.faults == {"obstacle": 1, "boom_not_down": EXIT_BITS}


@pytest.mark.parametrize("seen_by", ["itself", "its partner"])
def test_one_that_is_seen_late_lifts_the_exit_booms_again(seen_by):
    unit = closed()
    assert (unit.report.secured, "protected" in unit.lit) == (1, True)
    if seen_by == "itself":
        unit.force({"no_obstacle": 0})
    else:
        unit.partner_says(contacts=unit.said.contacts | OBSTACLE)
    assert (unit.report.secured, "obstacle" in unit.faults) == (0, True)
    assert unit.lit & {"hold", "hold_exit", "protected"} == {"hold_exit"}


def test_neither_road_traffic_nor_the_train_is_an_obstacle():
    assert crossing().force({"no_obstacle": 0}).wait(90_000).faults == {}
    unit = closed().axle("RW1").force({"no_obstacle": 0})
    assert ("hold_exit" in unit.lit, unit.faults) == (False, {})


@pytest.mark.parametrize(("track", "direction"), [(1, "up"), (2, "down")])
def test_a_drivers_signal_lights_for_its_own_train_and_is_protected_once_the_reds_are_proved(
    track, direction
):
    unit = crossing().strike_in(track, direction)
    assert {each for each in unit.lit if each.startswith("driver")} == {
        f"driver_signal.{track}.{direction}"
    }
    assert unit.around(1250, lit("protected")) == (False, True)


@pytest.mark.parametrize("forced", [{"boom.E1.intact": 0}, {"bus_ok": 0}])
def test_it_is_not_protected_with_a_broken_boom_or_by_a_faulty_channel(forced):
    assert "protected" not in crossing().strike_in(1).wait(1300).force(forced).lit


def test_nor_after_a_boom_has_failed_to_rise_or_with_napaka_at_the_station():
    unit = crossing().booms("between", "E1").wait(100).strike_in(1).wait(1300)
    assert (unit.faults, "protected" in unit.lit) == ({"boom_not_up": 1}, False)
    assert "protected" not in crossing().strike_in(1).wait(1300).station_says(napaka=1).lit


def test_the_junction_is_called_until_the_booms_rise_and_told_of_the_booms_and_the_train():
    def told(unit):
        return unit.lit & {"no_preempt", "booms_down", "train_on_road"}

    assert (told(crossing()), told(lowered())) == ({"no_preempt"}, set())
    unit = closed()
    assert told(unit) == {"booms_down"}
    assert told(unit.axle("RW1")) == {"booms_down", "train_on_road"}
    assert unit.axle("RE1").around(700, told) == ({"booms_down"}, {"no_preempt"})


def test_with_an_advance_the_junction_is_called_that_long_before_the_reds():
    unit = crossing(advance_ms=8000).strike_in(1)
    assert "no_preempt" not in unit.lit
    assert unit.around(8000, "phase") == ("open", "pre_warning")
    assert unit.faults == {}


def test_no_advance_delays_an_order_or_a_train_at_the_road():
    assert crossing(advance_ms=8000).strike_in(1).command("close").phase == "pre_warning"
    assert crossing(advance_ms=8000).strike_in(1).axle("RW1").phase == "pre_warning"


def test_the_guard_allows_the_advance_and_no_more(mocker):
    mocker.patch("npr.firmware.rules.approach.Approach.annuls", return_value=True)
    unit = crossing(advance_ms=8000).strike_in(1)
    assert unit.around(8000, "faults") == ({}, {"guard": 1})


def test_an_outer_section_starts_no_warning_and_holds_one_that_runs():
    assert crossing().axle("OE2", "down").wait(5000).phase == "open"
    unit = cross(closed(), 1).axle("OE2", "down").wait(30_000)
    assert (unit.phase, unit.report.demands) == ("closed", SECOND_TRAIN)
    assert unit.axle("OE2", "up").wait(800).phase == "raising"


def test_a_train_that_is_leaving_holds_nothing():
    unit = cross(closed().command("close"), 1).axle("SE1").command("release")
    assert unit.wait(800).phase == "raising"


def test_a_mode_sets_the_hold_aside():
    unit = crossing().station_says(latches_on=EXCLUSION).wait(100).axle("OE2", "down")
    assert unit.command("close").command("release").wait(800).phase == "open"


def test_another_train_is_shown_from_the_first_at_the_road_until_the_last_has_crossed():
    unit = closed().strike_in(2, "down")
    assert "another_train" not in unit.lit
    assert "another_train" in unit.axle("RW1").lit
    assert "another_train" in unit.axle("RE1").axle("RE2", "down").lit
    assert "another_train" not in unit.axle("RW2", "down").lit


def test_so_is_one_that_follows_in_the_same_section_but_not_one_train_that_stands():
    assert "another_train" not in closed().axle("RW1").wait(60_000).lit
    unit = cross(closed().strike_in(1), 1)
    assert unit.around(3000, lit("another_train")) == (False, True)


def test_the_bells_stop_at_a_train_unless_another_is_coming():
    def rings(unit):
        return any("bell" in unit.wait(250).lit for _ in range(4))

    assert rings(closed())
    assert not rings(closed().axle("RW1"))
    assert rings(closed().axle("OW2").axle("RW1"))


def test_annulment_on_one_track_hides_nothing_on_the_other():
    unit = cross(closed(), 1).wait(800).booms("up").wait(100)
    assert (unit.phase, unit.report.annulled) == ("open", 1)
    assert unit.strike_in(2, "down").phase == "pre_warning"


def test_an_order_for_a_train_ends_with_one_on_any_track():
    unit = cross(closed().command("close_for_train"), 1)
    assert not unit.report.demands & NEXT_TRAIN


def test_but_stands_for_a_vehicle_on_another_that_could_come_without_striking_in():
    unit = cross(closed().strike_in(2), 2).command("close_for_train")
    assert cross(unit, 1).wait(9000).report.demands == NEXT_TRAIN
    assert unit.axle("SE2").report.demands == 0


def test_a_reset_waits_for_a_train_on_any_track():
    unit = crossing().strike_in(2).wait(31_000)
    assert unit.report.reset_refusal
    assert not unit.wait(20_000).command("reset").report.announced


def test_a_channel_out_of_service_still_knows_of_a_train_on_any_track():
    assert crossing(cold=True).strike_in(2).report.announced


def test_a_miscount_at_the_road_does_not_pass_an_obstacle_off_as_a_train():
    unit = closed().axle("RW1").force({"no_obstacle": 0})
    assert unit.around(3000, lit("hold_exit")) == (False, True)
    whole = closed().strike_in(1).axle("RW1").axle("RW1").force({"no_obstacle": 0})
    assert "hold_exit" not in whole.wait(90_000).lit


def test_an_axle_that_goes_back_again_ends_no_order():
    unit = closed().command("close_for_train").axle("RW2").axle("RW2", "down")
    assert unit.wait(1000).report.demands & NEXT_TRAIN


def test_entry_booms_that_the_partner_has_lowered_are_not_lifted_and_the_exit_booms_still_wait():
    unit = crossing().wait(2000).booms("down", *ENTRY).command("close").wait(100)
    assert (unit.phase, unit.lit & {"hold", "hold_exit"}) == ("lowering", {"hold_exit"})


def test_a_train_in_an_outer_section_is_under_way():
    unit = closed().command("close")
    cross(unit, 1).wait(60_000).axle("OW2").axle("OW2").command("release").wait(31_000)
    assert unit.report.opening_refusal == unit.report.reset_refusal == TRAIN_UNDER_WAY
    assert crossing().axle("OW2").station_says(latches_on=EXCLUSION).axle("SW2").phase != "open"


def test_one_behind_the_first_on_its_own_track_is_another():
    assert "another_train" in closed().axle("OW1").axle("RW1").lit
