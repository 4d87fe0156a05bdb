"""Lamps and booms at Grosuplje. A lamp's bit is twice its road signal, + 1 on the right."""

import pytest
from support.channel_desk import Desk, word_of

from npr.firmware.accounts.table import RESET
from npr.firmware.channel.feedback import Feedback
from npr.firmware.channel.partner import Partner
from npr.firmware.channel.warning import Sequence
from npr.firmware.signals import lamps

WINDOW_MS = 1250
LATE_DOWN_MS = 17_020 + 10_000 + 2000


class Field(Desk):
    """Alone, until it hears a partner. The lamps light only when the test flashes them."""

    def __init__(self):
        super().__init__()
        self.sequence = Sequence(self.crossing, 500, self.clock, self.inputs)
        self.partner = Partner(self.clock, self.inputs.partner_relay, 300, 0)
        self.feedback = Feedback(self.clock, self.inputs, self.defects, 4)
        self.predictable = True
        self.sense({"alive.B": 1})

    def decide(self):
        self.partner.update()
        while self.sequence.advance():
            pass
        self.feedback.update(self.sequence, self.partner, predictable=self.predictable)

    def demand(self, wanted=True):
        self.sequence.wanted = wanted
        return self.wait()

    def hear(self, **fields):
        self.partner.hear(*word_of(**fields))
        return self.wait()

    def flash(self, *but):
        for level in (1, 0):
            self.sense({f"lamp.{lamp}": level for lamp in lamps(self.crossing) if lamp not in but})
        return self

    @property
    def faults(self):
        self.feedback.list_faults(faults := {})
        return {name: places for name, places in faults.items() if places}

    @property
    def bell_faults(self):
        return {name: places for name, places in self.faults.items() if name == "bell_out"}

    @property
    def boom_faults(self):
        return {name: places for name, places in self.faults.items() if name.startswith("boom")}


@pytest.mark.parametrize(
    ("levels", "faults"),
    [
        ({}, {}),
        ({"filaments": 0}, {"filament": 1}),
        ({"boom.Z2.intact": 0}, {"boom_broken": 0b010}),
        ({"boom.Z3.crank_out": 0}, {"crank": 0b100}),
        ({"boom.Z1.up": 0}, {"boom_not_up": 0b001}),
    ],
)
def test_contacts_are_reported_at_once_with_their_place(levels, faults):
    assert Field().sense(levels).faults == faults


def test_the_lamps_are_proved_after_a_whole_window_and_for_that_warning_only():
    field = Field().demand().flash()
    assert field.clock.deadline_ms == field.clock.now_ms + WINDOW_MS
    assert field.around(WINDOW_MS, "feedback.lamps.proved") == (False, True)
    assert field.faults == {}
    assert not field.demand(False).demand().feedback.lamps.proved


@pytest.mark.parametrize(
    ("out", "faults"),
    [
        (["CS1.left"], {"lamp_out": 0b1}),
        (["CS1.right", "CS2.left"], {"lamp_out": 0b110}),
        (["CS3.left", "CS3.right", "CS4.left"], {"lamp_out": 0b1110000, "reds_out": 0b100}),
        (["CS1.left", "CS1.right"], {"lamp_out": 0b11, "reds_out": 0b1}),
    ],
)
def test_one_red_of_each_road_signal_is_enough(out, faults):
    field = Field().demand().flash(*out)
    assert field.around(WINDOW_MS, "faults") == ({}, faults)
    assert field.feedback.lamps.proved == ("reds_out" not in faults)


def test_a_lamp_that_fails_during_a_warning_is_found_in_the_next_window():
    field = Field().demand().flash().wait(WINDOW_MS).flash("CS1.left")
    assert field.around(WINDOW_MS, "faults") == ({}, {"lamp_out": 1})
    assert field.flash().wait(WINDOW_MS).faults == {}


def test_a_dark_lamp_stays_reported_between_warnings_until_its_filament_is_whole():
    field = Field().sense({"filaments": 0}).demand().flash("CS1.left").wait(WINDOW_MS)
    assert field.demand(False).wait(60_000).faults == {"lamp_out": 1}
    assert field.sense({"filaments": 1}).faults == {}


def test_a_whole_filament_disproves_nothing_during_a_warning():
    field = Field().demand().flash("CS1.left").wait(WINDOW_MS)
    assert field.sense({"bus_ok": 0}).faults == {"lamp_out": 1}


@pytest.mark.parametrize("warning", [True, False])
def test_a_lamp_proof_that_stays_on_for_a_window_is_suspect(warning):
    field = Field().demand(warning).sense({"lamp.CS1.right": 1}).flash("CS1.right")
    if warning:
        field.wait(WINDOW_MS).flash("CS1.right")  # it changed in the first
    assert field.around(WINDOW_MS, "defects.lamp_proofs") == (0, 0b10)
    assert field.faults == {}


@pytest.mark.parametrize("doubt_from_ms", [0, 600])
def test_no_lamp_proof_is_blamed_for_a_window_in_which_the_partner_may_have_lit_it(doubt_from_ms):
    field = Field()
    field.predictable = doubt_from_ms > 0
    field.sense({"lamp.CS1.left": 1}).wait(doubt_from_ms)
    field.predictable = False
    field.wait()
    field.predictable = True
    assert field.wait(WINDOW_MS - doubt_from_ms).defects.lamp_proofs == 0
    assert field.wait(WINDOW_MS).defects.lamp_proofs == 1


