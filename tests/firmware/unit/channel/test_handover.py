"""Knowledge is lost only by proof: what passes between the channels, and what if it has not."""

import pytest
from support.channel_desk import packed, unpacked
from support.lone_channel import LoneChannel

from npr.firmware import commands
from npr.firmware.accounts.defects import Defects
from npr.firmware.accounts.trains import Trains
from npr.firmware.link.messages import CAUTIOUS, CLOSED_BY_STATION, COLD, EXCLUSION, FAULT

WELDED = packed(Defects, stuck_on=0b1000)


def rejoined(site="grosuplje", order=(), version_1=(), **said):
    partner = {"quiet": 1} | said
    lone = LoneChannel(site, cold=True, partner=partner, order=dict(order), version_1=version_1)
    assert lone.wait(1500).duty == "working"
    return lone


@pytest.mark.parametrize("keeper", ["partner", "order"])
def test_a_channel_gets_its_faults_back_from_either_unit_and_only_once(keeper):
    kept = {"your_defects": packed(Defects, blind=0b01)}
    lone = LoneChannel(cold=True, **{keeper: kept})
    assert lone.faults == {"blind_point": 0b01}
    assert lone.said.defects == lone.report.defects == kept["your_defects"]
    assert (lone.axle("VM1").faults, lone.said.defects, lone.report.defects) == ({}, b"", b"")


def test_it_tells_no_unit_its_faults_before_it_has_heard_what_that_one_kept():
    lone = LoneChannel(cold=True, alone=True)
    assert (lone.said.defects, lone.report.defects) == (None, b"")
    lone = LoneChannel(cold=True, cut=["station"]).wait(400)
    assert (lone.said.defects, lone.report.defects) == (b"", None)


def test_it_gives_the_partner_its_faults_back_while_that_one_is_out_of_service():
    lone = LoneChannel().partner_says(defects=WELDED)
    assert lone.said.your_defects == b""
    assert lone.partner_says(duty="standby", serving=0, defects=None).said.your_defects == WELDED


def test_joining_takes_over_the_watch_the_trains_running_on_and_the_faults_in_the_field():
    trains = packed(Trains, no_annulment=1, leaving_up=2, watched=0b10)
    defects = packed(Defects, missed=0b100, not_down=0b010, stuck_on=1, welded=1)
    lone = rejoined(trains=trains, defects=defects, leaving=2, next_train_id=5)
    assert (lone.said.trains, lone.said.leaving, lone.said.next_train_id) == (trains, 2, 5)
    assert (lone.report.watched, lone.report.no_annulment) == (0b10, 1)
    assert lone.faults == {"missed_section": 0b100, "boom_not_down": 0b010}


def test_what_the_partner_has_proved_gone_is_not_taken_over():
    said = {"trains": packed(Trains, watched=1), "defects": packed(Defects, not_down=1)}
    lone = LoneChannel(cold=True, partner=said).partner_says(trains=b"", defects=b"", quiet=1)
    assert (lone.wait(1500).duty, lone.said.trains, lone.faults) == ("working", b"", {})


def test_a_fault_in_the_field_outlives_a_partner_that_dies_before_this_channel_has_joined():
    lone = LoneChannel(cold=True, partner={"defects": packed(Defects, missed=0b100)})
    lone.partner_says(defects=None).lose_partner().wait(2500)
    assert (lone.duty, lone.faults["missed_section"]) == ("working", 0b100)


def test_a_point_that_the_partner_finds_blind_must_count_an_axle_here_too():
    lone = LoneChannel(cold=True, partner={"defects": packed(Defects, blind=0b01)}).wait(1)
    lone.force({"door_shut": 0})
    assert lone.faults == {"blind_point": 0b01}
    assert lone.axle("VM1").force({"door_shut": 1}).faults == {}
    lone.partner_says(defects=packed(Defects, blind=0b11)).force({"door_shut": 0})
    assert lone.faults == {"blind_point": 0b10}


@pytest.mark.parametrize(
    ("site", "leaving", "trains"),
    [("grosuplje", 1, {"leaving_up": 1}), ("kolobrzeg", -1, {}), ("bolehost", 0, {})],
)
def test_after_a_partner_of_version_1_a_train_may_still_be_running_on(site, leaving, trains):
    lone = LoneChannel(site, cold=True, partner={"quiet": 1}, version_1=["cross"]).wait(1499)
    judge = lone.channel._judge  # none of this is said in version 1
    assert judge.handover.guard_leaving == leaving
    assert lone.wait(1).duty == "working"
    assert unpacked(Trains, judge.facts.trains.pack()) == trains


def test_what_the_station_shows_as_a_partner_of_version_1_is_joined_has_crossed():
    lone = rejoined(order={"occupied": 0b10}, version_1=["cross"])
    assert (lone.phase, lone.faults) == ("open", {})