def test_a_lamp_proof_calls_for_decisions_unless_it_only_follows_this_channels_flashing():
    field = Field()
    assert field.inputs.take("lamp.CS1.left", 1)
    assert field.wait().inputs.take("lamp.CS1.left", 0)
    assert not field.demand().inputs.take("lamp.CS1.left", 1)


def test_nothing_is_concluded_from_levels_that_may_be_old():
    field = Field().sense({"bus_ok": 0, "lamp.CS1.left": 1}).booms("both", "Z1").demand()
    assert field.wait(LATE_DOWN_MS).faults == {}
    assert field.booms("between", "Z2").demand(False).wait(9000).faults == {}
    assert (field.defects.lamp_proofs, field.defects.down_switches, field.defects.up_switches) == (
        0, 0, 0,
    )  # fmt: skip


def test_a_dark_lamp_that_the_partner_sees_too_is_out_and_any_other_is_this_channels_input():
    field = Field().hear(phase="pre_warning", lamps_dark=0b1001).demand()
    for _ in range(2):
        field.flash("CS1.left", "CS2.left").wait(WINDOW_MS)
    field.flash("CS1.left", "CS2.left")
    assert field.around(2000 - WINDOW_MS, "defects.lamp_proofs") == (0, 0b100)
    assert field.faults == {"lamp_out": 0b1}


def test_a_boom_not_down_is_outvoted_or_confirmed_by_the_partner():
    field = Field().hear(phase="lowering", booms_not_down=0b001).demand().wait(17_000)
    field.booms("between").booms("down", "Z3").wait(LATE_DOWN_MS - 17_000)
    assert field.boom_faults == {"boom_not_down": 0b001}
    assert field.around(2000, "defects.down_switches") == (0, 0b010)
    assert field.hear(phase="lowering", booms_not_down=0b011).boom_faults == {"boom_not_down": 1}


def test_a_boom_not_up_is_outvoted_or_confirmed_by_the_partner():
    field = Field().hear(booms_not_up=0b100).booms("between", "Z1", "Z3")
    assert field.around(2000, "defects.up_switches") == (0, 0b001)
    assert field.faults == {"boom_not_up": 0b100}
    assert field.booms("up").faults == {}


def test_a_suspect_input_stays_suspect_when_another_joins_it():
    field = Field().hear()
    field.defects.up_switches = field.defects.lamp_proofs = field.defects.down_switches = 0b100
    field.booms("between", "Z1").booms("both", "Z2").sense({"lamp.CS1.left": 1}).wait(2500)
    assert (field.defects.up_switches, field.defects.down_switches) == (0b101, 0b110)
    assert field.defects.lamp_proofs == 0b101


@pytest.mark.parametrize("said", [{"serving": 0}, {"phase": "closed"}])
def test_a_partner_that_is_out_of_service_or_expects_otherwise_has_no_vote(said):
    field = Field().hear(**said).booms("between", "Z1").wait(5000)
    assert (field.faults["boom_not_up"], field.defects.up_switches) == (1, 0)


def test_a_jammed_boom_stays_reported_until_it_is_proved_down_whatever_a_reset_says():
    field = Field().demand().wait(LATE_DOWN_MS).demand(False)
    assert field.boom_faults == {"boom_not_down": 0b111}
    assert field.demand().booms("down", "Z1").boom_faults == {"boom_not_down": 0b110}
    field.defects.undergo(RESET)
    assert field.wait().boom_faults == {"boom_not_down": 0b110}
    assert field.booms("down").boom_faults == {}


@pytest.mark.parametrize(("fallen", "suspects"), [(False, (0, 0b010)), (True, (0b010, 0))])
def test_of_a_boom_at_both_ends_for_a_second_the_unexpected_switch_is_suspect(fallen, suspects):
    field = Field().demand(fallen).wait(17_000).booms("both", "Z2")
    read = field.around(1000, lambda _: (field.defects.up_switches, field.defects.down_switches))
    assert read == ((0, 0), suspects)


def test_a_red_that_shows_over_an_open_road_is_lit_by_another_for_that_window():
    field = Field()
    assert not field.feedback.lamps.lit_by_another
    assert field.flash().around(WINDOW_MS, "feedback.lamps.lit_by_another") == (True, False)
    assert not field.demand().flash().feedback.lamps.lit_by_another


def ringing(current=0):
    field = Field().sense({"alive.A": 1, "bell_current": current})
    field.feedback.bells.commanded = True
    return field.demand()


@pytest.mark.parametrize("current", [0, 1])
def test_bells_with_no_stroke_in_a_window_are_out_until_a_window_has_one(current):
    field = ringing(current)
    assert field.around(WINDOW_MS, "bell_faults") == ({}, {"bell_out": 1})
    field.sense({"bell_current": 1 - current})
    assert field.around(WINDOW_MS, "bell_faults") == ({"bell_out": 1}, {})


@pytest.mark.parametrize(("current", "faults"), [(0, {"bell_out": 1}), (1, {})])
def test_a_partner_out_of_step_explains_a_steady_current_but_no_silence(current, faults):
    field = ringing(current)
    field.predictable = False
    field.wait()
    field.predictable = True
    assert field.wait(WINDOW_MS).bell_faults == faults


@pytest.mark.parametrize("cut", ["alive.A", "bus_ok"])
def test_a_window_does_not_count_if_the_bells_could_not_be_driven_or_heard(cut):
    field = ringing().wait(WINDOW_MS - 1).sense({cut: 0}).sense({cut: 1})
    assert field.wait(WINDOW_MS - 1).bell_faults == {}
    assert field.wait(2).bell_faults == {"bell_out": 1}