def test_a_cold_start_keeps_a_closing_that_the_dead_partner_knew_of_but_no_mode():
    lone = LoneChannel(cold=True, partner={"latches": CLOSED_BY_STATION | EXCLUSION})
    assert lone.lose_partner().wait(2500).report.latches == COLD | CLOSED_BY_STATION


def test_a_command_is_not_carried_out_again_after_a_cold_start():
    lone = LoneChannel("bolehost", cold=True, alone=True).command("exclusion").wait(1500)
    assert (lone.report.latches, lone.report.command_id, lone.said.command_id) == (COLD, 1, 1)


def test_a_sound_channel_takes_over_from_a_stranded_one_at_a_reset():
    said = {"sound": 0, "wants_closed": 1, "phase": "closed", "command_id": 1}
    lone = LoneChannel(cold=True, partner=said).booms("down").axle("VM1").wait(30_000)
    assert lone.duty == "standby"
    lone.command("reset", decided=True)
    assert (lone.duty, lone.sections, lone.report.latches) == ("working", (0,), CAUTIOUS)
    assert (lone.report.command_refusal, lone.phase) == (commands.ACCEPTED, "closed")


def test_a_reset_drops_no_fault_of_a_channel_that_stays_out_of_service():
    lone = LoneChannel(cold=True).booms("both", "Z2").wait(1000)
    assert lone.command("reset").faults == {"limit_switch": 0b010}


def test_the_partner_is_told_how_many_trains_keep_the_road_closed():
    lone = LoneChannel()
    assert lone.said.trains_known == 0
    assert lone.command("close_for_train").said.trains_known == 1
    assert lone.station_says(route=1, route_serial=1).axle("VM1").said.trains_known == 3
    assert lone.force({"bus_ok": 0}).said.trains_known == 3
    assert lone.force({"edges_lost": 1}).said.trains_known == 0
    assert LoneChannel().axle("VM1").said.trains_known == 1
    assert LoneChannel().axle("IM", "down").said.trains_known == 2


def left_alone(lone):
    lone.lose_partner()
    return "missed_order" in lone.faults, lone.report.demands & FAULT, lone.phase


CLOSES, STAYS_OPEN = (True, FAULT, "pre_warning"), (False, 0, "open")


@pytest.mark.parametrize(
    ("said", "for_ms", "outcome"),
    [({}, 1000, CLOSES), ({}, 999, STAYS_OPEN), ({"sound": 0}, 1000, CLOSES)],
)
def test_a_channel_closes_if_a_partner_that_knew_of_more_trains_dies(said, for_ms, outcome):
    lone = LoneChannel().partner_says(trains_known=1, **said).wait(for_ms)
    assert lone.said.quiet == (outcome == STAYS_OPEN)
    assert left_alone(lone) == outcome


def test_it_has_caught_up_once_the_partner_knows_no_more():
    lone = LoneChannel().partner_says(trains_known=1).wait(1000).partner_says(trains_known=0)
    assert left_alone(lone) == STAYS_OPEN


def cut_off():
    return LoneChannel().lose("cross", "station").wait(1300)


def test_a_channel_that_hears_nobody_closes_when_its_partner_dies_until_a_reset():
    lone = cut_off()
    assert (lone.phase, left_alone(lone)) == ("open", CLOSES)
    assert "missed_order" in lone.mend("station").wait(1500).faults
    assert lone.command("reset").faults == {"partner_down": 1}


@pytest.mark.parametrize(("dead_ms", "missed"), [(2499, True), (2500, False)])
def test_a_partner_long_dead_can_have_heard_nothing_that_this_channel_missed(dead_ms, missed):
    # Its last word stands for 1 s, and it counts as alive for 1.5 s after that.
    lone = LoneChannel().lose_partner().wait(dead_ms - 1300)
    lone.station_says().lose("station").wait(1300)
    assert ("missed_order" in lone.faults) == missed


@pytest.mark.parametrize(
    ("ports", "outcome"),
    [(["station", "cross"], STAYS_OPEN), (["station"], CLOSES), (["cross"], CLOSES)],
)
def test_it_has_caught_up_only_when_it_hears_both_the_station_and_the_partner(ports, outcome):
    assert left_alone(cut_off().wait(1500).mend(*ports).wait(500)) == outcome


def test_it_adds_what_the_partner_learnt_meanwhile_to_its_own():
    trains = packed(Trains, watched=0b10, no_annulment=1, leaving_up=2)
    learnt = {"trains": trains, "defects": packed(Defects, missed=0b100), "latches": CAUTIOUS}
    lone = cut_off().partner_says(**learnt).mend("station", "cross").wait(500)
    assert unpacked(Trains, lone.said.trains) == {"watched": 0b10, "no_annulment": 1}
    assert (lone.faults["missed_section"], lone.report.latches) == (0b100, CAUTIOUS)


def test_a_channel_that_has_missed_nothing_adds_nothing():
    lone = LoneChannel().partner_says(trains=packed(Trains, watched=0b10)).wait(2000)
    assert lone.report.watched == 0


@pytest.mark.parametrize("serving", [0, 1])
def test_a_partner_whose_detection_fails_has_not_shown_that_it_knew_no_more(serving):
    lone = LoneChannel().partner_says(trains_known=1).wait(1000)
    lone.partner_says(trains_known=0, sound=0, serving=serving)
    assert (lone.phase == "pre_warning") == (not serving)  # at once, before its relay drops
    assert left_alone(lone) == CLOSES


def test_a_channel_that_is_behind_does_not_go_to_rest():
    lone = LoneChannel("bolehost").partner_says(trains_known=1).wait(1000)
    assert lone.station_says(latches_on=EXCLUSION).axle("PB1").phase == "pre_warning"


def test_a_missed_section_that_the_station_gave_back_outlives_a_join():
    lone = rejoined(order={"your_defects": packed(Defects, missed=0b100)})
    assert lone.faults == {"missed_section": 0b100}


def flash(lone, times):
    for level in (1, 0) * times:
        lone.force({"lamp.CS1.left": level}).wait(500)
    return lone


def test_a_channel_that_is_behind_gets_out_of_the_way_of_a_partner_that_it_sees_closing():
    lone = flash(cut_off(), 1).force({"lamp.CS1.left": 1})
    assert lone.around(500, "duty") == ("working", "standby")
    assert not lone.wait(300).alive


def test_a_channel_that_has_missed_nothing_stays_beside_a_partner_that_it_sees_closing():
    assert flash(LoneChannel().lose("cross").wait(1000), 3).duty == "working"


def test_a_channel_that_hears_its_partner_stays_however_far_behind_it_is():
    assert flash(LoneChannel().partner_says(trains_known=1).wait(1000), 3).duty == "working"


@pytest.mark.parametrize(
    "memory",
    [
        lambda: LoneChannel().station_says(route=1, route_serial=1),
        lambda: LoneChannel().axle("VM1"),
        lambda: LoneChannel("bolehost").command("emergency_open"),
        lambda: LoneChannel("bolehost").command("exclusion").axle("PB3", "down").axle("PB2"),
        lambda: LoneChannel().booms("between", "Z1"),
    ],
    ids=["route", "axle", "emergency opening", "train at rest", "boom"],
)
def test_an_open_road_is_not_quiet_while_anything_cannot_be_handed_over(memory):
    said = memory().said
    assert (said.wants_closed, said.quiet) == (0, 0)


def test_latches_that_a_partner_can_take_over_leave_it_quiet():
    said = LoneChannel("bolehost").command("exclusion").said
    assert (said.quiet, said.latches) == (1, EXCLUSION)


@pytest.mark.parametrize(("version_1", "quiet"), [([], 1), (["cross"], 0)])
@pytest.mark.parametrize(
    "knowledge",
    [
        lambda lone: lone.station_says(route=2, route_serial=1).station_says(route=0),
        lambda lone: lone.force({"boom.Z1.intact": 0}),
    ],
    ids=["watch", "napaka"],
)
def test_a_partner_of_version_1_cannot_take_over_a_watch_or_a_napaka(knowledge, version_1, quiet):
    lone = LoneChannel(version_1=version_1)
    assert (lone.said.quiet, knowledge(lone).said.quiet) == (1, quiet)


def test_as_many_trains_as_the_partner_knows_of_may_not_be_the_same_ones():
    lone = cut_off().axle("VM1").mend("station", "cross").wait(500)
    assert lone.said.trains_known == 1
    assert left_alone(lone) == CLOSES


def test_a_reset_does_not_make_up_for_what_it_missed():
    lone = cut_off().mend("station").wait(500).command("reset")
    assert (lone.report.command_refusal, left_alone(lone)) == (0, CLOSES)


def test_it_does_not_join_on_a_word_that_is_older_than_the_last_command():
    lone = LoneChannel(cold=True, partner={"quiet": 1}).command("close_for_train")
    assert lone.wait(3000).duty == "standby"
    assert lone.partner_says(command_id=1).wait(100).duty == "working"


def test_a_channel_that_is_behind_gets_out_of_the_way_of_booms_that_do_not_rise_for_it():
    lone = cut_off().force({"key_normal": 0}).await_train().force({"key_normal": 1}).wait(700)
    assert lone.around(1500, "duty") == ("working", "standby")
